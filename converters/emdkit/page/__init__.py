"""The HTML report of a source, and the index of a converted library."""

import os
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from emdkit.batch.results import Conversion
from emdkit.comparing import compare
from emdkit.loading import FilePath, Readable, reporting, sound
from emdkit.page.content import module_views
from emdkit.pairing import with_siblings
from emdkit_core.codes import Code
from emdkit_core.diagnostics import Diagnostic, Fault, Origin, counted, listing
from emdkit_core.model import Document, Rename
from emdkit_core.quantities import TOLERANCE, rounded
from emdkit_core.verdicts import Verification

_SIGNATURE = b'<meta name="generator" content="emdkit">'


def report(
    source: Readable,
    file: FilePath,
    *,
    against: Readable | None = None,
    component: str | None = None,
    force: bool = False,
) -> Verification | None:
    """Write a self-contained HTML page of a source.

    With `against`, its curves are overlaid, and the result of verifying against it is returned.
    Only an earlier report is replaced, unless `force` is set; a source never is.
    """
    new = [document := sound(source, component)]
    old = [] if against is None else [sound(against)]
    with reporting(document):
        _check_target(Path(file), [*new, *old], force)
        proof = None
        if old:
            new, old = with_siblings(document, old[0], chosen=bool(component))
            proof = compare(old, new, TOLERANCE, {}, (), of_new_alone=bool(component))
        _replace(
            Path(file), _page(new, old, proof, document.diagnostics, document.provenance.renames)
        )
    return proof


def conversion_page(
    source: Document,
    written: list[Document] | None,
    proof: Verification | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
) -> str:
    """The result over its source, or the source alone if the result is no whole module."""
    if written and all(module.pins for each in written for module in each.modules):
        return _page(written, [source], proof, diagnostics, renames)
    return _page([source], [], proof, diagnostics, renames)


def index_page(results: Sequence[Conversion]) -> str:
    def rank(result: Conversion) -> int:
        return (
            0
            if result.status == "failed"
            else 1
            if not result.ok
            else 3
            if result.status == "skipped"
            else 2
        )

    rows = [
        {
            "result": result,
            "link": next(
                (quote(os.fsencode(name)) for name in result.outputs if name.endswith(".html")),
                "",
            ),
            "errors": [each for each in result.diagnostics if each.severity == "error"],
            "warnings": sum(
                1 + each.repeats for each in result.diagnostics if each.severity == "warning"
            ),
        }
        for result in sorted(results, key=rank)
    ]
    return _templates().get_template("index.html").render(rows=rows)


def _page(
    new: Sequence[Document],
    old: Sequence[Document],
    proof: Verification | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
) -> str:
    views = module_views(new, old, proof)
    return (
        _templates()
        .get_template("report.html")
        .render(
            title=_name(new[0]),
            against=_name(old[0]) if old else "",
            proof=proof,
            diagnostics=diagnostics,
            renames=renames,
            modules=views,
            data=[view.data for view in views],
            plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8"),
        )
    )


def _name(document: Document) -> str:
    return Path(document.provenance.path).name or document.name


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "basename": lambda file: Path(file).name,
        "counted": counted,
        "listing": listing,
        "rounded": rounded,
    }
    return environment


def _check_target(file: Path, documents: Sequence[Document], force: bool) -> None:
    place = Origin(str(file))
    if any(
        Path(read).resolve() == file.resolve()
        for each in documents
        for read in each.provenance.texts
    ):
        raise Fault(Code.WOULD_OVERWRITE, "this file is a source", place, "choose another name")
    try:
        with file.open("rb") as existing:
            if not force and _SIGNATURE not in existing.read(500):
                raise Fault(
                    Code.WOULD_OVERWRITE,
                    "this file is no emdkit report",
                    place,
                    "choose another name, or pass --force",
                )
    except OSError:
        pass  # If it cannot be written either, that is reported when it is.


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
