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


def _own(name: str, suffixes: str, reader: str, writer: str, **traits: bool) -> Format:
    read = f"emdkit.readers.{reader}" if reader else None
    write = f"emdkit.writers.{writer}" if writer else None
    return Format(name, tuple(suffixes.split()), read, write, **traits)


_BUILT_IN = (
    _own("emd", ".emd", "emd:read", "emd:write", delivery=True),
    _own("ems", ".ems", "emd:read_ems", "", companion=True, delivery=True),
    _own("yaml", ".yaml .yml", "yaml:read", "yaml:write"),
    _own("ims", ".ims", "ibs:read_ims", "ims:write", companion=True, delivery=True),
    _own("ebd", ".ebd", "ebd:read", "ebd:write"),
    _own("pkg", ".pkg", "pkg:read", ""),
    _own("ibs", ".ibs", "ibs:read", "", companion=True),
    _own("iss", ".iss .ckt .sp", "iss:read", "iss:write", companion=True),
    _own("spice", "", "", "spice:write"),
    _own("touchstone", "", "", "touchstone:write"),
)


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
