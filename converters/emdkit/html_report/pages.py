"""Fills the HTML templates: the report of a source, and the index of a converted library."""

import os
from collections.abc import Collection, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from emdkit.html_report.content import ModuleView, group_views, module_views
from emdkit.results import Conversion
from emdkit_core.diagnostics import Diagnostic, UsageError, counted, listing, tally
from emdkit_core.model.document import Document, Rename
from emdkit_core.model.module import ModuleKind
from emdkit_core.quantities import rounded
from emdkit_core.verify.verdicts import Verification


def conversion_page(
    source: Document,
    written: list[Document] | None,
    proof: Verification | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
    through: Collection[str],
    scripts: str = "",
) -> str:
    """Report the result against its source, or only the source if the result has no pin list.

    `scripts` is the path from the page to a file of `shared_scripts`. Without it, they are inside.
    """
    kinds = {module.kind for document in written or () for module in document.modules}
    if written and ModuleKind.SETS not in kinds:
        return report_page(written, [source], proof, diagnostics, renames, through, scripts)
    return report_page([source], [], proof, diagnostics, renames, through, scripts)


def shared_scripts() -> bytes:
    """All the scripts of a report as one file, for the reports of a library to share."""
    return _templates().get_template("shared.js").render().encode()


def index_page(results: Sequence[Conversion]) -> str:
    rows = [_index_row(result) for result in sorted(results, key=_problems_first)]
    return _templates().get_template("index.html").render(rows=rows)


def _problems_first(result: Conversion) -> int:
    if result.status == "failed":
        return 0
    if not result.ok:
        return 1
    return 3 if result.status == "skipped" else 2


def _index_row(result: Conversion) -> dict[str, Any]:
    report = next((name for name in result.outputs if name.endswith(".html")), "")
    errors = [each for each in result.diagnostics if each.severity == "error"]
    warnings = tally(result.diagnostics, "warning")
    link = quote(os.fsencode(report))
    return {"result": result, "link": link, "errors": errors, "warnings": warnings}


def report_page(
    new: Sequence[Document],
    old: Sequence[Document],
    proof: Verification | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
    through: Collection[str] = (),
    scripts: str = "",
) -> str:
    views = module_views(new, old, proof, through)
    against = _name(old[0]) if old else ""
    return _page(_name(new[0]), against, views, proof, diagnostics, renames, scripts)


def groups_page(
    document: Document,
    group: str | None,
    against_group: str | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
    through: Collection[str] = (),
) -> str:
    """Report one group of the first module, with the curves of another one dashed over it.

    The page has no verdict, which a reader would take for one about the two groups.
    """
    module = document.modules[0]
    shown = module.group(group).name
    if against_group is not None and module.group(against_group).name == shown:
        others = [each.name for each in module.choices if each.name != shown]
        advice = f"choose another with --group: {listing(others)}" if others else "it has no other"
        raise UsageError(f"the page already shows group {shown} of {module.name}; {advice}")
    views = group_views(document, shown, against_group, through)
    against = "" if against_group is None else f"its group {against_group}"
    return _page(f"{_name(document)}, group {shown}", against, views, None, diagnostics, renames)


def _page(
    title: str,
    against: str,
    views: Sequence[ModuleView],
    proof: Verification | None,
    diagnostics: Sequence[Diagnostic],
    renames: Sequence[Rename],
    scripts: str = "",
) -> str:
    template = _templates().get_template("report.html")
    return template.render(
        title=title,
        against=against,
        proof=proof,
        diagnostics=diagnostics,
        renames=renames,
        modules=views,
        data=[view.data for view in views],
        scripts=scripts,
    )


def _plotly() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")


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
    environment.globals["plotly"] = _plotly
    environment.filters |= {
        "basename": lambda file: Path(file).name,
        "counted": counted,
        "listing": listing,
        "rounded": rounded,
    }
    return environment
