"""Finds a part: another module, or a component in an .ibs file that is copied to the output."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath

from emdkit.formats import format_of
from emdkit.readers.ibs.component_rules import problems_of
from emdkit.readers.ibs.components import Component, components_in
from emdkit.readers.ibs.named_files import attach_named_files
from emdkit.readers.ibs.package_copies import PackageCopies
from emdkit.readers.ibs.package_search import Defined, defined_in, repeats_in
from emdkit.readers.ibs.problems import Problem, report_in_part
from emdkit.readers.ibs.value_source import ValueSource
from emdkit.readers.ibs.vocabulary import OF_BUFFER
from emdkit.readers.source.session import Session, Source
from emdkit.syntax.keywords import Block
from emdkit_core.diagnostics import Code, listing
from emdkit_core.model.document import Rename
from emdkit_core.model.module import Part, PartModel

_KEYWORD = re.compile(rb"\[([^][\n]{1,60})\]")
_PLAIN_END = re.compile(rb"\[end\](?:[\s\x1a]|\|[^\r\n]*[\r\n])*(?:\|[^\r\n]*)?", re.IGNORECASE)


class PartFile:
    """An .ibs file that parts refer to."""

    def __init__(self, path: Path, session: Session) -> None:
        self.path, self._session = path, session
        stop = _end_of_components(session.content(path))
        self.source = Source(path, session, stop)
        self.blocks = self.source.blocks
        self._end = next((i for i, block in enumerate(self.blocks) if block.name == "end"), None)
        self.is_complete = stop is not None or self._end is not None
        self._all = components_in(self.blocks, str(path))
        self.components: dict[str, Component] = {}
        for each in self._all:
            self.components.setdefault(each.name, each)
        self._own_packages = defined_in(self.source)
        self._models: dict[str, PartModel] = {}
        self._name = ""

    @classmethod
    def of(cls, path: Path, session: Session) -> "PartFile":
        return session.once(lambda path: cls(path, session), path, cls)

    def model(self, component: str) -> PartModel:
        """What a board needs of a component. Its faults are reported, and no other component's."""
        if component not in self._models:
            chosen = self.components[component]
            report_in_part(self._problems(chosen), self._session.log)
            self._models[component] = chosen.part_model(self._values.reader(component))
        return self._models[component]

    @cached_property
    def _values(self) -> ValueSource:
        return ValueSource(self.attach(), self._session.files)

    def cut_off(self, *, affects_board: bool) -> Problem:
        """The problem of a file that is not complete."""
        origin = self.source.at(self.source.text.rstrip().count("\n") + 1)
        message = f"the part file {self.path.name} has no [End], and may be cut off"
        return Problem(Code.TRUNCATED_FILE, message, origin, affects_board=affects_board)

    def _problems(self, component: Component) -> Iterator[Problem]:
        if not self.is_complete:
            yield self.cut_off(affects_board=not component.span.is_closed)
        elif self._end is not None:
            end, *later = self.blocks[self._end :]
            if ignored := [line for line, _ in end.rows()] + [block.line for block in later]:
                origin = self.source.at(ignored[0])
                yield Problem(Code.LOOSE_SYNTAX, "the text after [End] was ignored", origin)
        yield from problems_of(component, self._all)
        for name, origin in component.package_names().items():
            definitions = self._definitions(name)
            if not definitions:
                message = f"the package model {name} was not found"
                yield Problem(Code.ILLEGAL_PART, message, origin, Code.MISSING_PACKAGE.advice)
            yield from repeats_in(definitions)

    def _definitions(self, name: str) -> list[Defined]:
        """A package model in the file itself hides those in .pkg files."""
        return self._own_packages.get(name) or self._packages.definitions(name)

    @cached_property
    def _packages(self) -> PackageCopies:
        used = (name for each in self.components.values() for name in each.package_names())
        names = dict.fromkeys(name for name in used if name not in self._own_packages)
        return PackageCopies(self._session, self.path.parent, names)

    def attach(self) -> str:
        """Copy the file to the output, with the files that it needs. Returns its name there."""
        if not self._name:
            wanted = _legal_case(self.path, self.blocks)
            self._name = self._session.attach(self.path, wanted, self._packages.fit_beside)
            self._packages.add_beside(self._name)
            attach_named_files(self._session, self.path, self._name, self.blocks)
        return self._name


def _end_of_components(content: bytes) -> int | None:
    """Where reading can stop: at the first [Model], if only buffer models and [End] follow."""
    start = content.find(b"\n[Model]")
    if start < 0:
        return None
    harmless = set()
    # `find` skips a long table many times faster than a regular expression.
    at = content.find(b"[", start)
    while at >= 0:
        match = _KEYWORD.match(content, at)
        if match and match[1] not in harmless and _starts_line(content, at):
            if match[1].decode("latin-1").lower().replace("_", " ") not in OF_BUFFER:
                return start if _PLAIN_END.fullmatch(content, at) else None
            harmless.add(match[1])
        at = content.find(b"[", at + 1)
    return None


def _starts_line(content: bytes, at: int) -> bool:
    """Whether only blanks come before `at` on its line. Other encodings have further blanks."""
    before = content[max(at - 200, 0) : at].replace(b"\r", b"\n").rpartition(b"\n")[2]
    return not before.decode("ascii", "ignore").strip()


def _legal_case(path: Path, blocks: list[Block]) -> str:
    """The name for the copy of a file. Before IBIS 7.0 it must be in lower case."""
    header = {block.name: block.argument for block in blocks[:12]}
    stated = header.get("file name", "")
    may_keep = header.get("ibis ver", "") >= "7" and stated.lower() == path.name.lower()
    return PurePosixPath(stated if may_keep else path.name.lower()).stem + ".ibs"


def resolve_part(source: Source, name: str, reference: str, component: str, line: int) -> Part:
    """The part that a row names. If it is not found, it is reported and has no model."""
    session, origin = source.session, source.at(line, reference)
    absent = Part(name, reference, component, origin=origin)
    path = source.find_part(reference, line)
    if path is None:
        session.log.add(Code.MISSING_PART, f"the part file {reference} was not found", origin)
        return absent

    kind = format_of(path.name)
    if kind and not kind.holds_components:
        modules = session.modules_of(path, origin)
        match = _matching(source, component, modules, reference, line)
        return Part(name, module=modules[match], origin=origin) if match else absent

    file = PartFile.of(path, session)
    if not file.is_complete and not near_match(component, file.components):
        report_in_part([file.cut_off(affects_board=True)], session.log)
        return absent
    match = _matching(source, component, file.components, reference, line)
    if not match:
        return absent
    attached = file.attach()
    rename = Rename("", "file", reference, attached)
    if attached != reference and rename not in session.renames:
        session.renames.append(rename)
    return Part(name, attached, match, model=file.model(match), origin=origin)


def _matching(
    source: Source, name: str, known: Collection[str], file: str, line: int
) -> str | None:
    match = near_match(name, known)
    if match is None:
        holds = f"it holds {listing(known)}" if known else "it holds no components"
        advice = f"{holds}; the part is written as NA NA"
        source.report(Code.MISSING_PART, f"{file} has no {name}", line, name, advice)
    elif match != name:
        source.report(Code.LOOSE_SYNTAX, f"{name} was read as {match} in {file}", line, name)
    return match


def near_match(name: str, known: Collection[str]) -> str | None:
    """`name`, or the one name in `known` that differs only in case, spaces and underscores."""
    if name in known:
        return name
    folded = name.lower().replace("_", " ").split()
    matches = [other for other in known if other.lower().replace("_", " ").split() == folded]
    return matches[0] if len(matches) == 1 else None
