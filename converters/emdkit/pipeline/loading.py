"""Reads a source, and checks it against the rules."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from attrs import evolve

from emdkit.formats import format_of
from emdkit.options import Folders, path_names
from emdkit.pipeline.added_parts import with_parts_found, with_parts_noted
from emdkit.readers.source.session import Session
from emdkit.readers.source.storage import is_folder, list_folder
from emdkit.syntax.file_names import is_zip
from emdkit_core.diagnostics import (
    Code,
    Diagnostic,
    Fault,
    InputError,
    Level,
    Log,
    UsageError,
    listing,
)
from emdkit_core.model.document import Document, with_mounted
from emdkit_core.rules import check_document

FilePath = str | PathLike[str]
Readable = FilePath | Document

_CODES = {code.label: code for code in Code}


@contextmanager
def collector_paused() -> Iterator[None]:
    """The model has no cycles, and scanning its many small objects would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def checked_folders(part_folders: Folders) -> tuple[str, ...]:
    """The folders of `--parts`. A wrong one would leave parts out, so it is refused."""
    names = path_names(part_folders)
    for name in names:
        if not name or not (is_folder(Path(name)) or list_folder(Path(name))):
            raise UsageError(f"--parts needs a folder or a readable zip file, not '{name}'")
    return path_names(folder for name in names for folder in (name, *_top_folder(name)))


def _top_folder(name: str) -> list[str]:
    """The only folder of a zip file. Vendors often put all their files into one."""
    path = Path(name)
    if not is_zip(path.name) or is_folder(path):
        return []
    visible = (path / each for each in list_folder(path) if each[0] != ".")
    folders = [str(each) for each in visible if is_folder(each)]
    return folders if len(folders) == 1 else []


def load(path: FilePath, component: str | None = None, part_folders: Folders = ()) -> Document:
    document = _read(path, component, part_folders)
    if not document.modules:
        raise InputError(tuple(map(_empty_as_error, document.diagnostics)))
    return document


def _read(path: FilePath, component: str | None, part_folders: Folders) -> Document:
    """The document has no module if the file is correct but has nothing to convert."""
    with collector_paused():
        return with_parts_noted(
            Session(Path(path), component, checked_folders(part_folders)).read()
        )


def _empty_as_error(found: Diagnostic) -> Diagnostic:
    is_reason = found.code == Code.NOTHING_TO_CONVERT.label
    return evolve(found, severity="error") if is_reason else found


def load_checked(
    source: Readable, component: str | None = None, part_folders: Folders = ()
) -> Document:
    """A document with no errors, so that it can be lowered and solved."""
    if isinstance(source, Document):
        document = source if component is None else _chosen(source, component)
        document = with_parts_found(_with_part_folders(document, part_folders))
    else:
        document = load(source, component, part_folders)
    with collector_paused(), reporting(document) as log:
        if not document.modules:
            raise Fault(Code.INCOMPLETE, "the document has no module")
        check_document(document, log)
    found = tuple(dict.fromkeys((*document.diagnostics, *log.diagnostics())))
    return evolve(document, provenance=evolve(document.provenance, diagnostics=found))


def _with_part_folders(document: Document, given: Folders) -> Document:
    """The given folders come before those that the document was read with."""
    folders = dict.fromkeys((*checked_folders(given), *document.provenance.part_folders))
    return evolve(document, provenance=evolve(document.provenance, part_folders=tuple(folders)))


def _chosen(document: Document, component: str) -> Document:
    """`document` with only the module of that name, and the modules that it mounts."""
    modules = {module.name: module for module in document.modules}
    with reporting(document):
        if component not in modules:
            advice = f"the document holds {listing(modules, 12) or 'no module'}"
            raise Fault(Code.UNKNOWN_NAME, f"there is no component {component}", help=advice)
    names = [module.name for module in with_mounted([modules[component]], modules)]
    # If two modules have one name, both stay, so that the rules report it.
    kept = [module for name in names for module in document.modules if module.name == name]
    dropped = modules.keys() - names
    renames = tuple(each for each in document.provenance.renames if each.module not in dropped)
    provenance = evolve(document.provenance, renames=renames)
    return evolve(document, modules=tuple(kept), provenance=provenance)


def log_for(document: Document) -> Log:
    return Log(document.provenance.texts, document.provenance.path)


@contextmanager
def reporting(document: Document) -> Iterator[Log]:
    """A log for work on a document. An error in it, or a Fault, ends the work in an InputError."""
    log = log_for(document)
    try:
        yield log
    except Fault as fault:
        log.record(fault)
    log.raise_errors(document.diagnostics)


def findings(
    source: Readable, component: str | None = None, part_folders: Folders = ()
) -> tuple[Diagnostic, ...]:
    """All diagnostics of a source, with the severity that they have in `check`."""
    try:
        if isinstance(source, Document):
            document = load_checked(source, component, part_folders)
        elif (document := _read(source, component, part_folders)).modules:
            document = load_checked(document)
        found = document.diagnostics
    except InputError as error:
        found = error.diagnostics
    own_format = format_of(source.provenance.path if isinstance(source, Document) else str(source))
    failing = {Level.SUSPECT, Level.SLIP} if own_format and own_format.delivery else {Level.SUSPECT}

    def judged(diagnostic: Diagnostic) -> Diagnostic:
        code = _CODES[diagnostic.code]
        # A draft fails in any format, because no other tool can read it.
        if code.level in failing or code is Code.DRAFT_SYNTAX:
            return evolve(diagnostic, severity="error")
        return diagnostic

    return tuple(map(judged, found))
