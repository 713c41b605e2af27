"""Keeps the copies of one source from changing the package models of another.

IBIS finds a package model by its name, in any .pkg file beside the part. So two files can clash in
an output folder although their file names differ.
"""

import posixpath
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from emdkit.batch.folder import Folder, NewFile
from emdkit.readers.source.storage import list_folder, read_limited
from emdkit_core.diagnostics import Fault

_PART, _PACKAGES = ".ibs", ".pkg"
_Files = Mapping[str, NewFile]
"""The path and the hash of each file, by its name in the output folder."""


class _Contents(NamedTuple):
    defined: Mapping[str, list[list[str]]]
    """The words of each package model."""
    needed: list[str]
    """The package models that its components take from other files."""


class PackageClashes:
    """The parts and the .pkg files of one output folder. Each is read only when it matters."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._names: dict[tuple[str, str], set[str]] = {}
        """The names of the files in the output folder, by their `_group`."""
        self._listed: set[str] = set()
        self._contents: dict[str, _Contents] = {}

    def add(self, names: Iterable[str]) -> None:
        """Take note of files that are now in the output folder."""
        for name in names:
            self._names.setdefault(_group(name), set()).add(name)

    def find(self, copies: _Files, counts: Callable[[str], bool]) -> str | None:
        """A package model that would change for some part if `copies` were written.

        `counts` is false for a file of the output folder that is outdated.
        """
        for folder in sorted({posixpath.dirname(name) for name in copies}):
            if clash := next(self._clashes_in(folder, copies, counts), None):
                return clash
        return None

    def _clashes_in(
        self, folder: str, copies: _Files, counts: Callable[[str], bool]
    ) -> Iterator[str]:
        own = _among(copies, folder, _PACKAGES)
        present = self._present(folder, _PACKAGES, counts)
        replaced = {name.lower() for name in own}
        others = {name: file for name, file in present.items() if name.lower() not in replaced}
        if others:
            yield from self._changed(_among(copies, folder, _PART), own, others)
        if not _hashes(own) <= _hashes(present):
            yield from self._changed(self._present(folder, _PART, counts), present, own)

    def _changed(self, parts: _Files, packages: _Files, added: _Files) -> Iterator[str]:
        """The models of `parts` that `added` defines, unless `packages` has the same one."""
        for part in parts.values():
            for name in self._read(part).needed:
                known = self._definitions(name, packages)
                if any(each not in known for each in self._definitions(name, added)):
                    yield name

    def _definitions(self, name: str, files: _Files) -> list[list[list[str]]]:
        defined = (self._read(file).defined for file in files.values())
        return [models[name] for models in defined if name in models]

    def _present(self, folder: str, suffix: str, counts: Callable[[str], bool]) -> _Files:
        if folder not in self._listed:
            self._listed.add(folder)
            self.add(posixpath.join(folder, n) for n in list_folder(self._folder.path / folder))
        names = filter(counts, sorted(self._names.get((folder.lower(), suffix), ())))
        hashes = {name: self._folder.digest(name) for name in names}
        return {name: NewFile(self._folder.path / name, sha) for name, sha in hashes.items() if sha}

    def _read(self, file: NewFile) -> _Contents:
        if file.sha not in self._contents:
            self._contents[file.sha] = _contents_of(file.staged)
        return self._contents[file.sha]


def _group(name: str) -> tuple[str, str]:
    """The folder and the extension of a file, as Windows sees them."""
    return posixpath.dirname(name).lower(), posixpath.splitext(name)[1].lower()


def _among(files: _Files, folder: str, suffix: str) -> _Files:
    return {name: file for name, file in files.items() if _group(name) == (folder.lower(), suffix)}


def _hashes(files: _Files) -> set[str]:
    return {file.sha for file in files.values()}


def _contents_of(path: Path) -> _Contents:
    # Few folders have a .pkg file, so the others are spared these imports.
    from emdkit.readers.ibs.components import components_in
    from emdkit.readers.ibs.package_search import defined_in
    from emdkit.readers.ibs.stored_part import open_stored
    from emdkit.readers.ibs.tables import wording

    try:
        source = open_stored(path, {path.as_posix(): read_limited(path)})
    except Fault:
        return _Contents({}, [])
    defined = {name: wording(found[0].blocks) for name, found in defined_in(source).items()}
    components = components_in(source.blocks, source.file)
    used = (name for component in components for name in component.package_names())
    return _Contents(defined, [name for name in used if name not in defined])
