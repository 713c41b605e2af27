"""`emdkit convert`."""

from typing import TYPE_CHECKING, Any

import click

from emdkit.cli import options, printing
from emdkit.cli.printing import complain, print_diagnostics, print_json, print_table, say
from emdkit.options import IBIS_VERSIONS
from emdkit_core.diagnostics import counted, listing, tally
from emdkit_core.quantities import METRES

if TYPE_CHECKING:
    from emdkit.results import Conversion

_MOST_LISTED = 12


@click.command(short_help="Convert files or whole folders, by default to EMD.")
@click.argument("sources", metavar="SRC...", nargs=-1, required=True)
@options.output("directory", "DIR", "The folder to write into.", click.Path(file_okay=False))
@options.to
@options.flag("--verify", "Read the result back and verify that it is the same circuit.")
@options.tolerance
@options.flag("--report", "Write an HTML report for each source, and an index for a batch.")
@options.flag("--ems", "Write the model sets to a separate .ems file.")
@click.option(
    "--ibis-version",
    type=click.Choice(IBIS_VERSIONS),
    default="7.2",
    show_default=True,
    help="The IBIS version to write. With 7.1, every pin of every part is listed.",
)
@options.valued("--reference", "SIGNAL", "Use this rail as the reference instead of ideal ground.")
@click.option(
    "--length-unit",
    type=click.Choice(list(METRES)),
    help="The unit of Len in the source. Lengths are then converted to metres.",
)
@options.component
@options.parts
@options.valued("--group", "NAME", "Write only this group of models.")
@click.option(
    "--freq",
    metavar="START:STOP:POINTS",
    help="The frequencies of Touchstone files and the band of SPICE exports. "
    " [default: 0:10G:201, with more points where Touchstone needs them]",
)
@options.valued(
    "--z0", "OHMS", "The reference impedance of Touchstone files.  [default: 50]", type=float
)
@options.listed(
    "--pins",
    "P,...",
    "Export only these nets, each named by itself or by a pin (touchstone, iss, spice, csv).",
)
@options.through
@options.flag("--exact-lines", "In SPICE, write T and LTRA elements instead of lumped cells.")
@options.ibs
@options.zips
@options.jobs
@options.strict
@options.force
@options.as_json
def convert(sources: tuple[str, ...], directory: str, as_json: bool, **settings: Any) -> None:
    """Convert SRC and write the result into DIR, with copies of the part files.

    SRC is an .ebd, .pkg, .ibs, .emd, .ems, .ims, .iss or .yaml file, a folder, a .zip or a
    wildcard. DIR gets the same subfolders as SRC. A second run converts only the files that
    changed.

    \b
      emdkit convert board.ebd -o out --verify
      emdkit convert dram.ibs -o out --to ims --component MT40A1G8SA
    """
    from emdkit.api.converting import convert_all

    finished: list[Conversion] = []

    def progress(result: "Conversion", done: int, total: int) -> None:
        finished.append(result)
        advance(done, total)

    try:
        with printing.progress_bar("Converting") as advance:
            results = convert_all(sources, directory, progress=progress, **settings)
    except KeyboardInterrupt:
        _print_changes(finished, err=True)
        raise
    for result in results:
        if result.status != "unchanged" or len(results) == 1:
            print_diagnostics(result.diagnostics)
    all_skipped = all(result.status == "skipped" for result in results)
    is_ok = not all_skipped and all(result.ok for result in results)
    if as_json:
        print_json(json_of(results, is_ok=is_ok))
    elif len(results) == 1 and not all_skipped:
        print_summary(results[0])
    else:
        _print_library(results, directory)
    if all_skipped:
        complain("There was nothing to convert.")
    raise SystemExit(0 if is_ok else 1)


def json_of(results: "list[Conversion]", *, is_ok: bool) -> dict[str, Any]:
    return {
        "ok": is_ok,
        "sources": [result.to_json() for result in results],
        "replaced": [name for result in results for name in result.replaced],
        "removed": [name for result in results for name in result.removed],
    }


