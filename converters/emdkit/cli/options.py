"""The options that several commands share."""

import os
from collections.abc import Callable
from typing import Any

import click

from emdkit.formats import formats
from emdkit_core.quantities import APPROXIMATE_TOLERANCE, TOLERANCE

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def flag(name: str, help: str) -> Decorator:
    return click.option(name, is_flag=True, help=help)


def valued(name: str, metavar: str, help: str, **settings: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=help, **settings)


def listed(name: str, metavar: str, help: str) -> Decorator:
    """A list with commas. If the flag is repeated, click alone would keep only the last list."""
    return valued(name, metavar, help, multiple=True, callback=lambda _, __, lists: ",".join(lists))


def output(parameter: str, metavar: str, help: str, kind: click.Path) -> Decorator:
    names = ("-o", "--output", parameter)
    return click.option(*names, required=True, type=kind, metavar=metavar, help=help)


class _FormatOption(click.Option):
    """Its help is made only when it is shown, because finding the plug-ins takes time."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        default, *others, last = dict.fromkeys(each.name for each in formats() if each.writer)
        self.help = f"{default} (default), {', '.join(others)} or {last}."
        return super().get_help_record(ctx)


def wants_json(ctx: click.Context) -> bool:
    return bool(ctx.meta.get("json"))


def _remember_json(ctx: click.Context, _: click.Parameter, value: bool) -> bool:
    ctx.meta["json"] = value
    return value


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


as_json = click.option(
    "--json", "as_json", is_flag=True, callback=_remember_json, help="Print the result as JSON."
)
to = click.option("--to", cls=_FormatOption, metavar="FORMAT", default="emd")
component = valued("--component", "NAME", "Use only this component, package model or board.")
_THROUGH = "Bring these into the circuit: any of passives, modules and packages, or all."
through = listed("--through", "WHAT,...", _THROUGH)
parts = click.option(
    "--parts",
    "part_folders",
    type=click.Path(),
    metavar="DIR",
    multiple=True,
    help="A further folder or zip file that holds parts and package models. May be repeated.",
)
force = flag("--force", "Overwrite edited and foreign files, and take names from other sources.")
strict = flag("--strict", "Treat warnings as errors.")
ibs = flag("--ibs", "In folders, treat .ibs files as sources too, not only as parts.")
zips = flag("--zips", "Open the .zip files that are found in folders and in other zips.")
_JOBS = "The number of worker processes.  [default: all cores]"
jobs = click.option("--jobs", "-j", type=click.IntRange(1), metavar="N", default=_cores, help=_JOBS)
_TOLERANCE = (
    "The largest difference in S-parameters that verification accepts. "
    f" [default: {TOLERANCE:g}, or {APPROXIMATE_TOLERANCE:g} for an approximate SPICE export]"
)
tolerance = valued("--tolerance", "FLOAT", _TOLERANCE, default=TOLERANCE)
