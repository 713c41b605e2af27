"""The one table of formats. Other packages add to it by the entry point `emdkit.formats`."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from emdkit_core.diagnostics import UsageError

ENTRY_POINT = "emdkit.formats"


class Format(NamedTuple):
    """A file format. `reader` and `writer` are functions, or `module:function` to import late."""

    name: str
    """What `--to` calls it."""
    suffixes: tuple[str, ...] = ()
    """The extensions that it is read from, in lower case with the dot."""
    reader: Callable[..., Any] | str | None = None
    """Takes a `Source` and returns a `Document`."""
    writer: Callable[..., Any] | str | None = None
    """Takes a `Document` and fills an `Output`."""
    companion: bool = False
    """Its files serve other files, so in a folder they are no sources."""
    delivery: bool = False
    """Other tools must accept its files, so `check` fails on slips that reading forgives."""


_BUILT_IN = (
    Format("emd", (".emd",), "emdkit.readers.emd:read", "emdkit.writers.emd:write", delivery=True),
    Format("ems", (".ems",), "emdkit.readers.emd:read_ems", companion=True, delivery=True),
    Format("yaml", (".yaml", ".yml"), "emdkit.readers.yaml:read", "emdkit.writers.yaml:write"),
    Format("ims", (".ims",), "emdkit.readers.ibs:read_ims", "emdkit.writers.ims:write", True, True),
    Format("ebd", (".ebd",), "emdkit.readers.ebd:read", "emdkit.writers.ebd:write"),
    Format("pkg", (".pkg",), "emdkit.readers.pkg:read"),
    Format("ibs", (".ibs",), "emdkit.readers.ibs:read", companion=True),
    Format("iss", (".iss", ".ckt", ".sp"), "emdkit.readers.iss:read", "emdkit.writers.iss:write", True),
    Format("spice", writer="emdkit.writers.spice:write"),
    Format("touchstone", writer="emdkit.writers.touchstone:write"),
)  # fmt: skip


def formats() -> Iterator[Format]:
    """Built-in formats, then plug-ins, which are looked for only if the caller gets that far."""
    yield from _BUILT_IN
    yield from _plug_ins()


@cache
def _plug_ins() -> tuple[Format, ...]:
    from importlib.metadata import entry_points

    found = []
    for point in sorted(entry_points(group=ENTRY_POINT), key=lambda point: point.name):
        try:
            found.append(Format(*point.load()))
        except Exception as error:
            raise UsageError(f"the plug-in {point.value} does not load: {error}") from error
    return tuple(found)


def format_of(file: str) -> Format | None:
    """The format that reads a file of this name."""
    name = file.lower()
    return next((each for each in formats() if each.reader and name.endswith(each.suffixes)), None)


def format_named(name: str) -> Format:
    """The format that `--to name` writes."""
    for each in formats():
        if each.name == name and each.writer:
            return each
    known = ", ".join(each.name for each in formats() if each.writer)
    raise UsageError(f"there is no format {name!r} to write; choose from {known}")


def resolve(function: Callable[..., Any] | str | None) -> Callable[..., Any]:
    if callable(function):
        return function
    module, _, name = str(function).partition(":")
    loaded: Callable[..., Any] = getattr(import_module(module), name)
    return loaded