def _verified_text(result: "Conversion") -> str:
    if result.verified == "within":
        from emdkit_core.verify.verdicts import within_text

        return within_text(result.verified_error, result.verified_up_to)
    error = "" if result.verified_error is None else f"{result.verified_error:.2g}"
    texts = {None: "", "same": error, "different": f"differs {error}"}
    return texts.get(result.verified, "not verified")


def _with_scope(text: str, result: "Conversion") -> str:
    return "; ".join([text, *result.verified_scope])


def print_summary(result: "Conversion") -> None:
    if result.status == "failed":
        errors = counted(tally(result.diagnostics, "error"), "error")
        written = "no result" if result.created or result.replaced else "nothing"
        complain(f"{result.source}: {errors}; {written} was written")
        _print_changes([result], err=True)
        return
    counts = [counted(result.modules, "module")] if result.modules > 1 else []
    counts += [counted(result.nets, "net"), counted(result.parts, "part")]
    counts.append(counted(len(result.renames), "rename"))
    counts.append(counted(tally(result.diagnostics, "warning"), "warning"))
    say(f"{result.source}: {', '.join(counts)}")
    renames = dict.fromkeys(f"{each.kind}: {each.old} -> {each.new}" for each in result.renames)
    _print_list("renamed", list(renames))
    if result.verified == "same":
        verdict = f"the same circuit; worst difference in S {_verified_text(result) or 0}"
        say(f"  verified  {_with_scope(verdict, result)}")
    elif result.verified == "within":
        say(f"  verified  {_with_scope(_verified_text(result), result)}")
    elif result.verified:
        say(f"  {_with_scope('NOT verified', result)}")
    changed = {name.lower() for name in (*result.created, *result.replaced)}
    unchanged = [name for name in result.outputs if name.lower() not in changed]
    _print_list("wrote", [str(result.directory / name) for name in result.created])
    _print_list("unchanged", [str(result.directory / name) for name in unchanged])
    _print_changes([result])


def _print_changes(results: "list[Conversion]", *, err: bool = False) -> None:
    """Print every file that was replaced or removed, however many there are."""
    for result in results:
        for verb, names in (("replaced", result.replaced), ("removed", result.removed)):
            for name in names:
                (complain if err else say)(f"  {verb:9} {result.directory / name}")


def _print_list(verb: str, items: list[str]) -> None:
    for item in items[:_MOST_LISTED]:
        say(f"  {verb:9} {item}")
    if len(items) > _MOST_LISTED:
        say(f"  {verb:9} {len(items) - _MOST_LISTED} more; the manifest lists them")


def _print_library(results: "list[Conversion]", directory: str) -> None:
    """Print one row for each source. Failures come last, so that they stay on the screen."""
    _print_changes(results)
    order = ("skipped", "unchanged", "converted", "failed")
    rows = map(_row, sorted(results, key=lambda result: order.index(result.status)))
    print_table([("Source", "Status", "Nets", "Warnings", "Verified", "Detail"), *rows])
    statuses = [result.status for result in results]
    totals = printing.status_totals(statuses, ("converted", "unchanged", "failed", "skipped"))
    if replaced := sum(len(result.replaced) for result in results):
        totals += f"; {counted(replaced, 'file')} replaced"
    if removed := sum(len(result.removed) for result in results):
        totals += f"; {counted(removed, 'file')} removed"
    say()
    say(f"{totals}; the manifest is in {directory}" if results else totals)


def _row(result: "Conversion") -> tuple[str, ...]:
    errors = [found for found in result.diagnostics if found.severity == "error"]
    if errors:
        detail = f"{errors[0].code}: {errors[0].message}"[:90]
    else:
        detail = result.reason or listing(list(result.outputs)[:1])
    detail = _with_scope(detail, result)
    nets, warnings = str(result.nets or ""), str(tally(result.diagnostics, "warning") or "")
    return result.source, result.status, nets, warnings, _verified_text(result), detail
