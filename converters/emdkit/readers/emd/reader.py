"""Reads .emd and .ems files as IBIS 7.1 and 7.2 define them."""

from itertools import chain, pairwise

from attrs import evolve

from emdkit.readers.emd import strict_rules
from emdkit.readers.ibs.parts import PartFile, resolve_part
from emdkit.readers.keywords.header import with_notices
from emdkit.readers.keywords.keyword_file import KeywordFile
from emdkit.readers.keywords.model_sets import open_set_file, read_groups, read_set_file, read_sets
from emdkit.readers.source.session import Source
from emdkit.syntax.dialects import EMD, PIN_HEADINGS
from emdkit.syntax.keywords import Block
from emdkit.syntax.legal_names import RULES
from emdkit.syntax.numbers import optional_number
from emdkit_core.diagnostics import Code
from emdkit_core.model.document import Document
from emdkit_core.model.module import Designator, ModelSet, Module, Part, Pin, PinType, Voltage

_LISTS = ("emd pin list", "emd parts", "emd designator list", "designator pin list", "voltage list")
_SINGLE = ("manufacturer", "description", "number of emd pins", *_LISTS)
_PAIRED = (*_LISTS, "emd group")
_ENDS = ("end emd", *(f"end {name}" for name in _PAIRED))
_KEYWORDS = ("begin emd", *_SINGLE, *_PAIRED, *_ENDS, *EMD.set_keywords)
_WITHOUT_ARGUMENT = ("emd parts", "emd designator list", "voltage list", *_ENDS)


def read_ems(source: Source) -> Document:
    file = open_set_file(source, EMD)
    module = Module(source.path.stem, sets=tuple(read_set_file(file, EMD, None)))
    strict_rules.report_illegal_names(source, module)
    return Document(module.name, (module,), file.header)


def read(source: Source) -> Document:
    file = KeywordFile(source, _KEYWORDS)
    file.require_version(EMD.versions)
    runs, outside = file.split("begin emd", "end emd")
    if len(runs) != 1:
        line = runs[1][0].line if runs else 1
        message = "an .emd file must have exactly one [Begin EMD]"
        source.report(Code.INCOMPLETE, message, line, help="give each module its own file")
        return Document(source.path.stem, ())
    opener, *inside = runs[0]
    file.forbid_rows(opener)
    file.forbid_arguments(file.blocks, _WITHOUT_ARGUMENT)
    (name,) = source.session.claim_modules(source, [file.name_of(opener)])

    designator_lists = [block for block in inside if block.name == "emd designator list"]
    designators = {words[0] for block in designator_lists for _, words in block.rows()}
    sets, blocks = _separate_sets(file, inside, outside, designators)
    labels = strict_rules.BusLabels(source)
    module = _read_lists(file, name, opener, blocks, labels)
    found = read_groups(file, (b for b in blocks if b.name == "emd group"), sets, EMD, designators)
    module = evolve(module, groups=found.groups, sets=found.sets)

    strict_rules.report_illegal_names(source, module)
    labels.check_terminals(module)
    for unused in found.unused:
        strict_rules.check_unused_sets(source, unused)
    if any(each.version == "7.1" for each in (file, *found.files)):
        strict_rules.report_unlisted_pins(source, module)
    header = with_notices(file.header, (other.header for other in found.files))
    return Document(source.path.stem, (module,), header)


def _separate_sets(
    file: KeywordFile, inside: list[Block], outside: list[Block], designators: set[str]
) -> tuple[list[ModelSet], list[Block]]:
    """The sets, and the keywords of the module, even if they are on the wrong side of [End EMD]."""
    early, inside = read_sets(file, inside, EMD, designators)
    if early:
        file.source.log.add(Code.LOOSE_SYNTAX, "a set must come after [End EMD]", early[0].origin)
    sets, outside = read_sets(file, outside, EMD, designators)
    if outside:
        # The file has only one module, so these keywords must belong to it.
        message = f"{outside[0].title} must be between [Begin EMD] and [End EMD]"
        file.source.report(Code.LOOSE_SYNTAX, message, outside[0].line)
    return early + sets, _without_ends(file, inside + outside)


def _without_ends(file: KeywordFile, blocks: list[Block]) -> list[Block]:
    """Check and remove the end keywords of the lists and groups."""
    for name in _PAIRED:
        runs, outside = file.split(name, f"end {name}", blocks)
        for opener, *inside in runs:
            if inside and any(block.name == f"end {name}" for block in blocks):
                message = f"{inside[0].title} is inside {opener.title}"
                file.source.report(Code.LOOSE_SYNTAX, message, inside[0].line)
        blocks = sorted(chain(outside, *runs), key=lambda block: block.line)
    return blocks


def _read_lists(
    file: KeywordFile, name: str, opener: Block, blocks: list[Block], labels: strict_rules.BusLabels
) -> Module:
    """The module without its groups and sets."""
    source = file.source
    lists = file.by_name((block for block in blocks if block.name != "emd group"), _SINGLE)
    maker = lists.get("manufacturer")
    if not maker:
        source.report(Code.MISSING_KEYWORD, f"{name} has no [Manufacturer]", opener.line)
    elif any(block.line < maker.line and block.name != "description" for block in blocks):
        source.report(Code.LOOSE_SYNTAX, "[Manufacturer] belongs at the top", maker.line)
    pins = _read_pins(file, lists.get("emd pin list"), labels, dotted=False)
    if pins:
        file.check_count(lists.get("number of emd pins"), lists["emd pin list"], len(pins))
        _report_wrapped_rows(source, lists.get("number of emd pins"), pins)
    else:
        source.report(Code.INCOMPLETE, f"{name} has no pins in an [EMD Pin List]", opener.line)
    parts, designators = _read_parts(file, lists)
    voltages = (_read_voltage(source, *row) for row in file.rows(lists.get("voltage list"), 4, 4))
    return Module(
        name,
        pins=pins,
        parts=tuple(parts),
        designators=tuple(designators),
        designator_pins=_read_pins(file, lists.get("designator pin list"), labels, dotted=True),
        voltages=tuple(voltages),
        manufacturer=file.sentence(maker, 40),
        description=file.sentence(lists.get("description")),
        origin=file.origin_of(opener),
    )


