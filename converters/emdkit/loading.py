"""Reading a source, and holding it to the rules."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from attrs import evolve

from emdkit.formats import format_of
from emdkit.readers.session import Session
from emdkit_core.codes import Code, Level
from emdkit_core.diagnostics import Diagnostic, Fault, InputError, Log
from emdkit_core.model import Document
from emdkit_core.rules import check_document

FilePath = str | PathLike[str]
Readable = FilePath | Document

_LEVELS = {code.label: code.level for code in Code}


@contextmanager
def collector_paused() -> Iterator[None]:
    """The model has no cycles, and scanning its many small objects would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():
                # This pair only marks the new objects as old, which spares them a first scan.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def read(path: FilePath, *, component: str | None = None) -> Document:
    """Read a file of any format, with the parts and modules that it names.

    `component` keeps one component, package model or board. Warnings are in
    `Document.diagnostics`. Raises InputError with every error in the file's text.
    """
    with collector_paused():
        return Session(Path(path), component).read()


def log_for(document: Document) -> Log:
    return Log(document.provenance.texts, document.provenance.path)


@contextmanager
def reporting(document: Document) -> Iterator[Log]:
    """A log for work on a document. Any error in it, or Fault, ends the work in an InputError."""
    log = log_for(document)
    try:
        yield log
    except Fault as fault:
        log.record(fault)
    log.raise_errors(document.diagnostics)


def with_diagnostics(document: Document, log: Log) -> Document:
    found = dict.fromkeys((*document.diagnostics, *log.diagnostics()))
    return evolve(document, provenance=evolve(document.provenance, diagnostics=tuple(found)))


def sound(source: Readable, component: str | None = None) -> Document:
    """A document that breaks no rule that matters, so that it can be lowered and solved."""
    document = source if isinstance(source, Document) else read(source, component=component)
    with collector_paused(), reporting(document) as log:
        if not document.modules:
            raise Fault(Code.INCOMPLETE, "the document has no module")
        check_document(document, log)
    return with_diagnostics(document, log)


def check(source: Readable, *, component: str | None = None) -> tuple[Diagnostic, ...]:
    """Every rule that a file breaks. It fails the check if any of them is an error."""
    try:
        found = sound(source, component).diagnostics
    except InputError as error:
        found = error.diagnostics
    path = source.provenance.path if isinstance(source, Document) else str(source)
    is_delivery = (own_format := format_of(path)) and own_format.delivery

    def judged(diagnostic: Diagnostic) -> Diagnostic:
        level = _LEVELS[diagnostic.code]
        # A draft is no mere slip in an old file: no other tool reads it at all.
        fails = level is Level.SUSPECT or diagnostic.code == Code.DRAFT_SYNTAX.label
        return (
            evolve(diagnostic, severity="error")
            if fails or (level is Level.SLIP and is_delivery)
            else diagnostic
        )

    return tuple(map(judged, found))
