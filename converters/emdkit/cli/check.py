"""`emdkit check`."""

from typing import TYPE_CHECKING

import click

from emdkit.cli import options, printing
from emdkit.cli.printing import print_diagnostics, print_json, print_table, say
from emdkit_core.diagnostics import counted, tally

if TYPE_CHECKING:
    from emdkit.batch.checking import Checked


@click.command(short_help="List the errors and warnings in files, with their line numbers.")
@click.argument("sources", metavar="SRC...", nargs=-1, required=True)
@options.component
@options.parts
@options.ibs
@options.zips
@options.jobs
@options.strict
@options.as_json
def check(
    sources: tuple[str, ...],
    component: str | None,
    part_folders: tuple[str, ...],
    ibs: bool,
    zips: bool,
    jobs: int,
    strict: bool,
    as_json: bool,
) -> None:
    """Check that files follow the rules of their format, and that their values are physical.

    SRC is a file, a folder, a .zip or a wildcard.
    """
    from emdkit.batch.checking import check_all
    from emdkit.batch.discovery import discover

    found = discover(sources, ibs=ibs, zips=zips)
    results = []
    with printing.progress_bar("Checking") as advance:
        for result in check_all(found, jobs, component, strict=strict, part_folders=part_folders):
            results.append(result)
            advance(len(results), len(found))
    print_diagnostics(each for result in results for each in result.diagnostics)
    statuses = [result.status for result in results]
    is_ok = "passed" in statuses and "failed" not in statuses
    if as_json:
        print_json({"ok": is_ok, "sources": [result._asdict() for result in results]})
    else:
        failures_last = sorted(results, key=lambda result: result.status == "failed")
        print_table([_row(result) for result in failures_last])
        if len(results) != 1:
            say()
            say(printing.status_totals(statuses, ("passed", "failed", "skipped")))
    raise SystemExit(0 if is_ok else 1)


def _row(result: "Checked") -> tuple[str, str, str]:
    counts = (counted(tally(result.diagnostics, kind), kind) for kind in ("error", "warning"))
    return result.source, result.status, result.reason or ", ".join(counts)
