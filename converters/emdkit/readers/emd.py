"""Ratified EMD and EMS files."""

from attrs import evolve

from emdkit.readers.keyword_file import KeywordFile, with_notices
from emdkit.readers.model_sets import open_set_file, read_groups, read_set_file, read_sets
from emdkit.readers.parts import PartFile, resolve_part
from emdkit.readers.session import Source
from emdkit.syntax.dialects import EMD
from emdkit.syntax.keywords import Block
from emdkit.syntax.names import RESERVED, RULES, LegalNames
from emdkit.syntax.numbers import optional_number
from emdkit_core.codes import Code
from emdkit_core.diagnostics import Log, Origin, listing
from emdkit_core.model import Designator, Document, ModelSet, Module, Part, Pin, PinType, Voltage
from emdkit_core.rules import check_document
from emdkit_core.terminals import Qualifier

_LISTS = ("emd pin list", "emd parts", "emd designator list", "designator pin list", "voltage list")
_SINGLE = ("manufacturer", "description", "number of emd pins", *_LISTS)
_PAIRED = (*_LISTS, "emd group")
_KEYWORDS = (
    *("begin emd", "end emd", *_SINGLE, *_PAIRED, *EMD.set_keywords),
    *(f"end {name}" for name in _PAIRED),
)
_BARE = (
    *("end emd", "emd parts", "emd designator list", "voltage list"),
    *(f"end {name}" for name in _PAIRED),
)
_HEADINGS = ["signal_name", "signal_type", "bus_label"]


def read_ems(source: Source) -> Document:
    file = open_set_file(source, EMD)
    module = Module(source.path.stem, sets=tuple(read_set_file(file, EMD, None)))
    _report_illegal_names(source, module)
    return Document(module.name, (module,), file.header)


def read(source: Source) -> Document:
    file = KeywordFile(source, _KEYWORDS)
    file.require_version(EMD.versions)
    runs, outside = file.split("begin emd", "end emd")
    if len(runs) != 1:
        line = runs[1][0].line if runs else 1
        source.report(
            Code.INCOMPLETE,
            "an .emd file holds one [Begin EMD]",
            line,
            help="give each module its own file",
        )
        return Document(source.path.stem, ())
    opener, *inside = runs[0]
    file.forbid_rows(opener)
    file.forbid_arguments(file.blocks, _BARE)
    (name,) = source.session.claim_modules(source, [file.name_of(opener)])

    designators = {
        words[0]
        for block in inside
        if block.name == "emd designator list"
        for _, words in block.rows()
    }
    early, inside = read_sets(file, inside, EMD, designators)
    if early:
        source.log.add(Code.LOOSE_SYNTAX, "a set stands before [End EMD]", early[0].origin)
    sets, outside = read_sets(file, outside, EMD, designators)
    if outside:
        # The file has one module, so there is no doubt whose they are.
        message = f"{outside[0].title} stands outside [Begin EMD] and [End EMD]"
        source.report(Code.LOOSE_SYNTAX, message, outside[0].line)
    inside = _without_ends(file, inside + outside)
    labels = _Labels(source)
    module = _read_lists(file, name, opener, inside, labels)
    found = read_groups(
        file, (b for b in inside if b.name == "emd group"), early + sets, EMD, designators
    )
    module = evolve(module, groups=found.groups, sets=found.sets)
    _report_illegal_names(source, module)
    labels.check_terminals(module)
    for spare in filter(None, found.spare):
        _check_spare_sets(source, spare)
    if any(each.version == "7.1" for each in (file, *found.files)):
        _report_unlisted_pins(source, module)
    header = with_notices(file.header, (other.header for other in found.files))
    return Document(source.path.stem, (module,), header)


class _Labels:
    """Bus labels as the official checker has them, where that differs from what is meant.

    To it NA is a label like any other, NC pins have labels too, and a signal's name that stands
    in for a label is cut to a label's length.
    """

    def __init__(self, source: Source) -> None:
        self._log = source.log
        self._first: dict[str, Pin] = {}

    def add(self, pin: Pin, written: str) -> None:
        longest = RULES["bus label"].longest
        if len(written) > longest and not pin.bus_label:
            message = f"the bus label {written} is over {longest} characters long"
            self._log.add(Code.ILLEGAL_NAME, message, pin.origin, "leave it out")
        label = written or pin.signal[:longest]
        other = self._first.setdefault(label, pin)
        # A clash between true buses is an error of the model, which the rules report.
        if other.signal != pin.signal and not (
            pin.is_rail and other.is_rail and pin.bus == other.bus
        ):
            message = f"other tools put both {other.signal} and {pin.signal} on a bus {label}"
            self._log.add(Code.LOOSE_SYNTAX, message, pin.origin, "give each a label of its own")

    def check_terminals(self, module: Module) -> None:
        lost = {pin.bus for pin in module.all_pins if pin.is_rail and not pin.bus_label}
        lost -= self._first.keys()
        for model in (model for each in module.sets for model in each.models) if lost else ():
            for terminal in model.terminals:
                if terminal.qualifier is Qualifier.BUS_LABEL and terminal.name in lost:
                    message = f"other tools find no bus label {terminal.name}"
                    self._log.add(Code.LOOSE_SYNTAX, message, terminal.origin, "use signal_name")


