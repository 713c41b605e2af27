"""`report`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from emdkit.html_report.pages import groups_page, report_page
from emdkit.options import Folders, through_words
from emdkit.pipeline.loading import FilePath, Readable, load_checked, reporting
from emdkit.pipeline.pairing import with_siblings
from emdkit.pipeline.proving import compare
from emdkit.syntax.file_names import is_zip
from emdkit_core.diagnostics import Code, Fault, Origin, UsageError
from emdkit_core.diagnostics.boundary import public
from emdkit_core.model.document import Document
from emdkit_core.verify.verdicts import Verification

_SIGNATURE = b'<meta name="generator" content="emdkit">'


@public
def report(
    source: Readable,
    file: FilePath,
    *,
    against: Readable | None = None,
    component: str | None = None,
    force: bool = False,
    through: str | Iterable[str] = (),
    group: str | None = None,
    against_group: str | None = None,
    part_folders: Folders = (),
) -> Verification | None:
    """Write a self-contained HTML page of a source.

    With `against`, its curves are overlaid, and the result of verifying against it is returned.
    Without `force`, only an earlier report is overwritten. A source is never overwritten.
    Passive parts are always shown in their nets. `through` adds modules or packages, and is also
    passed to the verification.
    `group` is shown in place of the first. The curves of `against_group`, another group of the
    same module, are overlaid without a verification.
    """
    if against is not None and (group is not None or against_group is not None):
        raise UsageError(
            "--against compares whole files, so it takes no --group or --against-group"
        )
    words = through_words(through)
    new = [document := load_checked(source, component, part_folders)]
    old = [] if against is None else [load_checked(against, part_folders=part_folders)]
    with reporting(document):
        _check_target(Path(file), [*new, *old], force)
        proof = None
        if old:
            new, old = with_siblings(document, old[0], chosen=bool(component))
            proof = compare(old, new, None, {}, (), new_is_chosen=bool(component), through=words)
        found, renames = document.diagnostics, document.provenance.renames
        if group is None and against_group is None:
            page = report_page(new, old, proof, found, renames, words)
        else:
            page = groups_page(document, group, against_group, found, renames, words)
        _replace(Path(file), page)
    return proof


def _check_target(file: Path, documents: Sequence[Document], force: bool) -> None:
    place = Origin(str(file))
    sources = {Path(name).resolve() for each in documents for name in each.provenance.texts}
    # A source may lie in a zip file, which is then one of its parents.
    holders = {parent for source in sources for parent in source.parents if is_zip(parent.name)}
    if file.resolve() in sources | holders:
        raise Fault(Code.WOULD_OVERWRITE, "this file is a source", place, "choose another name")
    # A file that cannot be read cannot be replaced either, and that is reported then.
    with suppress(OSError), file.open("rb") as existing:
        if not force and _SIGNATURE not in existing.read(500):
            advice = "choose another name, or pass --force"
            raise Fault(Code.WOULD_OVERWRITE, "this file is not an emdkit report", place, advice)


def _replace(file: Path, text: str) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".emdkit-", dir=file.parent) as folder:
            draft = Path(folder, "page")
            draft.write_bytes(text.encode(errors="backslashreplace"))
            draft.replace(file)
    except OSError as error:
        raise Fault(
            Code.WRITE_FAILED, f"cannot write: {error.strerror}", Origin(str(file))
        ) from None
