"""`write`, `convert` and `convert_all`."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import evolve

from emdkit.api.keywords import Keywords
from emdkit.batch.discovery import Found, discover
from emdkit.batch.folder import Folder
from emdkit.batch.manifest import NAME
from emdkit.batch.run import Run
from emdkit.options import Options, path_names
from emdkit.pipeline.loading import FilePath, checked_folders
from emdkit.readers.source.storage import is_folder
from emdkit.results import Conversion
from emdkit.wrapping.request import Request
from emdkit_core.diagnostics import Code, Fault, InputError, Log, UsageError
from emdkit_core.diagnostics.boundary import passing_errors, public_with_options
from emdkit_core.model.document import Document

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from typing_extensions import Unpack  # Python 3.10 has none, but type checkers do.

Progress = Callable[[Conversion, int, int], None]
"""Called with each result, the number of sources that are done, and the number of all."""

_public = public_with_options(Keywords.__annotations__)


@_public
def write(
    document: Document,
    directory: FilePath,
    to: str = "emd",
    *,
    force: bool = False,
    **options: "Unpack[Keywords]",
) -> Conversion:
    """Write a document into `directory`, with its parts. Raises InputError if that fails.

    `options` are the flags of `emdkit convert` as keywords, such as `verify=True`.
    """
    path = Path(document.provenance.path or document.name)
    source = Found(path, document.name or "document", is_in_memory=True)
    return convert_one(source, directory, Options(to=to, **options), force, document)


@_public
def convert(
    source: FilePath,
    directory: FilePath,
    to: str = "emd",
    *,
    force: bool = False,
    **options: "Unpack[Keywords]",
) -> Conversion:
    """Convert one file into `directory`. Raises InputError, and writes nothing, if it fails.

    `options` are the flags of `emdkit convert` as keywords, such as `verify=True`.
    """
    path = Path(source)
    if is_folder(path):
        raise UsageError(f"{path} is a folder: use convert_all")
    return convert_one(Found(path, path.name), directory, Options(to=to, **options), force)


@_public
def convert_all(
    sources: FilePath | Iterable[FilePath],
    directory: FilePath,
    to: str = "emd",
    *,
    jobs: int = 1,
    executor: "Executor | None" = None,
    ibs: bool = False,
    zips: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    **options: "Unpack[Keywords]",
) -> list[Conversion]:
    """Convert files, folders, zips and wildcards. A failed source is a result, not an exception.

    The work runs in `jobs` processes, or on `executor`, whose workers must see the same disk.
    With `ibs`, the .ibs files in folders are sources too. With `zips`, the zip files in folders
    and in other zips are opened. Raises InputError only if `directory` cannot be used.
    """
    if jobs < 1:
        raise UsageError("jobs must be 1 or more")
    arguments = path_names(sources)
    progress = passing_errors(progress) if progress else None

    def find(folder: Folder) -> list[Found]:
        real = folder.path.resolve()
        own = {real, *(real / name for name in (NAME, *folder.manifest.written))}
        return discover(arguments, ibs=ibs, zips=zips, ignore=own)

    return _run(find, directory, Options(to=to, **options), force, jobs, executor, progress)


def _run(
    find: Callable[[Folder], Sequence[Found]],
    directory: FilePath,
    options: Options,
    force: bool,
    jobs: int = 1,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    document: Document | None = None,
    wrapping: Request | None = None,
) -> list[Conversion]:
    options = evolve(options, part_folders=checked_folders(options.part_folders))
    results: list[Conversion] = []
    log = Log(file=str(directory))
    folder = Folder(Path(directory), force=force)
    try:
        with folder:
            sources = find(folder)
            run = Run(sources, folder, options, force=force, wrapping=wrapping)
            with closing(run.conversions(jobs, executor, document)) as conversions:
                for conversion in conversions:
                    results.append(conversion)
                    if progress:
                        progress(conversion, len(results), len(sources))
            results = run.tidy_up(results)
    except Fault as fault:
        log.record(fault)
    except OSError as error:
        log.add(Code.WRITE_FAILED, f"cannot write to this folder: {error.strerror or error}")
    if log.error_count:
        _note_changes(log, folder.changes)
    log.raise_errors()
    return results


def convert_one(
    source: Found,
    directory: FilePath,
    options: Options,
    force: bool,
    document: Document | None = None,
    wrapping: Request | None = None,
) -> Conversion:
    (conversion,) = _run(
        lambda _: [source], directory, options, force, document=document, wrapping=wrapping
    )
    if conversion.status == "failed":
        log = Log(file=str(directory))
        _note_changes(log, [("replaced", name) for name in conversion.replaced])
        _note_changes(log, [("removed", name) for name in conversion.removed])
        raise InputError((*conversion.diagnostics, *log.diagnostics()))
    return conversion


def _note_changes(log: Log, changes: Sequence[tuple[str, str]]) -> None:
    """An exception holds no results, so its diagnostics must list the files that changed."""
    for wanted in ("replaced", "removed"):
        if names := [name for kind, name in changes if kind == wanted]:
            log.add(Code.FILES_CHANGED, f"this run {wanted} {', '.join(names)}")
