"""One batch run: converts the sources that have changed, and moves their files into place."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from fnmatch import fnmatchcase
from functools import cache, partial
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import asdict, evolve

from emdkit.batch.claims import Claims
from emdkit.batch.discovery import Found
from emdkit.batch.failures import fault_of, write_fault
from emdkit.batch.folder import Folder, NewFile
from emdkit.batch.identities import Identities
from emdkit.batch.manifest import Entry, Identity, Key, key_of
from emdkit.batch.staging import Job, Staged, failed, stage
from emdkit.batch.workers import Workers
from emdkit.formats import format_of, plug_in_versions
from emdkit.options import Options
from emdkit.readers.source.locating import current_digest, seen_from
from emdkit.results import CHANGES, Conversion, with_places
from emdkit.version import __version__
from emdkit.wrapping.request import Request
from emdkit_core.diagnostics import Code, Fault, Log
from emdkit_core.model.document import Document

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_TRIES = 1000
_INDEX = "index.html"
_SCRIPTS_PREFIX = "emdkit-report-"
"""A hash follows, so that a page from an older emdkit keeps the scripts that it was made for."""


class Run:
    """Commits the sources in their given order, so the number of workers changes nothing."""

    def __init__(
        self,
        sources: Sequence[Found],
        folder: Folder,
        options: Options,
        *,
        force: bool,
        wrapping: Request | None = None,
    ) -> None:
        """With `wrapping`, the only source is the module that it builds."""
        self._sources, self._folder, self._options = sources, folder, options
        self._force, self._wrapping = force, wrapping
        self._entries = folder.manifest.entries
        identities = Identities(folder.path, folder.manifest)
        folder.rename(identities.renamed(sources))
        plain_options = asdict(options)
        if wrapping:
            base = wrapping.source.parent
            plain_options["wrap"] = wrapping.to_json(partial(seen_from, base))
        self._keys: dict[str, Key] = {}
        for each in sources:
            # As seen from the source, so that a project can move together with its parts.
            folders = [seen_from(each.path.parent, Path(name)) for name in options.part_folders]
            own_options = {**plain_options, "part_folders": folders}
            self._keys[each.name] = key_of(identities.of(each), own_options)
        self._earlier: dict[Identity, list[Key]] = defaultdict(list)
        """The entries that each source has for this format, with any options."""
        for key in self._entries:
            if key.to == options.to:
                self._earlier[key.source].append(key)
        self._paths = {self._keys[source.name].source: source.path for source in sources}
        self._claims = Claims(self._paths, folder, force=force)
        self._input_digest = cache(current_digest)
        self._is_library = len(sources) > 1 or not all(source.is_named for source in sources)
        self._wants_index = options.report and self._is_library

    def conversions(
        self, jobs: int = 1, executor: "Executor | None" = None, document: Document | None = None
    ) -> Generator[Conversion, None, None]:
        """The result for each source, in order. A given `document` replaces the only source."""
        self._reserve_index()
        settled = {s.name: None if document else self._settled(s) for s in self._sources}
        due = [source for source in self._sources if not settled[source.name]]
        self._claims.load({self._keys[source.name] for source in due}, self._unchanged_inputs)
        work = [
            Job(
                s,
                self._folder.new_stage(),
                self._options,
                document=document,
                wrapping=self._wrapping,
                scripts=_scripts().name if self._wants_index else "",
            )
            for s in due
        ]
        with Workers(stage, _crashed, jobs, executor) as workers:
            finished = zip(work, workers.results(work), strict=True)
            for source in self._sources:
                conversion = settled[source.name] or self._finish(*next(finished), workers.run)
                self._forget_earlier_failures(source)
                yield evolve(conversion, directory=self._folder.path)

    def tidy_up(self, results: Sequence[Conversion]) -> list[Conversion]:
        """Remove leftovers and update the index. Returns `results` with these changes added.

        This comes last, because any source of the run may still need a leftover.
        """
        removed = self._claims.remove_leftovers()
        final = [evolve(r, removed=(*r.removed, *removed.get(r.source, ()))) for r in results]
        if final and _INDEX in self._claims.reserved:
            from emdkit.html_report.pages import index_page

            page = index_page([each.conversion for each in self._folder.manifest.sorted_entries()])
            start = len(self._folder.changes)
            self._folder.put(_INDEX, page.encode(errors="backslashreplace"))
            # The index belongs to no source, but it must be listed somewhere.
            replaced = self._changes_since(start)["replaced"]
            final[-1] = evolve(final[-1], replaced=final[-1].replaced + replaced)
        return final

    def _changes_since(self, start: int) -> dict[str, Any]:
        changes = self._folder.changes[start:]
        return {kind: tuple(each.name for each in changes if each.kind == kind) for kind in CHANGES}

    def _reserve_index(self) -> None:
        """Reserve the name of the index page if one is wanted, or if an old one needs updating."""
        written = self._folder.manifest.written.get(_INDEX)
        if any(_INDEX in entry.holds for entry in self._entries.values()):
            if self._wants_index:
                message = f"{_INDEX} is already the report of a source"
                raise Fault(Code.WOULD_OVERWRITE, message, help="choose another folder")
        elif self._wants_index or (written is not None and written == self._folder.digest(_INDEX)):
            self._folder.check_replaceable(_INDEX)
            self._claims.reserved[_INDEX] = "the index page"

    def _settled(self, source: Found) -> Conversion | None:
        """The result for a source that is skipped or unchanged. None if it must be converted."""
        key = self._keys[source.name]
        if source.skipped:
            conversion = Conversion(source=source.name, status="skipped", reason=source.skipped)
            if not any(self._entries[other].holds for other in self._earlier[key.source]):
                self._folder.record(Entry(key, conversion, __version__))
            return conversion
        entry = self._entries.get(key)
        if entry and self._is_up_to_date(entry, source.path):
            conversion = with_places(entry.conversion, lambda file: str(source.path.parent / file))
            return evolve(conversion, status="unchanged")
        return None

    def _is_up_to_date(self, entry: Entry, path: Path) -> bool:
        formats = {*entry.plug_ins, self._options.to}
        if own_format := format_of(path.name):
            formats.add(own_format.name)
        had_clash = any(each.code == Code.NAME_CLASH.label for each in entry.conversion.diagnostics)
        shares_scripts = any(fnmatchcase(name, f"{_SCRIPTS_PREFIX}*.js") for name in entry.holds)
        return (
            entry.conversion.status == "converted"
            and entry.version == __version__
            and shares_scripts == self._wants_index
            and not (self._force and had_clash)
            and plug_in_versions(formats) == entry.plug_ins
            and all(self._input_digest(path.parent, k) == sha for k, sha in entry.inputs.items())
            and all(self._folder.digest(name) == sha for name, sha in entry.holds.items())
        )

    def _unchanged_inputs(self, entry: Entry) -> set[str]:
        """Their hashes. Empty after an upgrade, which may change how an input is copied."""
        base = self._paths[entry.key.source].parent
        inputs = entry.inputs if entry.version == __version__ else {}
        return {sha for key, sha in inputs.items() if sha and self._input_digest(base, key) == sha}

    def _finish(self, job: Job, staged: Staged, run: Callable[[Job], Staged]) -> Conversion:
        """Commit a staged result. If its file names are taken, convert it again with new names."""
        log = Log(file=str(job.source.path))
        key, start = self._keys[job.source.name], len(self._folder.changes)
        try:
            for _ in range(_MOST_TRIES):
                placement = self._claims.free_placement(key, job, staged, log)
                if placement == job.placement:
                    break
                shutil.rmtree(job.stage, ignore_errors=True)
                job = job._replace(placement=placement)
                staged = run(job)
            else:
                raise Fault(Code.WOULD_OVERWRITE, "other sources use every possible output name")
            conversion = evolve(staged.conversion, outputs=self._commit(job, staged, log))
        except (Fault, OSError) as error:
            log.record(write_fault(error) if isinstance(error, OSError) else error)
            conversion = evolve(staged.conversion, status="failed", outputs={})
        finally:
            shutil.rmtree(job.stage, ignore_errors=True)
        conversion = evolve(conversion, diagnostics=(*conversion.diagnostics, *log.diagnostics()))
        self._record(job, staged, conversion)
        return self._with_old_report_noted(job, evolve(conversion, **self._changes_since(start)))

    def _with_old_report_noted(self, job: Job, result: Conversion) -> Conversion:
        """The note is about this run, so it is added after the manifest has its entry."""
        if not result.outputs or not (result.created or result.replaced):
            return result
        page = str(PurePosixPath(next(iter(result.outputs))).with_suffix(".html"))
        if not self._claims.is_left_over(page):
            return result
        log = Log(file=str(job.source.path))
        log.add(Code.OUTDATED_REPORT, f"{page} is from an earlier run, and may show an old circuit")
        return evolve(result, diagnostics=(*result.diagnostics, *log.diagnostics()))

    def _commit(self, job: Job, staged: Staged, log: Log) -> dict[str, str]:
        """Move the files into the output folder, and return their hashes by their new paths."""
        if self._options.strict and log.diagnostics():
            message = "an output file needs another name, which --strict does not allow"
            raise Fault(Code.WOULD_OVERWRITE, message, help=Code.NAME_CLASH.advice)
        placed, outputs = job.source.placed, staged.conversion.outputs
        files = {placed(name): NewFile(job.stage / name, sha) for name, sha in outputs.items()}
        if files and job.scripts:
            name, sha, content = _scripts()
            files[name] = NewFile(job.stage / name, sha)
            if self._folder.digest(name) != sha:
                files[name].staged.write_bytes(content)
        self._folder.commit(job.stage, files, [placed(name) for name in staged.models])
        return {target: file.sha for target, file in files.items()}

    def _record(self, job: Job, staged: Staged, conversion: Conversion) -> None:
        key = self._keys[job.source.name]
        entry = Entry(
            key,
            with_places(conversion, lambda file: seen_from(job.source.path.parent, Path(file))),
            version="" if job.document else __version__,
            inputs=staged.inputs,
            holds=conversion.outputs,
            plug_ins=staged.plug_ins,
        )
        if conversion.outputs:
            self._claims.accept(entry)
        elif earlier := self._entries.get(key):
            self._folder.record(entry._replace(holds=earlier.holds, inputs=earlier.inputs))
        # A single file that fails must leave nothing behind, not even a manifest.
        elif self._entries or self._is_library:
            self._folder.record(entry)

    def _forget_earlier_failures(self, source: Found) -> None:
        """Drop the entries of other options that have no files. The latest run says more."""
        own, manifest = self._keys[source.name], self._folder.manifest
        for key in self._earlier[own.source]:
            if key != own and key in self._entries and not self._entries[key].holds:
                self._folder.supersede(key, manifest.files_of(key))


class _Scripts(NamedTuple):
    name: str
    sha: str
    content: bytes


@cache
def _scripts() -> _Scripts:
    """The file that the reports of a library share."""
    from emdkit.html_report.pages import shared_scripts

    content = shared_scripts()
    sha = sha256(content).hexdigest()
    return _Scripts(f"{_SCRIPTS_PREFIX}{sha[:8]}.js", sha, content)


def _crashed(job: Job, error: BaseException) -> Staged:
    return Staged(failed(job.source, fault_of(error)))
