"""The sources that some arguments name: files, folders and wildcards."""

import glob
import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from emdkit.formats import format_of
from emdkit.loading import FilePath
from emdkit_core.naming import Namespace


class Found(NamedTuple):
    path: Path
    name: str
    """Its path below the folder that it was found in, made unique among the sources."""
    folder: str = ""
    """The folder part of that path."""
    is_named: bool = True
    """False if it merely lay in a folder, so that it may turn out to be no source at all."""
    skipped: str = ""
    """Why it is no source, if that is plain from its name."""


def discover(
    arguments: Iterable[FilePath], *, ibs: bool = False, ignore: Collection[Path] = ()
) -> list[Found]:
    """Each file once, in a fixed order. In folders, the resolved paths `ignore` are not seen."""
    found: dict[str, Found] = {}
    for argument in (os.fspath(each) for each in arguments):
        is_pattern = not os.path.lexists(argument) and any(sign in argument for sign in "*?[")
        matches = sorted(glob.glob(argument, recursive=True)) if is_pattern else []  # noqa: PTH207
        for path in map(Path, matches or [argument]):
            is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises on a bad name)
            for each in _walk(path, ibs, ignore) if is_folder else [Found(path, path.name)]:
                key = os.path.realpath(each.path) if "\0" not in argument else argument
                if key not in found or (each.is_named and found[key].skipped):
                    found[key] = each
    names = Namespace(limit=1 << 15, separator=" #")
    return [each._replace(name=names.claim(each.name)) for each in found.values()]


def _walk(root: Path, ibs: bool, ignore: Collection[Path]) -> Iterator[Found]:
    unreadable: list[OSError] = []
    for place, folders, files in os.walk(root, onerror=unreadable.append):
        here = Path(place)
        real, below = here.resolve(), PurePosixPath(here.relative_to(root).as_posix())
        folders[:] = sorted(
            name for name in folders if name[0] != "." and real / name not in ignore
        )
        folder = "" if here == root else str(below)
        for name in sorted(name for name in files if name[0] != "." and real / name not in ignore):
            yield Found(here / name, str(below / name), folder, False, _why_skipped(name, ibs))
        for name in folders:
            if (here / name).is_symlink():
                yield Found(here / name, str(below / name), folder, False, "a link to a folder")
    for error in unreadable:
        yield Found(Path(error.filename), Path(error.filename).relative_to(root).as_posix())


def _why_skipped(name: str, ibs: bool) -> str:
    own_format = format_of(name)
    if own_format is None:
        return "no IBIS file"
    if own_format.name == "ibs":
        return "" if ibs else "a part; --ibs converts its packages"
    return "serves another file" if own_format.companion else ""