def _check_spare_sets(source: Source, sets: list[ModelSet]) -> None:
    """Sets that the module does not use cannot harm it, but other tools refuse their file."""
    if source.log.error_count:
        return
    module, log = Module("spare", sets=tuple(sets)), Log()
    _report_illegal_names(source, module)
    check_document(Document("", (module,), samples=source.session.samples), log)
    for found in log.diagnostics():
        if found.severity == "error":
            message = f"in a set that no group names, {found.message}"
            source.log.add(Code.LOOSE_SYNTAX, message, Origin(found.file, found.line), found.help)


def _without_ends(file: KeywordFile, blocks: list[Block]) -> list[Block]:
    for name in _PAIRED:
        runs, outside = file.split(name, f"end {name}", blocks)
        for run in runs:
            if run[1:] and f"end {name}" in (block.name for block in blocks):
                file.source.report(
                    Code.LOOSE_SYNTAX, f"{run[1].title} is inside {run[0].title}", run[1].line
                )
        blocks = sorted([*outside, *(block for run in runs for block in run)], key=lambda b: b.line)
    return blocks


def _read_lists(
    file: KeywordFile, name: str, opener: Block, blocks: list[Block], labels: _Labels
) -> Module:
    source = file.source
    lists = file.by_name((block for block in blocks if block.name != "emd group"), _SINGLE)
    if "manufacturer" not in lists:
        source.report(Code.MISSING_KEYWORD, f"{name} has no [Manufacturer]", opener.line)
    elif any(b.line < lists["manufacturer"].line and b.name != "description" for b in blocks):
        source.report(
            Code.LOOSE_SYNTAX, "[Manufacturer] belongs at the top", lists["manufacturer"].line
        )
    pins = _read_pins(file, lists.get("emd pin list"), labels, dotted=False)
    if pins:
        file.check_count(lists.get("number of emd pins"), lists["emd pin list"], len(pins))
    else:
        source.report(Code.INCOMPLETE, f"{name} has no pins in an [EMD Pin List]", opener.line)
    for block in map(lists.get, ("emd designator list", "designator pin list")):
        if block and not any(block.rows()):
            source.report(Code.LOOSE_SYNTAX, f"{block.title} is empty", block.line)
    if "designator pin list" not in lists and (
        needy := lists.get("emd designator list") or lists.get("emd parts")
    ):
        source.report(
            Code.MISSING_KEYWORD, f"{needy.title} needs a [Designator Pin List]", needy.line
        )

    designators = tuple(
        Designator(designator, part, source.at(line, designator))
        for line, (designator, part) in file.rows(lists.get("emd designator list"), 2, 2)
    )
    if "emd parts" in lists and any(lists["emd parts"].rows()):
        parts = [_read_part(source, *row) for row in file.rows(lists["emd parts"], 3, 12)]
    else:
        parts = [Part(part) for part in dict.fromkeys(each.part for each in designators)]
    voltages = (_read_voltage(source, *row) for row in file.rows(lists.get("voltage list"), 4, 4))
    return Module(
        name,
        pins,
        tuple(parts),
        designators,
        _read_pins(file, lists.get("designator pin list"), labels, dotted=True),
        tuple(voltages),
        manufacturer=file.sentence(lists.get("manufacturer"), 40),
        description=file.sentence(lists.get("description")),
        origin=source.at(opener.line, opener.argument),
    )