def _read_parts(file: KeywordFile, lists: dict[str, Block]) -> tuple[list[Part], list[Designator]]:
    source, part_list = file.source, lists.get("emd parts")
    designator_list, pin_list = lists.get("emd designator list"), lists.get("designator pin list")
    for block in (designator_list, pin_list):
        if block and not any(block.rows()):
            source.report(Code.LOOSE_SYNTAX, f"{block.title} is empty", block.line)
    block = designator_list or part_list
    if block and not pin_list:
        message = f"{block.title} needs a [Designator Pin List]"
        source.report(Code.MISSING_KEYWORD, message, block.line)
    designators = [
        Designator(designator, part, source.at(line, designator))
        for line, (designator, part) in file.rows(designator_list, 2, 2)
    ]
    if part_list and any(part_list.rows()):
        return [_read_part(source, *row) for row in file.rows(part_list, 3, 12)], designators
    return [Part(name) for name in dict.fromkeys(each.part for each in designators)], designators


def _read_pins(
    file: KeywordFile, block: Block | None, labels: strict_rules.BusLabels, *, dotted: bool
) -> tuple[Pin, ...]:
    """The rows of a pin list. If `dotted`, each pin is written as designator.pin."""
    source = file.source
    if block:
        file.check_headings(block, PIN_HEADINGS)
    pins = []
    for line, (address, signal, *rest) in file.rows(block, 2, 4):
        kind, label = _type_and_label(source, line, *rest)
        designator, _, name = address.partition(".") if dotted else ("", "", address)
        if dotted and not (designator and name):
            source.report(Code.BAD_LINE, f"{address} is not designator.pin", line, address)
            continue
        bus = "" if label == signal or label.upper() == "NA" else label
        pin = Pin(name, signal, kind, bus, designator, origin=source.at(line, address))
        strict_rules.report_reserved_words(source, pin, line)
        if bus and kind is PinType.NC:
            message = f"{address} is NC, so its bus label was dropped"
            source.report(Code.NOT_CARRIED, message, line, bus, "remove the label")
            pin = evolve(pin, bus_label="")
        if kind is not PinType.SIGNAL:
            labels.add(pin, label)
        pins.append(pin)
    return tuple(pins)


def _report_wrapped_rows(source: Source, count: Block | None, pins: tuple[Pin, ...]) -> None:
    """`POWER VDD_A` is a legal pin, but if there is a pin too many it is the end of a row."""
    if count and count.argument == str(len(pins)):
        return
    for before, pin in pairwise(pins):
        if before.type is PinType.SIGNAL and pin.name.upper() in ("POWER", "GND", "NC"):
            message = f"{pin.name} seems to be the signal_type of pin {before.name}"
            source.log.add(Code.BAD_LINE, message, pin.origin, "write each pin on one line")


def _type_and_label(
    source: Source, line: int, signal_type: str = "", label: str = ""
) -> tuple[PinType, str]:
    """The two optional columns of a pin list."""
    if signal_type.upper() in ("POWER", "GND", "NC"):
        return PinType(signal_type.upper()), label
    if signal_type:
        message = f"{signal_type} is not a valid signal_type"
        advice = "write POWER, GND or NC, or nothing for a signal pin"
        source.report(Code.BAD_LINE, message, line, signal_type, advice)
    return PinType.SIGNAL, ""


def _read_voltage(source: Source, line: int, words: list[str]) -> Voltage:
    typical, minimum, maximum = (optional_number(source.at(line, w), source.log) for w in words[1:])
    return Voltage(words[0], typical, minimum, maximum, source.at(line, words[0]))


def _read_part(source: Source, line: int, words: list[str]) -> Part:
    name, reference, component = words[0], words[1], " ".join(words[2:])
    longest = RULES["part"].longest
    if len(words) > 3:
        source.report(Code.ILLEGAL_NAME, f"the component {component} has spaces", line, words[3])
    elif len(component) > longest:
        message = f"the component {component} is over {longest} characters long"
        source.report(Code.ILLEGAL_NAME, message, line, component)
    if "NA" in (reference.upper(), component.upper()):
        if reference.upper() != component.upper():
            message = f"the file or the component of {name} is NA, so the part has no model"
            source.report(Code.NOT_CARRIED, message, line, help="write NA NA")
        return Part(name, origin=source.at(line, name))
    if not reference.endswith((".ibs", ".emd")):
        source.report(Code.FILE_REFERENCE, "a part file must end in .ibs or .emd", line, reference)
    part = resolve_part(source, name, reference, component, line)
    folder = source.session.folder_with(source.path.parent, reference)
    if part.model and (path := source.session.look_for(folder, reference)):
        strict_rules.check_part_file_name(PartFile.of(path, source.session).source)
    return part
