"""Decides which sources of a run are the same as sources that the output folder already knows."""

import os
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import takewhile
from pathlib import Path
from posixpath import basename

from emdkit.batch.discovery import Found
from emdkit.batch.manifest import UNKNOWN, Identity, Manifest
from emdkit.readers.source.locating import current_digest, input_key, real_path, seen_from
from emdkit.readers.source.storage import is_gone
from emdkit.syntax.file_names import is_zip, legal_stem


class Identities:
    """A file is the same source if it is in the same place, or if its namesake is gone.

    Locations are relative, so a project can be moved or copied together with its output folder,
    and then gives the same manifest on every machine.
    """

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self._folder, self._manifest = real_path(folder), manifest
        self._seen_from_folder = cache(lambda path: seen_from(self._folder, real_path(path)))
        self._hashes: dict[Identity, set[str | None]] = defaultdict(set)
        self._owners = {key.source for key in manifest.superseded}
        for key, entry in manifest.entries.items():
            self._hashes[key.source].add(entry.conversion.sha256)
            if entry.holds:
                self._owners.add(key.source)

    def of(self, source: Found) -> Identity:
        if source.is_in_memory:
            return Identity(source.name, source.folder, None)
        # A link keeps its own name, because it is the same source when it is pointed elsewhere.
        folder = Path(self._seen_from_folder(source.path.parent))
        return Identity(source.name, source.folder, (folder / source.path.name).as_posix())

    def renamed(self, sources: Sequence[Found]) -> dict[Identity, Identity]:
        """The present identity of each source that the manifest knows under another one."""
        present = {self.of(source): source for source in sources}
        absent = defaultdict(list)
        for known in sorted({*self._hashes, *self._owners} - present.keys(), key=repr):
            absent[basename(known.name).lower()].append(known)
        names: dict[Identity, Identity] = {}
        for identity, source in present.items():
            name = legal_stem(source.name) if source.is_in_memory else basename(source.name)
            namesakes = [known for known in absent[name.lower()] if known not in names]
            earlier = self._earlier(identity, source, namesakes)
            names.update(dict.fromkeys(earlier, identity))
        return names

    def _earlier(self, now: Identity, source: Found, namesakes: list[Identity]) -> list[Identity]:
        """Which of `namesakes` are this source. At most one of them owns files."""
        if source.is_in_memory:
            same = [known for known in namesakes if known.location == UNKNOWN]
        else:
            same = [known for known in namesakes if self._is_same_file(known, now)]
            gone = [known for known in namesakes if _name_fits(known, now) and self._is_gone(known)]
            if len(gone) > 1:
                sha = current_digest(source.path.parent, input_key(".", source.path.name))
                gone.sort(key=lambda known: (sha not in self._hashes[known], -_overlap(known, now)))
            same += gone
        without_files = [known for known in same if known not in self._owners]
        if now in self._owners:
            return without_files
        owners = [known for known in same if known in self._owners and _share_folder(known, now)]
        return without_files + owners[:1]

    def _is_gone(self, known: Identity) -> bool:
        if known.location is None:
            return False
        return known.location == UNKNOWN or is_gone(Path(self._folder, known.location))

    def _is_same_file(self, known: Identity, now: Identity) -> bool:
        if not known.location or self._is_gone(known) or self._is_gone(now):
            return False
        return _share_folder(known, now) and self._real(known) == self._real(now)

    def _real(self, source: Identity) -> str:
        return os.path.normcase(os.path.realpath(Path(self._folder, source.location or "")))


def _name_fits(known: Identity, now: Identity) -> bool:
    """A file that was converted beside a namesake has the end of its path in its name."""
    is_path_end = "/" in known.name and f"/{now.location}".endswith(f"/{known.name}")
    return _without_zips(known.name) == _without_zips(now.name) or is_path_end


def _without_zips(name: str) -> list[str]:
    """A zip file may be renamed or unpacked, just as a folder may be moved."""
    return [part for part in name.split("/") if not is_zip(part)]


def _share_folder(first: Identity, second: Identity) -> bool:
    return first.folder.lower() == second.folder.lower()


def _overlap(first: Identity, second: Identity) -> int:
    """The number of names that two locations have in common at their ends."""
    ends = (reversed((each.location or "").split("/")) for each in (first, second))
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(*ends, strict=False))))
