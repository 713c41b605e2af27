"""Windows and macOS ignore letter case, and Windows has no shell that expands arguments."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import emdkit
from tests.support import CASES, codes, contents, edit, resistor_board


def program(folder, *arguments, **variables):
    command = [sys.executable, "-m", "emdkit", *arguments, "--json"]
    printed = subprocess.check_output(command, cwd=folder, env={**os.environ, **variables})
    return json.loads(printed)


def test_brackets_in_a_file_name_do_not_select_another_file(tmp_path):
    resistor_board(tmp_path, name="lane1.ebd", ohms=11)
    resistor_board(tmp_path, name="lane[1].ebd", ohms=22)
    program(tmp_path, "convert", "lane[1].ebd", "-o", "~out")
    (netlist,) = (tmp_path / "~out").glob("*.iss")
    assert " 22" in netlist.read_text() and " 11" not in netlist.read_text()


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands ~")
def test_a_path_may_start_in_the_home_folder(tmp_path):
    home = resistor_board(tmp_path / "home").parent
    program(tmp_path, "convert", "~\\board.ebd", "-o", "~/out", USERPROFILE=str(home))
    assert (home / "out" / "board.emd").exists()


def test_a_part_is_copied_under_the_name_that_it_has_on_disk(tmp_path, out):
    sources = [
        resistor_board(tmp_path, name="a.ebd", parts="U1 PARTS.IBS DRAM"),
        resistor_board(tmp_path, name="b.ebd", parts="U1 Parts.ibs DRAM"),
    ]
    results = emdkit.convert_all(sources, out)
    assert [list(result.outputs)[-1] for result in results] == ["parts.ibs", "parts.ibs"]


def test_a_reference_in_the_wrong_case_gets_its_warning(tmp_path, out):
    module = emdkit.convert(resistor_board(tmp_path), out).files[0]
    edit(module, "parts.ibs", "PARTS.ibs")
    assert "file-reference" in codes(emdkit.read(module).diagnostics)


def test_wildcard_matches_have_one_order(tmp_path, out):
    for name in ("a.pkg", "B.pkg"):
        shutil.copy(CASES / "stubs.pkg", tmp_path / name)
    results = emdkit.convert_all(tmp_path / "*.pkg", out)
    assert [result.files[0].name for result in results] == ["b.emd", "a.emd"]


def test_folders_that_differ_only_in_case_keep_their_own_circuits(tmp_path, out):
    sources = [
        resistor_board(tmp_path / "x" / "DDR", 11),
        resistor_board(tmp_path / "y" / "ddr", 22),
    ]
    edit(sources[1].with_name("parts.ibs"), "p 1p", "p 2p")
    results = [emdkit.convert_all(source.parent.parent, out)[0] for source in sources]
    assert len({name.lower() for name in contents(out)}) == len(contents(out)) == 7
    for source, result in zip(sources, results, strict=True):
        assert emdkit.verify(source, result.files[0]).status == "same"
