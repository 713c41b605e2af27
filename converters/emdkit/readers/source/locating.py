"""Finds input files, with the letter case and the slashes of any system."""

import os
import sys
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path

from emdkit.readers.source.storage import is_file, list_folder, read_limited
from emdkit_core import limits
from emdkit_core.diagnostics import Fault


def locate(folder: Path, reference: str) -> Path | None:
    """The file at `reference`, in any letter case, or else the file at its longest end.

    An absolute path means nothing on another machine, and variables are never read from the
    environment. So for `C:/typ/x.s2p` or `$DIR/typ/x.s2p` this tries `typ/x.s2p`, then `x.s2p`.
    """
    if found := locate_as_written(folder, reference):
        return found
    return next(filter(None, (_walk(folder, end) for end in _ends(reference))), None)


def _ends(reference: str) -> list[list[str]]:
    """The ends of a path that stay in a folder, longest first."""
    parts = path_parts(reference)[-limits.NESTING_DEPTH :]
    ends = (parts[start:] for start in range(len(parts)))
    return [end for end in ends if ".." not in end and ":" not in "".join(end[:-1])]


def locate_as_written(folder: Path, reference: str) -> Path | None:
    """The file at a relative path, in any letter case."""
    parts = path_parts(reference)
    is_relative = parts and reference[0] not in "/\\" and ":" not in parts[0]
    return _walk(folder, parts) if is_relative else None


def real_path(path: Path | str) -> Path:
    """`path` with its links followed. A bad name or a loop of links fails only when it is read."""
    return Path(path if "\0" in str(path) else os.path.realpath(path))


def seen_from(base: Path, path: Path) -> str:
    """The path that leads from the folder `base` to `path`. It is absolute on another drive."""
    try:
        relative = Path(os.path.relpath(path, base))
        # If `base` is a link, `..` leads to the parent of its target.
        if ".." in relative.parts and real_path(base / relative) != real_path(path):
            relative = Path(os.path.relpath(real_path(path), real_path(base)))
    except ValueError:
        return path.absolute().as_posix()
    return relative.as_posix()


def path_parts(reference: str) -> list[str]:
    return [part for part in reference.replace("\\", "/").split("/") if part not in ("", ".")]


def _walk(path: Path, parts: list[str]) -> Path | None:
    try:
        for part in parts:
            path /= _stored_name(path, part)
        return path if is_file(path) else None
    except (OSError, ValueError):
        return None


def _stored_name(folder: Path, name: str) -> str:
    """`name` as the folder spells it, so that copies and warnings are the same on every system."""
    if (folder / name).exists():
        # Listing a large folder for each reference is slow, so avoid it where possible.
        if name == name.swapcase() or not (folder / name.swapcase()).exists():
            return name
        if sys.platform == "win32":
            stored = real_path(folder / name).name
            return stored if stored.lower() == name.lower() else name  # A link has another name.
    names = [each for each in list_folder(folder) if each.lower() == name.lower()]
    return names[0] if names and name not in names else name


def names_in(folder: Path, suffix: str) -> list[str]:
    return [name for name in list_folder(folder) if Path(name).suffix.lower() == suffix]


def listing_digest(names: list[str]) -> str:
    return sha256(os.fsencode("/".join(names))).hexdigest()


def input_key(folder: str, reference: str) -> str:
    """How a manifest names a file that was looked for. `*.pkg` means the list of such files."""
    return f"{folder}|{reference}"


def open_places(base: Path, inputs: Mapping[str, str | None]) -> Iterator[Path]:
    """Where a source in `base` would read a new file. `*.pkg` stands for any such file."""
    for key, digest in inputs.items():
        folder, _, reference = key.partition("|")
        if digest is None or reference.startswith("*."):
            for parts in (path_parts(reference), *_ends(reference)):
                yield Path(base, folder, *parts)


def current_digest(base: Path, key: str) -> str | None:
    """The hash that a reader would now record under an `input_key`, for a source in `base`."""
    folder, _, reference = key.partition("|")
    if reference.startswith("*."):
        return listing_digest(names_in(base / folder, reference[1:]))
    path = locate(base / folder, reference)
    try:
        return sha256(read_limited(path)).hexdigest() if path else None
    except Fault:
        return ""
