"""The reports of a library share one file of scripts."""

import re

import pytest

import emdkit
from tests.support import codes, contents, resistor_board


@pytest.fixture
def library(tmp_path):
    resistor_board(tmp_path / "library", name="top.ebd")
    resistor_board(tmp_path / "library" / "a" / "b", name="deep.ebd")
    return tmp_path / "library"


def convert(library, out, **options):
    results = emdkit.convert_all(library, out, report=True, **options)
    return [result for result in results if result.status != "skipped"]


def links(page):
    return re.findall(r'<script src="(.*?)"', page.read_text("utf-8")[-2000:])


def test_pages_at_any_depth_use_one_file_which_a_rerun_restores(library, out):
    convert(library, out)
    (scripts,) = out.rglob("*.js")
    assert links(out / "top.html") == [scripts.name]
    assert links(out / "a/b/deep.html") == [f"../../{scripts.name}"]
    before = contents(out)
    assert sum(map(len, before.values())) - len(before[scripts.name]) < 100_000
    assert [result.status for result in convert(library, out)] == ["unchanged"] * 2

    scripts.unlink()
    assert [result.created for result in convert(library, out)] == [(scripts.name,), ()]
    assert contents(out) == before


def test_edited_scripts_are_replaced_only_with_force(library, out):
    convert(library, out)
    (scripts,) = out.glob("*.js")
    scripts.write_text("mine")
    assert codes(convert(library, out)[0].diagnostics, "error") == ["would-overwrite"]
    assert scripts.read_text() == "mine"
    assert convert(library, out, force=True)[0].replaced == (scripts.name,)


def test_a_single_report_is_one_file_and_unused_scripts_are_removed(tmp_path, out):
    source = resistor_board(tmp_path / "library")
    convert(source.parent, out)
    (scripts,) = out.glob("*.js")
    assert emdkit.convert(source, out, report=True).removed == (scripts.name,)
    assert links(out / "board.html") == [] and "plotly.js" in (out / "board.html").read_text(
        "utf-8"
    )
