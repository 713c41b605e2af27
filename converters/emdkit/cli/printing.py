"""Prints text, tables, diagnostics, JSON and progress bars for all commands."""

import errno
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import Enum
from typing import Any

import attrs
import click

from emdkit.syntax.text import aligned
from emdkit_core.diagnostics import Diagnostic, printable

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def prepare_streams() -> None:
    """Print an escape for each character that the locale does not have."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def settle_streams() -> None:
    """Drop text that cannot be printed. At exit, Python would try again and report the failure."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str = "") -> None:
    _to_stdout(printable(text))


def complain(text: str) -> None:
    _to_stderr(printable(text))


def _to_stdout(text: str) -> None:
    try:
        click.echo(text)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:  # A reader such as `head` has all that it wants.
            complain(f"Error: the result cannot be printed: {error.strerror}")
        raise SystemExit(1) from None


def _to_stderr(text: str) -> None:
    """A failure here cannot be reported, and must not keep the result from stdout."""
    with suppress(OSError):
        click.echo(text, err=True)


def print_lines(lines: Iterable[str]) -> None:
    _to_stdout("\n".join(map(printable, lines)))


def print_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    if rows:
        print_lines(indent + line for line in aligned(rows))


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        label = f"{diagnostic.severity}[{diagnostic.code}]"
        styled = click.style(label, fg=_COLOURS[diagnostic.severity], bold=True)
        _to_stderr(str(diagnostic).replace(label, styled, 1))


def status_totals(statuses: Sequence[str], order: Sequence[str]) -> str:
    """Text such as `3 passed, 0 failed`."""
    return ", ".join(f"{statuses.count(status):,} {status}" for status in order)


def print_json(value: object) -> None:
    def plain(item: Any) -> Any:
        if isinstance(item, Enum):
            return item.value
        return attrs.asdict(item, recurse=False, filter=lambda field, _: field.name != "origin")

    _to_stdout(json.dumps(value, indent=2, default=plain))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the number done and the total. Draws only on a terminal."""
    bar: Any = None

    def advance(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and total > 1 and sys.stderr and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            bar = Progress(*columns, console=Console(stderr=True), transient=True)
            bar.add_task(title, total=total)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.stop()
