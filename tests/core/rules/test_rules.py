"""What `check` finds that the official checker does not."""

import re

import pytest

import emdkit
from emdkit_core.diagnostics import Code
from tests.support import (
    CASES,
    COMPONENTS,
    CORPUS,
    DEMO,
    MODULES,
    ROOT,
    codes,
    each,
    edit,
    write_netlist,
)


@each("path", [DEMO, *MODULES, *COMPONENTS, CORPUS / "packages" / "chip.ibs"])
def test_the_corpus_is_clean(path):
    assert [found for found in emdkit.check(path) if found.severity != "note"] == []


@each("path", [DEMO, *MODULES, *COMPONENTS, CORPUS / "packages" / "chip.ibs"])
def test_the_official_checker_agrees(ibischk, path):
    assert ibischk(path)


@pytest.mark.parametrize(
    ("body", "code", "severity"),
    [
        ("R1 a b 1\nC1 x y 1p\nR2 x y 1", "floating-node", "warning"),
        ("R1 a b 1\nR2 b typo 1", "floating-node", "warning"),
        ("R1 a 0 1", "unconnected-terminal", "warning"),
        ("R1 a b -1", "non-passive", "error"),
        ("R1 a b 1\nC1 a 0 -1p", "non-passive", "error"),
        (
            "L1 a b 1n\nL2 a 0 1n\nL3 b 0 1n\nK1 L1 L2 .9\nK2 L1 L3 .9\nK3 L2 L3 -.9",
            "non-passive",
            "error",
        ),
        ("W1 a 0 b 0 N=1 L=1 RLGCMODEL=m\n.model m W N=1 Lo=1n Co=-1p", "non-passive", "error"),
        ("L1 a b 1n\nL2 a 0 1n\nK1 L1 L2 1.2", "coupling-too-strong", "error"),
        ("L1 a b 1n\nK1 L1 L9 0.2", "bad-element", "error"),
        ("R1 a b 1\nF1 a b R1 2", "bad-element", "error"),
        ("R1 a b 1\nr1 a b 2", "duplicate-name", "error"),
        ("R1 a b 'q*2'", "bad-expression", "error"),
        (".param p='q' q='p'\nR1 a b p", "bad-expression", "error"),
        ("T1 a 0 b 0 Zo=0 TD=1n", "bad-element", "error"),
    ],
)
def test_faults_in_a_subcircuit(tmp_path, body, code, severity):
    (found,) = emdkit.check(write_netlist(tmp_path, body))
    assert (found.code, found.severity, bool(found.line)) == (code, severity, True)


@pytest.mark.parametrize(
    "body", ["R1 a b 1\nL1 b open1 1n", "R1 a b 1\nC1 a 0 -1f\nC2 a b 1p\nC3 b 0 1p"]
)
def test_open_stubs_and_outweighed_negative_capacitors_are_sound(tmp_path, body):
    assert emdkit.check(write_netlist(tmp_path, body)) == ()


@pytest.mark.parametrize(
    ("file", "old", "new", "code"),
    [
        ("series_part.emd", "U1.1 A7r", "U1.1 other", "net-mismatch"),
        ("coupled.emd", "P3 D2\n", "P3 D0\n", "net-mismatch"),
        ("extended_net.emd", "P2 VSS GND", "P2 SPARE", "unmodeled-pin"),
        ("extended_net.emd", "Param r_series", "Param r_serial", "unknown-parameter"),
        ("stacked_die.emd", "ram chips.ibs RAM", "ram stacked_die.emd stacked_die", "module-cycle"),
        (
            "stacked_die.emd",
            "ram chips.ibs RAM",
            "ram stacked_card.emd stacked_card",
            "module-cycle",
        ),
    ],
)
def test_faults_in_a_module(modules, file, old, new, code):
    assert code in codes(emdkit.check(edit(modules / file, old, new)))


def test_touchstone_data_with_gain_is_not_passive(tmp_path):
    (tmp_path / "gain.s1p").write_text("# GHz S RI R 50\n1 0.5 0\n2 1.5 0\n")
    (found,) = emdkit.check(
        write_netlist(tmp_path, "S1 a 0 MNAME=m\n.model m S TSTONEFILE='gain.s1p'", "a")
    )
    assert found.message == "gain.s1p has a gain of 1.5 at 2 GHz"


@pytest.mark.parametrize(
    ("old", "new", "errors"),
    [
        ("3.0nH 0.6nH", "3.0nH 3.2nH", {"coupling-too-strong", "non-passive"}),
        (
            "3.0nH 0.6nH\n[Row] A1\n3.2nH -0.2nH",
            "3.0nH 2.7nH\n[Row] A1\n3.2nH -2.9nH",
            {"non-passive"},
        ),
        ("A1 -0.2pF", "A1 0.2pF", {"maxwell-sign"}),
        ("A1 0.499pF", "A1 0.1pF", {"non-passive"}),
        ("0.8 0\n", "0.8\n", {"bad-matrix"}),
    ],
)
def test_faults_in_a_matrix(cases, old, new, errors):
    assert set(codes(emdkit.check(edit(cases / "ring.pkg", old, new)), "error")) == errors


def test_missed_diagonal_dominance_is_one_warning_with_the_worst_case():
    (found,) = [
        each for each in emdkit.check(CASES / "ring.pkg") if each.code == "negative-capacitor"
    ]
    assert (found.severity, found.message.partition("; ")[2]) == (
        "warning",
        "the worst is -1 fF on A1, 0.20% of its self term",
    )


def test_what_is_not_passive_still_converts_faithfully(tmp_path, out):
    result = emdkit.convert(write_netlist(tmp_path, "R1 a b -1"), out, "yaml", verify=True)
    assert (result.verified, codes(result.diagnostics, "warning")) == ("same", ["non-passive"])


def test_the_docs_list_every_code_with_its_weight():
    page = (ROOT / "docs" / "checking.md").read_text(encoding="utf-8")
    sections = re.findall(r"(?ms)^### (Error|Suspect|Slip|Warning|Note)(.*?)(?=^#|\Z)", page)
    listed = {
        label: weight.lower()
        for weight, table in sections
        for label in re.findall(r"(?m)^\| `([a-z-]+)` \|", table)
    }
    assert listed == {code.label: code.level.name.lower() for code in Code}


def test_every_code_is_in_use():
    paths = [*(ROOT / "core").rglob("*.py"), *(ROOT / "converters").rglob("*.py")]
    used = {name for path in paths for name in re.findall(r"Code\.([A-Z_]+)", path.read_text())}
    assert used == {code.name for code in Code}


def test_a_component_with_only_nc_pins_is_named_in_the_error(tmp_path):
    lines = [
        *("[IBIS Ver] 5.0", "[File Name] nc.ibs", "[File Rev] 1", "[Component] EEPROM"),
        *("[Manufacturer] Example", "[Package]", "R_pkg 1 NA NA", "L_pkg 1n NA NA"),
        *("C_pkg 1p NA NA", "[Pin] signal_name model_name", "1 spare NC", "[End]\n"),
    ]
    (tmp_path / "nc.ibs").write_text("\n".join(lines))
    (found,) = emdkit.check(tmp_path / "nc.ibs")
    assert found.message == "EEPROM has only NC pins, so there is nothing to convert"
