"""Tracks which result owns each output file, so that no source overwrites another one's files."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from emdkit.batch.folder import Folder, NewFile
from emdkit.batch.manifest import NAME, Entry, Identity, Key
from emdkit.batch.package_clashes import PackageClashes
from emdkit.batch.staging import Job, Staged
from emdkit.pipeline.rendering import Placement
from emdkit.readers.source.locating import open_places, real_path
from emdkit_core.diagnostics import Code, Fault, Log

_TAKE_OVER = "pass --force to take the name over, or convert into separate folders"


class Claims:
    """The owners of the files in one output folder. File names are keys in lower case."""

    def __init__(self, sources: Mapping[Identity, Path], folder: Folder, *, force: bool) -> None:
        self._folder, self._manifest, self._force = folder, folder.manifest, force
        self._sources = sources
        self._input_files = set(map(real_path, sources.values()))
        self._owners: dict[str, dict[Key, tuple[str, str]]] = defaultdict(dict)
        """The results that use each file, with the exact name and the hash that each expects."""
        self._main_owners: dict[str, list[Key]] = defaultdict(list)
        self._vacated: set[Key] = set()
        """The results whose main file is gone. They keep no other source from using a name."""
        self._leftovers: dict[str, str] = {}
        """The name of the source that no longer yields each of these files."""
        self._waiting: set[Key] = set()
        """The results whose source this run has yet to convert again."""
        self._expiring: set[str] = set()
        """The files that only the results to be updated hold. Unless written again, they go."""
        self._packages = PackageClashes(folder)
        self.reserved = {NAME: "the manifest"}
        """The names that no source may use, each with its use in words."""

    def load(self, due: Collection[Key], unchanged_inputs: Callable[[Entry], set[str]]) -> None:
        """Read the manifest. `unchanged_inputs` gives the hashes of an entry's unchanged inputs.

        A `due` source keeps only its main file and its copies of those inputs. It may share its
        other files with a source that comes first, and that one must be able to update them.
        """
        renewed = {(key.source, key.to) for key in due}
        for entry in self._manifest.sorted_entries():
            key, main = entry.key, entry.main_file
            if main:
                self._main_owners[main.lower()].append(key)
            files = {name: sha for name, sha in entry.holds.items() if self._is_latest(name, sha)}
            if main not in files or self._folder.digest(main) is None:
                self._vacated.add(key)
            elif (key.source, key.to) in renewed:
                self._waiting.add(key)
                kept = unchanged_inputs(entry)
                self._claim(key, {name: sha for name, sha in files.items() if sha in kept})
            else:
                self._claim(key, files)
        for key, left in self._manifest.superseded.items():
            if key not in due:
                self._claim(key, self._existing(left))
        files_of, results = self._manifest.files_of, self._manifest.entries.keys()
        self._expiring = {name for key in due for name in files_of(key)}
        for key in (results | self._manifest.superseded.keys()) - set(due):
            self._expiring -= files_of(key).keys()

    def _is_latest(self, name: str, sha: str) -> bool:
        """False if emdkit has written another file under this name since."""
        return self._manifest.written.get(name, sha) == sha

    def _existing(self, files: Mapping[str, str]) -> dict[str, str]:
        latest = (name for name, sha in files.items() if self._is_latest(name, sha))
        return {name: files[name] for name in latest if self._folder.digest(name) is not None}

    def _claim(self, key: Key, files: Mapping[str, str]) -> None:
        for name, sha in files.items():
            self._owners[name.lower()][key] = name, sha

    def free_placement(self, own: Key, job: Job, staged: Staged, log: Log) -> Placement:
        """The job's own placement if its file names are free, or else the next one to try."""
        self._input_files.update(map(real_path, staged.read_files))
        if not staged.conversion.outputs:
            return job.placement
        main = job.source.placed(staged.models[0])
        namesakes = [key for key in self._main_owners[main.lower()] if key not in self._vacated]
        giving_way = {own, *(key for key in namesakes if self._may_replace(own, key))}
        # Two sources have one main file only in an old folder, and only if its bytes are the same.
        if own not in namesakes and (rivals := [k for k in namesakes if k not in giving_way]):
            advice = None if rivals[0].source in self._sources else _TAKE_OVER
            return _numbered(job.placement, main, _described(rivals[0], own), log, advice)
        for name, sha in staged.conversion.outputs.items():
            target = job.source.placed(name)
            rival = self._rival(own, target, sha, giving_way)
            placement = self._avoid_clash(job, target, sha, rival, name in staged.copies, log)
            if placement != job.placement:
                return placement
        if not job.placement.apart and (problem := self._mix_up(job, staged, giving_way)):
            log.add(Code.NAME_CLASH, f"{problem}, so the parts go into their own folder")
            return job.placement._replace(apart=True)
        return job.placement

    def _mix_up(self, job: Job, staged: Staged, giving_way: Collection[Key]) -> str:
        """How a copy could be taken for another file, in words for a message. Empty if none can."""
        copies = {
            job.source.placed(name): NewFile(job.stage / name, sha)
            for name, sha in staged.conversion.outputs.items()
            if name in staged.copies
        }
        searched = {_place(path) for path in open_places(job.source.path.parent, staged.inputs)}
        for name in copies if searched else ():
            path = self._folder.path / name
            places = {_place(path), _place(path.with_name(f"*{path.suffix}"))}
            if places & searched and real_path(path) not in self._input_files:
                return f"the next run would take the copy {name} for the original"
        if package := self._packages.find(copies, lambda name: self._counts(name, giving_way)):
            return f"the package model {package} would change for a part in the output folder"
        return ""

    def _counts(self, name: str, giving_way: Collection[Key]) -> bool:
        """Whether a .pkg file stays in the folder, or a part there must keep its package models."""
        if self._folder.digest(name) != self._manifest.written.get(name):
            return True  # It is the user's own.
        if name.lower().endswith(".pkg"):
            return name not in self._expiring
        # A source that is waiting will look after its own parts.
        users = self._owners[name.lower()].keys() - self._waiting - set(giving_way)
        return any(key not in self._manifest.superseded for key in users)

    def _may_replace(self, own: Key, other: Key) -> bool:
        """A source may take a name from itself, and with --force from one outside this run."""
        return other.source == own.source or (self._force and other.source not in self._sources)

    def _rival(self, own: Key, target: str, sha: str, giving_way: Collection[Key]) -> str:
        """Who needs another file of this name, in words for a message. Empty if nobody does."""
        if target.lower() in self.reserved:
            return self.reserved[target.lower()]
        for key, expected in self._owners[target.lower()].items():
            if expected == (target, sha) or key in giving_way:
                continue
            if key not in self._manifest.superseded or not self._may_replace(own, key):
                return _described(key, own)
        return ""

    def _avoid_clash(
        self, job: Job, target: str, sha: str, rival: str, is_copy: bool, log: Log
    ) -> Placement:
        """A placement in which `target` would not overwrite an input or the file of `rival`."""
        placement, in_the_way = job.placement, self._folder.in_the_way(target)
        existing = real_path(self._folder.path / in_the_way) if in_the_way else None
        is_needed = existing in self._input_files and self._folder.digest(target) != sha
        is_taken = bool(rival) or is_needed
        if is_taken and is_copy and not placement.apart:
            message = f"another file is called {target}, so the parts go into their own folder"
            log.add(Code.NAME_CLASH, message)
            return placement._replace(apart=True)
        if rival and not is_copy:
            return _numbered(placement, target, rival, log)
        # Wrapped data is both the source and a copy, so it may stay where it is.
        is_source = existing == real_path(job.source.path) and not is_copy
        if is_taken or is_source:
            message = f"{target} is a source file, or a file that a source needs"
            raise Fault(Code.WOULD_OVERWRITE, message, help="choose another folder")
        return placement

    def accept(self, entry: Entry) -> None:
        """Record a result whose files are in place, and take their names from earlier owners."""
        own, main = entry.key, entry.main_file.lower()
        taken = {name.lower() for name in entry.holds}
        earlier_files = self._manifest.files_of(own)
        self._leftovers.update(dict.fromkeys(earlier_files, own.source.name))
        self._release(own)
        for key in list(self._main_owners[main]):
            if key in self._vacated or self._may_replace(own, key):
                self._release(key)
                left = self._manifest.files_of(key) if key.source == own.source else {}
                self._supersede(key, left, taken)
        for name, sha in entry.holds.items():
            for key, expected in list(self._owners[name.lower()].items()):
                is_lost = key.source == own.source or expected != (name, sha)
                if key in self._manifest.superseded and is_lost:
                    self._release(key)
                    self._supersede(key, self._manifest.superseded[key], {name.lower()})
        self._folder.record(entry)
        self._main_owners[main].append(own)
        self._claim(own, entry.holds)
        self._waiting.discard(own)
        self._expiring -= entry.holds.keys()
        self._packages.add(entry.holds)

    def _supersede(self, key: Key, files: Mapping[str, str], taken: Collection[str]) -> None:
        left = self._existing(
            {name: sha for name, sha in files.items() if name.lower() not in taken}
        )
        self._folder.supersede(key, left)
        self._claim(key, left)

    def _release(self, key: Key) -> None:
        self._vacated.discard(key)
        for name in map(str.lower, self._manifest.files_of(key)):
            self._owners[name].pop(key, None)
            if key in self._main_owners.get(name, ()):
                self._main_owners[name].remove(key)

    def is_left_over(self, name: str) -> bool:
        """Whether emdkit wrote this file for a result that another one has replaced since."""
        if name not in self._manifest.written or self._folder.digest(name) is None:
            return False
        is_used = any(key not in self._manifest.superseded for key in self._owners[name.lower()])
        return not is_used and name.lower() not in self.reserved

    def remove_leftovers(self) -> dict[str, list[str]]:
        """Remove the files that no source needs any more. Returns them by the source's name."""
        manifest = self._manifest
        held = [
            *(entry.holds for entry in manifest.entries.values()),
            *manifest.superseded.values(),
        ]
        needed = {name.lower() for files in held for name in files}
        # An output may be the source of another result.
        sources = (key for key, entry in manifest.entries.items() if entry.holds)
        needed.update((key.source.location or "").lower() for key in sources)
        removed = defaultdict(list)
        for name, source in self._leftovers.items():
            if name.lower() in needed or real_path(self._folder.path / name) in self._input_files:
                continue
            if self._folder.remove(name):
                removed[source].append(name)
        return removed


def _place(path: Path) -> str:
    return str(real_path(path)).lower()


def _numbered(
    placement: Placement, target: str, rival: str, log: Log, advice: str | None = None
) -> Placement:
    if placement.number == 1:
        log.add(Code.NAME_CLASH, f"{target} belongs to {rival}, so a number is added", help=advice)
    return placement._replace(number=placement.number + 1)


def _described(rival: Key, own: Key) -> str:
    name = rival.source.name
    if rival.source.location is None:
        name = f"the document {name}"
    elif rival.source != own.source and name == own.source.name:
        name = f"another {name}"
    return f"{name} (--to {rival.to})"
