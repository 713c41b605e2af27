"""Reads one source: opens the files that it names, and collects those to copy with it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, TypeVar, cast

from attrs import evolve

from emdkit.formats import (
    NETLIST_SUFFIXES,
    call,
    format_of,
    formats,
    plug_in_problems,
    source_format,
)
from emdkit.readers.source.locating import (
    input_key,
    listing_digest,
    locate,
    locate_as_written,
    names_in,
    path_parts,
    real_path,
    seen_from,
)
from emdkit.readers.source.storage import read_limited
from emdkit.readers.source.whole_zip import refuse_whole_zip
from emdkit.syntax.file_names import is_legal_reference, is_touchstone, legal_path, module_stems
from emdkit.syntax.keywords import Block, scan
from emdkit.syntax.text import decode, with_plain_blanks
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault, Log, Origin, listing
from emdkit_core.model.document import Document, Provenance, Rename, with_mounted
from emdkit_core.model.module import Module, Part, Pin
from emdkit_core.unique_names import Namespace

if TYPE_CHECKING:
    from emdkit_core.model.samples import Samples

T = TypeVar("T")
NameTest = Callable[[str], bool]


class Source:
    """A file that is being read. docs/plugins.md lists what a plug-in may use."""

    def __init__(self, path: Path, session: "Session", end: int | None = None) -> None:
        self.path, self.session = path, session
        self.file = str(path)
        self.log = session.log
        self.original, self.encoding = decode(session.content(path)[:end])
        self.text = with_plain_blanks(self.original)
        if end is None or self.file not in session.texts:
            session.texts[self.file] = self.text

    @cached_property
    def blocks(self) -> list[Block]:
        """The text as a keyword file."""
        return scan(self.text)

    def at(self, line: int, word: str = "") -> Origin:
        """A place in this file, for the `origin` of a pin, a model or an element."""
        return Origin(self.file, line, word)

    def report(
        self, code: Code, message: str, line: int = 0, word: str = "", help: str | None = None
    ) -> None:
        self.log.add(code, message, Origin(self.file, line, word), help)

    def error(self, message: str, line: int = 0, word: str = "") -> None:
        """Refuse the file, pointing at `word` on `line`. Reading may continue to find more."""
        self.report(Code.BAD_LINE, str(message), int(line), str(word))

    def warn(self, message: str, line: int = 0, word: str = "") -> None:
        """Warn about `word` on `line`. The file is still converted."""
        self.report(Code.PLUG_IN_WARNING, str(message), int(line), str(word))

    def find(self, reference: str, line: int = 0) -> Path | None:
        """The file that this one names, whatever its letter case and its slashes."""
        return self._find_in(self.path.parent, reference, line)

    def find_part(self, reference: str, line: int = 0) -> Path | None:
        """Like `find`, but the file may also be in a folder of parts."""
        return self._find_in(self.session.folder_with(self.path.parent, reference), reference, line)

    def _find_in(self, folder: Path, reference: str, line: int) -> Path | None:
        path = self.session.look_for(folder, reference)
        is_legal = is_legal_reference(reference)
        if path is None or (is_legal and path.as_posix().endswith(reference)):
            return path
        # Legacy files come from systems that ignore case, so they get no warning.
        own_format = format_of(self.file)
        if own_format and own_format.delivery:
            problem = f"was found as {path.name}" if is_legal else "is not a legal IBIS file name"
            self.report(Code.FILE_REFERENCE, f"{reference} {problem}", line, reference)
        elif own_format is None or own_format.names_files:
            self._report_path(folder, reference, path, line)
        return path

    def _report_path(self, folder: Path, reference: str, path: Path, line: int) -> None:
        """Warn about a path in a netlist that would not work on another machine."""
        parts = path_parts(reference)
        if locate_as_written(folder, reference):
            if "\\" in reference or ".." in parts:
                message = f"{reference} is not a legal IBIS file name"
                self.report(Code.FILE_REFERENCE, message, line, reference)
            return
        found = path.relative_to(folder).as_posix()
        first = self.session.stand_ins.setdefault(path.resolve(), reference)
        if path_parts(first.lower()) == path_parts(reference.lower()):
            self.report(Code.FILE_REFERENCE, f"{reference} was found as {found}", line, reference)
        else:
            message = f"{first} and {reference} may be different files, but there is only {found}"
            advice = "name each file by its path from the netlist's folder"
            self.report(Code.MISSING_FILE, message, line, reference, advice)

    def require(self, reference: str, line: int) -> Path:
        path = self.find(reference, line)
        if path is None:
            raise Fault(Code.MISSING_FILE, f"{reference} was not found", self.at(line, reference))
        return path


class Session:
    """What is shared while one source and all the files that it names are read."""

    def __init__(
        self, path: Path, component: str | None = None, part_folders: Sequence[str] = ()
    ) -> None:
        self.root, self.component = path, component
        self.part_folders = tuple(part_folders)
        self.further_folders = [path.parent, *map(Path, part_folders)] if part_folders else []
        """Where a part or a package model may be, if it is not beside the file that names it."""
        self._homes: dict[Path, Path] = {}
        """The further folder in which each of these files was found."""
        self.texts: dict[str, str] = {}
        self.log = Log(self.texts, str(path))
        self.renames: list[Rename] = []
        self.files: dict[str, bytes] = {}
        self.samples: dict[str, Samples] = {}
        self.stand_ins: dict[Path, str] = {}
        """Each file that was taken for a path that leads elsewhere, with that path."""
        self._inputs: dict[str, str | None] = {}
        self._memo: dict[tuple[object, Path], object] = {}
        self._real_path = cache(real_path)
        self._located: dict[tuple[str, str], Path | None] = {}
        """The results of `look_for`. Thousands of models may name the same netlist."""
        self._module_names = Namespace()
        self._claimed: dict[Path, dict[str, str]] = {}
        self._mounted: dict[str, Module] = {}
        self._formats: set[str] = set()
        self._depth = 0

    def read(self) -> Document:
        """The source, with the modules that it mounts. Raises InputError with all that is wrong."""
        document = self.document_from(lambda: self._read(self.root))
        self._memo.clear()  # Open files refer back to the session, so they would stay in memory.
        return document

    def document_from(self, make: Callable[[], Document]) -> Document:
        """What `make` returns, with the files, modules and findings that this session has."""
        document = Document("", ())
        try:
            self.look_for(self.root.parent, self.root.name)
            document = make()
            document = evolve(document, modules=self._gather(document.modules))
        except Fault as fault:
            self.log.record(fault)
        self.log.raise_errors()
        provenance = Provenance(
            path=str(self.root),
            diagnostics=self.log.diagnostics(),
            renames=tuple(self.renames),
            texts=self.texts,
            inputs=self._inputs,
            formats=frozenset(self._formats),
            approximate_up_to=document.provenance.approximate_up_to,
            part_folders=self.part_folders,
        )
        files, samples = {**document.files, **self.files}, {**document.samples, **self.samples}
        return evolve(document, files=files, samples=samples, provenance=provenance)

    def _read(self, path: Path) -> Document:
        chosen = source_format(path.name)
        if chosen is None:
            self.content(path)
            refuse_whole_zip(path)
            if is_touchstone(path.name):
                message = "a Touchstone file has ports but no pins, so it is not yet a module"
                advice = f"make one with `emdkit wrap {path} -o DIR`"
                raise Fault(Code.UNKNOWN_FORMAT, message, Origin(str(path)), advice)
            suffixes = [suffix for each in formats() for suffix in each.suffixes]
            known = " ".join(dict.fromkeys((*suffixes, *NETLIST_SUFFIXES)))
            message = f"emdkit cannot read files with the extension {path.suffix or '(none)'}"
            advice = f"emdkit reads {known}{plug_in_problems()}"
            raise Fault(Code.UNKNOWN_FORMAT, message, Origin(str(path)), advice)
        source = self.open(path)
        if not source.text or source.text.isspace():
            raise Fault(Code.TRUNCATED_FILE, "the file is empty", source.at(0))
        self._formats.add(chosen.name)
        document = call(chosen, chosen.reader, source)
        if not isinstance(document, Document):
            message = f"the plug-in for {chosen.name} returned no Document"
            raise Fault(Code.INTERNAL_ERROR, message, help="report it to the plug-in's maker")
        return document

    def _gather(self, own: tuple[Module, ...]) -> tuple[Module, ...]:
        """The modules that were asked for, then all that they mount."""
        chosen = [module for module in own if self.component in (None, module.name)]
        if not chosen and not self.log.error_count and not self._has_nothing_to_convert():
            raise self.no_such_component([module.name for module in own])
        known = self._mounted | {module.name: module for module in own}
        return tuple(with_mounted(chosen, known))

    def _has_nothing_to_convert(self) -> bool:
        """Whether the reader has said why a correct file gives no module."""
        return any(found.code == Code.NOTHING_TO_CONVERT.label for found in self.log.diagnostics())

    def no_such_component(self, names: list[str]) -> Fault:
        if not names:
            return Fault(Code.INCOMPLETE, "the file holds no module, component or package")
        message = f"there is no component {self.component}"
        return Fault(Code.UNKNOWN_NAME, message, help=f"the file holds {listing(names, 12)}")

    def once(self, work: Callable[[Path], T], path: Path, purpose: object = None) -> T:
        """`work(path)`. It runs once for each file, even if the file is named in several ways."""
        key = (purpose or work, self._real_path(str(path)))
        if key not in self._memo:
            self._memo[key] = work(path)
        return cast(T, self._memo[key])

    def content(self, path: Path) -> bytes:
        return self.once(read_limited, path)

    def open(self, path: Path) -> Source:
        return self.once(self._open, path, Source)

    def _open(self, path: Path) -> Source:
        refuse_whole_zip(path)
        source, own_format = Source(path, self), format_of(path.name)
        if own_format and own_format.preprocessor:
            call(own_format, own_format.preprocessor, source)
        return source

    def look_for(self, folder: Path, reference: str) -> Path | None:
        """Find a file and record the result, so that a rerun sees if it is new, gone or changed."""
        key = str(folder), reference  # As text, because paths ignore case on Windows.
        if key not in self._located:
            path = locate(folder, reference)
            digest = self.once(self._digest, path, sha256) if path else None
            self._inputs[input_key(self._relative(folder), reference)] = digest
            self._located[key] = path
        return self._located[key]

    def look_further(self, reference: str) -> Path | None:
        """The file in the first of the further folders that has it."""
        folder = self._first_with(self.further_folders, reference)
        return self._take_from(folder, reference) if folder else None

    def folder_with(self, own: Path, reference: str) -> Path:
        """The folder to take a part's file from: `own`, unless only a further folder has it."""
        if not self.further_folders:
            return own
        folder = self._first_with([own, *self.further_folders], reference) or own
        if folder != own:
            self._take_from(folder, reference)
        return folder

    def _take_from(self, folder: Path, reference: str) -> Path | None:
        """The file in a further folder, which is noted as its home."""
        if path := self.look_for(folder, reference):
            self._homes[path] = folder
        return path

    def _first_with(self, folders: Iterable[Path], reference: str) -> Path | None:
        """A folder that has the whole path comes before one that has only an end of it."""
        with_an_end = None
        for folder in folders:
            if self.look_for(folder, reference):
                if locate_as_written(folder, reference):
                    return folder
                with_an_end = with_an_end or folder
        return with_an_end

    def siblings(self, folder: Path, suffix: str) -> Iterator[Path]:
        """The files of one kind in a folder, in a fixed order."""
        names = names_in(folder, suffix)
        self._inputs[input_key(self._relative(folder), f"*{suffix}")] = listing_digest(names)
        return filter(None, (self.look_for(folder, name) for name in names))

    def _digest(self, path: Path) -> str:
        return sha256(self.content(path)).hexdigest()

    def _relative(self, path: Path) -> str:
        return seen_from(self.root.parent, path)

    def attach(self, path: Path, file_name: str | None = None, fits: NameTest | None = None) -> str:
        """Copy a file with the result, into the same subfolder if possible. Returns its name."""

        def attached(path: Path) -> str:
            home = self._homes.get(path)
            below = seen_from(home, path.parent) if home else self._relative(path.parent)
            folder = PurePosixPath(below)
            if folder.is_absolute() or ".." in folder.parts or ":" in str(folder):
                folder = PurePosixPath()
            return self.add_file(str(folder / (file_name or path.name)), self.content(path), fits)

        return self.once(attached, path, "attach")

    def add_file(self, wanted: str, content: bytes, fits: NameTest | None = None) -> str:
        """Add a file to the result. Returns its name: `wanted`, if that is free and `fits`."""
        name = wanted = legal_path(wanted)
        taken = {other.lower(): other for other in self.files}
        number = 1
        while True:
            name = taken.get(name.lower(), name)
            if self.files.get(name, content) == content and (fits is None or fits(name)):
                self.files[name] = content
                return name
            number += 1
            name = f"parts_{number}/{wanted}"

    def claim_modules(self, source: Source, names: list[str]) -> list[str]:
        """Unique names for the modules of a file. Other files may have modules of these names."""
        claimed = self._claimed.setdefault(source.path.resolve(), {})
        for name in names:
            if name not in claimed:
                claimed[name] = self._module_names.claim(name)
                if claimed[name] != name:
                    self.renames.append(Rename(claimed[name], "module", name, claimed[name]))
        return [claimed[name] for name in names]

    def modules_of(self, path: Path, origin: Origin) -> dict[str, str]:
        """The modules of a file that a part names: their names there, and in the document."""
        if path.resolve() not in self._claimed:
            if self._depth >= limits.NESTING_DEPTH:
                raise Fault(Code.LIMIT_EXCEEDED, limits.MODULES_TOO_DEEP, origin)
            self._depth += 1
            try:
                document = self._read(path)
            finally:
                self._depth -= 1
            self._claimed.setdefault(path.resolve(), {m.name: m.name for m in document.modules})
            for module, stem in zip(document.modules, module_stems(document), strict=True):
                self._mounted[module.name] = evolve(
                    module, header=module.header or document.header, stem=stem
                )
        return self._claimed[path.resolve()]

    def offer(self, modules: Iterable[Module]) -> None:
        """Make the pins of a file's unfinished modules known to the others in that file."""
        self._mounted.update((module.name, module) for module in modules)

    def pins_of(self, part: Part) -> Mapping[str, Pin]:
        """The pins of a part in their order, as far as they are known."""
        if part.module in self._mounted:
            return {pin.name: pin for pin in self._mounted[part.module].pins}
        return part.model.pins if part.model else {}
