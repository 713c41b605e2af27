"""`emdkit check`."""

from collections import Counter

import click

from emdkit.cli import printing
from emdkit.cli.printing import print_diagnostics, print_json, print_table, say, tally
from emdkit_core.diagnostics import counted


@click.command(short_help="List every rule that a file breaks, with its place.")
@click.argument("sources", metavar="SRC...", nargs=-1, required=True)
@printing.component_option
@printing.ibs_option
@printing.jobs_option
@printing.strict_option
@printing.json_option
def check(
    sources: tuple[str, ...],
    component: str | None,
    ibs: bool,
    jobs: int,
    strict: bool,
    as_json: bool,
) -> None:
    """Check files, folders or wildcards against the rules of their formats and of physics."""
    from emdkit.batch.checking import check_all
    from emdkit.batch.discovery import discover

    found = discover(sources, ibs=ibs)
    results = []
    with printing.progress_bar("Checking") as advance:
        for result in check_all(found, jobs, component, strict=strict):
            results.append(result)
            advance(len(results), len(found))
    print_diagnostics(each for result in results for each in result.diagnostics)
    totals = Counter(result.status for result in results)
    is_ok = bool(totals["passed"]) and not totals["failed"]
    if as_json:
        print_json({"ok": is_ok, "sources": [result._asdict() for result in results]})
    else:
        rows = []
        for source, status, reason, diagnostics in sorted(
            results, key=lambda r: r.status == "failed"
        ):
            counts = (
                counted(tally(diagnostics, severity), severity) for severity in ("error", "warning")
            )
            rows.append((source, status, reason or ", ".join(counts)))
        print_table(rows)
        if len(results) != 1:
            say()
            say(
                ", ".join(
                    f"{totals[status]:,} {status}" for status in ("passed", "failed", "skipped")
                )
            )
    raise SystemExit(0 if is_ok else 1)
