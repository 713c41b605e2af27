"""The conversions whose results are kept in `corpus/expected/`, at least one for each writer.

After a change that is meant, `python -m tests.expected_outputs` writes them again for review.
"""

import json
import shutil

import emdkit
from tests.support import CORPUS, MANIFEST, data_of

EXPECTED = CORPUS / "expected"

CONVERSIONS = {
    "emd/series": ("cases/series.ebd", {}),
    "emd/degenerate_in_metres": ("cases/degenerate.ebd", {"length_unit": "inch"}),
    "emd/rails_7_1": ("cases/rails.ebd", {"ibis_version": "7.1", "ems": True, "reference": "GND"}),
    "emd/ring": ("cases/ring.pkg", {}),
    "emd/chip": ("packages/chip.ibs", {}),
    "emd/split_by_signal": ("ims/split_by_signal.ibs", {}),
    "emd/sources": ("emd/sources.emd", {}),
    "emd/early_draft": ("drafts/early.emd", {}),
    "emd/netlist_draft": ("drafts/netlist.ebd", {}),
    "ims/chip": ("packages/chip.ibs", {}),
    "ims/stubs": ("cases/stubs.pkg", {}),
    "ims/early_terminals": ("drafts/early_terminals.ibs", {}),
    "yaml/stack": ("cases/stack.ebd", {}),
    "yaml/ring": ("cases/ring.pkg", {}),
    "yaml/split_by_pad": ("ims/split_by_pad.ibs", {}),
    "ebd/stack": ("cases/stack.ebd", {}),
    "ebd/series_part": ("emd/series_part.emd", {}),
    "iss/flyby": ("cases/flyby.ebd", {}),
    "iss/coupled": ("emd/coupled.emd", {}),
    "spice/degenerate": ("cases/degenerate.ebd", {}),
    "spice/extended_net": ("emd/extended_net.emd", {"exact_lines": True}),
    "spice/series": ("cases/series.ebd", {"freq": "0:1G:11"}),
    "touchstone/flyby": ("cases/flyby.ebd", {"freq": "0:2G:3"}),
    "csv/flyby": ("cases/flyby.ebd", {}),
    "html/series": ("cases/series.ebd", {}),
}
"""By the folder of the result, which starts with its format: the source and the options."""


def convert(name, folder):
    source, options = CONVERSIONS[name]
    to = name.partition("/")[0]
    if to == "html":
        _keep_report_data(CORPUS / source, folder)
    else:
        emdkit.convert(CORPUS / source, folder, to, **options)
        (folder / MANIFEST).unlink()


def _keep_report_data(source, folder):
    """Only the figures of the page are kept. The rest of it is mostly plotly."""
    page = folder / "page.html"
    emdkit.report(source, page)
    nets = [net for module in data_of(page) for net in module["nets"]]
    page.unlink()
    lines = "".join(json.dumps(net) + "\n" for net in nets)
    (folder / "nets.jsonl").write_text(lines, newline="\n")


if __name__ == "__main__":
    shutil.rmtree(EXPECTED, ignore_errors=True)
    for name in CONVERSIONS:
        convert(name, EXPECTED / name)
