"""Reads package models, in a .pkg file or inside an .ibs file."""

from collections.abc import Iterable, Mapping

from emdkit.readers.keywords.keyword_file import KeywordFile
from emdkit.readers.keywords.stray_rows import data_line
from emdkit.readers.pkg.matrices import read_matrix
from emdkit.readers.pkg.package_module import Definition, Merge, standalone_module
from emdkit.readers.source.session import Source
from emdkit.syntax.keywords import Block
from emdkit.syntax.numbers import count
from emdkit.syntax.sections import Word, parse_items
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault, Origin, counted
from emdkit_core.model.bodies import Branch, Matrix, Section, Step
from emdkit_core.model.document import Document

_MATRICES = ("resistance matrix", "inductance matrix", "capacitance matrix")
_SINGLE = (
    "manufacturer", "oem", "description", "number of sections", "number of pins", "pin numbers",
    "model data", "end model data", *_MATRICES,
)  # fmt: skip
_REPEATABLE = ("merged pins", "bandwidth")
_WITHOUT_ROWS = ("define package model", "number of sections")
_WITHOUT_ARGUMENT = ("pin numbers", "model data", "end model data")
KEYWORDS = ("define package model", "end package model", *_REPEATABLE, *_SINGLE)


def read(source: Source) -> Document:
    file = KeywordFile(source, KEYWORDS)
    runs, outside = file.split("define package model", "end package model")
    file.by_name(outside, ())
    file.forbid_arguments(file.blocks, ("end package model",))
    modules = (standalone_module(read_definition(file, run), source) for run in runs)
    return Document(source.path.stem, tuple(modules), file.header)


def read_definition(file: KeywordFile, blocks: list[Block]) -> Definition:
    source, opener = file.source, blocks[0]
    name, origin = file.name_of(opener), file.origin_of(opener)
    found = file.by_name((block for block in blocks[1:] if block.name not in _REPEATABLE), _SINGLE)
    _check_keywords(file, blocks, found)
    if "pin numbers" not in found:
        raise Fault(Code.INCOMPLETE, f"{name} has no [Pin Numbers]", origin)
    pins, stubs = _read_pins(source, found["pin numbers"])
    file.check_count(found.get("number of pins"), found["pin numbers"], len(pins))

    has_matrices = not found.keys().isdisjoint(_MATRICES)
    if has_matrices == any(stubs.values()) or not pins:
        message = f"{name} needs pins with either sections or matrices"
        raise Fault(Code.INCOMPLETE, message, origin, help="")
    if not has_matrices:
        _check_stubs(file, found, pins, stubs)
    return Definition(
        name=name,
        pins=pins,
        stubs={pin: tuple(steps) for pin, steps in stubs.items() if not has_matrices},
        matrices=_read_matrices(source, blocks, pins) if has_matrices else None,
        merged=_read_merges(file, blocks, pins),
        manufacturer=file.sentence(found.get("manufacturer")),
        description=file.sentence(found.get("description")),
        origin=origin,
    )


def _check_keywords(file: KeywordFile, blocks: list[Block], found: Mapping[str, Block]) -> None:
    """Check the keywords that hold no part of the circuit."""
    opener = blocks[0]
    for keyword in ("Manufacturer", "OEM", "Description"):
        if keyword.lower() not in found:
            message = f"{opener.argument} has no [{keyword}]"
            file.source.report(Code.MISSING_KEYWORD, message, opener.line)
    file.sentence(found.get("oem"))
    file.forbid_arguments(blocks, _WITHOUT_ARGUMENT)
    for block in blocks:
        if block.name in _WITHOUT_ROWS:
            file.forbid_rows(block)
        elif block.name.endswith("model data") and any(block.rows()):
            line, _ = next(block.rows())
            file.source.report(Code.BAD_MATRIX, "these lines are outside any matrix", line)


def _check_stubs(
    file: KeywordFile,
    found: Mapping[str, Block],
    pins: Mapping[str, Origin],
    stubs: Mapping[str, list[Step]],
) -> None:
    """Each pin needs a section. Too many of them may mean that the name of a pin was lost."""
    log, declared = file.source.log, found.get("number of sections")
    if declared is None:
        message = "[Number Of Sections] is missing before [Pin Numbers]"
        file.source.report(Code.MISSING_KEYWORD, message, found["pin numbers"].line)
    most = count(file.origin_of(declared), log) if declared else None
    for pin, steps in stubs.items():
        sections = sum(type(step) is Section for step in steps)
        if not steps:
            advice = "write Len=0 / for a short"
            log.add(Code.INCOMPLETE, f"pin {pin} has no section", pins[pin], advice)
        elif most is not None and sections > most:
            has = counted(sections, "section")
            message = f"pin {pin} has {has}, but [Number Of Sections] says {most}"
            advice = "all of them were read; look for a repeated line, or correct the count"
            log.add(Code.PIN_COUNT, message, pins[pin], advice)