def _read_pins(
    file: KeywordFile, block: Block | None, labels: _Labels, *, dotted: bool
) -> tuple[Pin, ...]:
    source = file.source
    if block and block.argument.lower().split() != _HEADINGS:
        source.report(
            Code.LOOSE_SYNTAX, f"{block.title} needs the headings {' '.join(_HEADINGS)}", block.line
        )
    pins = []
    for line, (address, signal, *rest) in file.rows(block, 2, 4):
        word, label = (*rest, "", "")[:2]
        if word and word.upper() not in ("POWER", "GND", "NC"):
            advice = "write POWER, GND or NC, or nothing for a signal pin"
            source.report(Code.BAD_LINE, f"{word} is no signal_type", line, word, advice)
            word = label = ""
        designator, _, name = address.partition(".") if dotted else ("", "", address)
        if dotted and not (designator and name):
            source.report(Code.BAD_LINE, f"{address} is not designator.pin", line, address)
            continue
        kind = PinType(word.upper() or "signal")
        if address.upper() in RESERVED or (kind is PinType.SIGNAL and signal.upper() in RESERVED):
            source.report(
                Code.RESERVED_NAME, f"pin {address} is on the signal {signal}", line, signal
            )
        bus = "" if label == signal or label.upper() == "NA" else label
        if bus and kind is PinType.NC:
            message = f"{address} is NC, so its bus label was dropped"
            source.report(Code.NOT_CARRIED, message, line, bus, "remove the label")
            bus = ""
        pins.append(Pin(name, signal, kind, bus, designator, source.at(line, address)))
        if word:
            labels.add(pins[-1], label)
    return tuple(pins)


def _read_voltage(source: Source, line: int, words: list[str]) -> Voltage:
    typical, minimum, maximum = (optional_number(source.at(line, w), source.log) for w in words[1:])
    return Voltage(words[0], typical, minimum, maximum, source.at(line, words[0]))


def _read_part(source: Source, line: int, words: list[str]) -> Part:
    name, reference, component = words[0], words[1], " ".join(words[2:])
    if words[3:]:
        source.report(Code.ILLEGAL_NAME, f"the component {component} has blanks", line, words[3])
    elif len(component) > (longest := RULES["part"].longest):
        message = f"the component {component} is over {longest} characters long"
        source.report(Code.ILLEGAL_NAME, message, line, component)
    if "NA" in (reference.upper(), component.upper()):
        if reference.upper() != component.upper():
            source.report(
                Code.NOT_CARRIED,
                f"only half of {name} is NA, so it has no model",
                line,
                help="write NA NA",
            )
        return Part(name, origin=source.at(line, name))
    if not reference.endswith((".ibs", ".emd")):
        source.report(Code.FILE_REFERENCE, "a part's file ends in .ibs or .emd", line, reference)
    part = resolve_part(source, name, reference, component, line)
    if part.model and (path := source.session.look_for(source.path.parent, reference)):
        _check_part_name(PartFile.of(path, source.session).source)
    return part


def _check_part_name(part: Source) -> None:
    """Renaming a part's file is the usual way to break it, and that fails its module too."""
    header = {block.name: block for block in part.blocks[:12]}
    if not (stated := header.get("file name")):
        return
    name = stated.argument
    if name.lower() != part.path.name.lower():
        message = f"[File Name] says {name}, but the file is {part.path.name}"
        part.report(Code.FILE_NAME, message, stated.line, name)
    elif name != name.lower() and "ibis ver" in header and header["ibis ver"].argument < "7":
        message = "before IBIS 7.0, a file's name is in lower case"
        part.report(Code.FILE_NAME, message, stated.line, name, "rename the file")


def _report_illegal_names(source: Source, module: Module) -> None:
    for (_, kind, name, _), origin in LegalNames(module, Document("", (module,))).changes():
        longest, illegal, _ = RULES[kind]
        # A bracket is taken for a keyword only in the first column, where these never stand.
        if kind in ("signal", "bus label", "group", "model") and not (
            len(name) > longest or illegal.search("x" + name)
        ):
            continue
        # A module's name may have blanks, though no other module can then mount it.
        if name.upper() in RESERVED:
            source.log.add(Code.ILLEGAL_NAME, f"{name} is a reserved word", origin)
        elif kind != "module" or len(name) > longest:
            signs = "letters and digits" if kind == "pin" else "signs that are no separators"
            message = f"the {kind} name {name} is not 1 to {longest} {signs}"
            source.log.add(Code.ILLEGAL_NAME, message, origin and origin._replace(word=name))


def _report_unlisted_pins(source: Source, module: Module) -> None:
    """IBIS 7.1 wants every pin of every part in the list, and none of them NC."""
    listed = {pin.address for pin in module.designator_pins if pin.type is not PinType.NC}
    mounted = module.mounted()
    for designator in module.designators:
        part = mounted.get(designator.name)
        pins = list(source.session.pins_of(part)) if part else []
        pins += [pin.name for pin in module.designator_pins if pin.designator == designator.name]
        if absent := [
            pin for pin in dict.fromkeys(pins) if f"{designator.name}.{pin}" not in listed
        ]:
            message = (
                f"under IBIS 7.1, {designator.name} must list {listing(absent)}, and not as NC"
            )
            source.log.add(Code.UNLISTED_PIN, message, designator.origin)
