"""What all commands print, and the options that they share."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from typing import Any

import attrs
import click

from emdkit.syntax.text import aligned
from emdkit_core.diagnostics import Diagnostic, printable

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def _remember_json(ctx: click.Context, _: click.Parameter, value: bool) -> bool:
    ctx.meta["json"] = value
    return value


def wants_json(ctx: click.Context) -> bool:
    return bool(ctx.meta.get("json"))


json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_remember_json, help="Print the result as JSON."
)
component_option = click.option(
    "--component", metavar="NAME", help="Take this component, package model or board alone."
)
strict_option = click.option("--strict", is_flag=True, help="Take warnings for errors.")
ibs_option = click.option(
    "--ibs", is_flag=True, help="In folders, take .ibs files for sources too, not for parts."
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1),
    metavar="N",
    default=lambda: _cores(),
    help="Worker processes.  [default: all cores]",
)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def say(text: str = "") -> None:
    click.echo(printable(text))


def print_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    if rows:
        click.echo("\n".join(printable(indent + line) for line in aligned(rows)))


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        label = f"{diagnostic.severity}[{diagnostic.code}]"
        styled = click.style(label, fg=_COLOURS[diagnostic.severity], bold=True)
        click.echo(str(diagnostic).replace(label, styled, 1), err=True)


def tally(diagnostics: Iterable[Diagnostic], severity: str) -> int:
    return sum(1 + found.repeats for found in diagnostics if found.severity == severity)


def print_json(value: object) -> None:
    def plain(item: Any) -> Any:
        if isinstance(item, Enum):
            return item.value
        return attrs.asdict(item, recurse=False, filter=lambda field, _: field.name != "origin")

    click.echo(json.dumps(value, indent=2, default=plain))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function that takes the number done and the total. It draws on a terminal alone."""
    bar: Any = None

    def advance(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and total > 1 and sys.stderr.isatty():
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