def _read_pins(source: Source, block: Block) -> tuple[dict[str, Origin], dict[str, list[Step]]]:
    """The pins of [Pin Numbers], and the stub that follows each."""
    if "=" not in block.body:  # A plain list of names is read faster without the section parser.
        listed = [(pin, source.at(line, pin)) for line, row in block.rows() for pin in row]
        if len(dict(listed)) == len(listed):
            return dict(listed), {}
    pins: dict[str, Origin] = {}
    stubs: dict[str, list[Step]] = {}
    steps: list[Step] | None = None
    forks: list[int] = []
    for line, item in parse_items(block.lines(), source.file, source.log):
        if isinstance(item, Word):
            _report_open_forks(source, forks)
            if item.keyword:
                message = f"{item.keyword.title()} {item.name} is not allowed in [Pin Numbers]"
                source.report(Code.BAD_LINE, message, line, item.name)
            elif item.name in pins:
                message = f"pin {item.name} is listed twice"
                source.report(Code.DUPLICATE_NAME, message, line, item.name)
            pins[item.name] = Origin(source.file, line, item.name)
            steps = stubs[item.name] = []
        elif steps is None:
            source.report(Code.BAD_LINE, "a stub has no pin before it", line)
        elif item is Branch.END and not forks:
            source.report(Code.STRAY_ENDFORK, "Endfork has no Fork", line)
        else:
            steps.append(item)
            if type(item) is Branch:
                _track_fork(source, forks, item, line)
    _report_open_forks(source, forks)
    return pins, stubs


def _track_fork(source: Source, forks: list[int], branch: Branch, line: int) -> None:
    """Update `forks`, the lines of the forks that are still open."""
    if branch is Branch.END:
        forks.pop()
    elif len(forks) < limits.FORK_DEPTH:
        forks.append(line)
    else:
        raise Fault(Code.LIMIT_EXCEEDED, limits.FORKS_TOO_DEEP, source.at(line))


def _report_open_forks(source: Source, forks: list[int]) -> None:
    while forks:
        source.report(Code.UNCLOSED_FORK, "Fork has no Endfork", forks.pop(), "Fork")


def _read_matrices(source: Source, blocks: list[Block], pins: Iterable[str]) -> tuple[Matrix, ...]:
    """The R, L and C matrices. R is zero if it is left out."""
    index_of = {pin: index for index, pin in enumerate(pins)}
    matrices = dict.fromkeys(_MATRICES, Matrix(({},) * len(index_of)))
    opener = blocks[0]
    for before, block, after in zip(blocks, blocks[1:], [*blocks[2:], opener], strict=False):
        if block.name in _MATRICES:
            bandwidth = after if after.name == "bandwidth" else None
            try:
                matrices[block.name] = read_matrix(source, block, bandwidth, index_of)
            except Fault as fault:
                source.log.record(fault)
        elif block.name == "bandwidth" and before.name not in _MATRICES:
            source.report(Code.MISPLACED_KEYWORD, "[Bandwidth] must follow a matrix", block.line)
    for name in _MATRICES[1:]:
        if all(block.name != name for block in blocks):
            message = f"{opener.argument} has no [{name.title()}]"
            source.report(Code.INCOMPLETE, message, opener.line)
    return tuple(matrices.values())


def _read_merges(
    file: KeywordFile, blocks: list[Block], pins: dict[str, Origin]
) -> dict[str, Merge]:
    source = file.source
    merged: dict[str, Merge] = {}
    for block in (block for block in blocks if block.name == "merged pins"):
        leader = block.argument
        if leader not in pins:
            message = f"pin {leader} is not in [Pin Numbers]"
            source.report(Code.BAD_MERGE, message, block.line, leader)
            continue
        if line := data_line(block):
            message = f"{block.title} takes only the names of pins"
            source.report(Code.BAD_MERGE, message, line, help="move it after [Pin Numbers]")
            continue
        if not any(block.rows()):
            message = f"{block.title} {leader} lists no pins"
            source.report(Code.LOOSE_SYNTAX, message, block.line, help="list them, or remove it")
        for line, words in block.rows():
            for pin in words:
                if pin in pins or pin in merged:
                    source.report(Code.BAD_MERGE, f"pin {pin} already has a model", line, pin)
                merged[pin] = Merge(leader, source.at(line, pin))
    return merged
