"""Rational sources, RLGC files, line tables, S elements and their keys, against closed forms."""

import json
import re
from math import tau

import numpy as np
import pytest
from attrs import evolve

import emdkit
from emdkit_core.model.editing import map_models
from tests import spice
from tests.converters.writers.test_exports import in_ngspice
from tests.support import CORPUS, codes, edit, refusal, run, write_board, write_netlist

FAULTS = CORPUS / "faults" / "netlists"
HERTZ = np.array([0, 1e6, 0.75e9, 4e9])
S = 1j * tau * HERTZ
POLE, RESIDUE = -1e9 + 5e9j, 2e8 - 3e8j

RESPONSES = {
    "LAPLACE a 0 1, 2e-11 / 2, 'tau' 1e-20": (1 + 2e-11 * S) / (2 + 1e-10 * S + 1e-20 * S**2),
    "LAPLACE a 0 0 1e-10/1": 1e-10 * S,
    "POLE a 0 3 1e9,0 / 2 4e9,0": 1.5 * (S + 1e9) / (S + 4e9),
    "POLE a 0 1e19 0,0 / 1, 1e9,0 5e8,1e9": (
        1e19 * S / ((S + 1e9) * (S + 5e8 + 1j * tau * 1e9) * (S + 5e8 - 1j * tau * 1e9))
    ),
    "FOSTER a 0 0.1 1e-12\n+ (2e8, -3e8)/(-1e9, 5e9) (1e8, 0) / (-2e9, -1e9)": (
        (0.1 + 1e-12 * S)
        + (RESIDUE / (S - POLE) + RESIDUE.conjugate() / (S - POLE.conjugate()))
        + (1e8 / (S + 2e9 + 1e9j) + 1e8 / (S + 2e9 - 1e9j))
    ),
}
TABLES = """\
W1 a 0 b 0 N=1 L=0.1 TABLEMODEL=t
.model t W MODELTYPE=TABLE N=1 LMODEL=henries CMODEL=farads RMODEL=ohms GMODEL=siemens
.model henries SP N=1 SPACING=NONUNIFORM VALTYPE=REAL INFINITY=(290n)
+ DATA=(2, (0 310n) (10g 300n))
.model farads SP N=1 SPACING=NONUNIFORM VALTYPE=REAL MATRIX=SYMMETRIC DATA=1 0 120p
.model siemens SP N=1 SPACING=NONUNIFORM VALTYPE=REAL DATA=(2 0 0 10g 0.01)
.model ohms SP N=1 SPACING=NONUNIFORM VALTYPE=REAL
+ DATA=(3 0 5 1g 15 10g 60)"""
BODIES = {
    **{form[:12]: f".param tau=1e-10\nE1 m 0 {form}\nR1 m b 50\nR2 a 0 50" for form in RESPONSES},
    "tables": TABLES,
    "keys": "R1 a b 5 TC1=0.01 noise=0\nC1 b 0 1p IC=0 M=1",
}


def s_of(source, frequencies=HERTZ, **options):
    return emdkit.network(source, frequencies=frequencies, **options).s


def line_s21(z, y):
    """The transmission of a line between 50-ohm ports, from its total Z and Y."""
    angle = np.sqrt(z * y)
    return 1 / (np.cosh(angle) + (z / 50 + y * 50) / 2 * np.sinc(1j * angle / np.pi))


def table_s21(ohms):
    z = ohms + S * (310e-9 - 1e-18 * HERTZ)
    return line_s21(0.1 * z, 0.1 * (1e-12 * HERTZ + S * 120e-12))


def rational(folder, letter, form):
    """Port a is open, so it has twice its incident wave. The source drives the 50 ohm of b."""
    return write_netlist(folder, f"{letter}1 b 0 {form}", before=".param tau=1e-10\n")


@pytest.mark.parametrize("form", RESPONSES)
@pytest.mark.parametrize(("letter", "scale"), [("E", 2), ("G", -100)])
def test_a_rational_source_has_its_closed_form(tmp_path, form, letter, scale):
    s = s_of(rational(tmp_path, letter, form))
    assert s[:, 1, 0] == pytest.approx(scale * RESPONSES[form], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("form", RESPONSES)
@pytest.mark.parametrize(("letter", "scale"), [("E", 2), ("G", -100)])
def test_its_spice_export_has_it_too(ngspice, tmp_path, out, form, letter, scale):
    _, _, s = in_ngspice(rational(tmp_path, letter, form), out, frequencies=HERTZ[1:])
    assert s[:, 1, 0] == pytest.approx(scale * RESPONSES[form][1:], rel=1e-9)


def test_an_exported_low_pass_has_its_step_response(ngspice, tmp_path, out):
    emdkit.convert(write_netlist(tmp_path, "E1 b 0 LAPLACE a 0 1 / 1 1n"), out, "spice")
    deck = "step\n.include net.cir\nX1 a b net\nV1 a 0 PWL(0 0 1f 1)\n.tran 1p 2n\n"
    printed = spice.run_deck(out, deck + ".meas tran volts FIND v(b) AT=1n\n.end\n")
    assert float(re.search(r"volts += +(\S+)", printed)[1]) == pytest.approx(1 - 1 / np.e, abs=1e-4)


@pytest.mark.parametrize(
    "form",
    ["POLE a 0 1 / 1 1e9,1e9 1e9,-1.0001e9", "FOSTER a 0 0 0 (1,2)/(-1e9,1e9) (1,-2)/(-1e9,-1e9)"],
)
def test_a_source_with_two_readings_is_written_but_never_evaluated(tmp_path, out, form):
    source = rational(tmp_path, "E", form)
    result = emdkit.convert(source, out, "iss", verify=True)
    assert result.verified == "unverified"
    assert {change.kind for change in emdkit.diff(source, result.files[0])} == {"proof"}
    assert codes(refusal(emdkit.network, source)) == ["not-evaluated"]
    assert codes(refusal(emdkit.convert, source, out / "spice", "spice")) == ["cannot-express"]


def test_a_real_foster_pole_counts_twice_and_warns(ngspice, tmp_path, out):
    source = rational(tmp_path, "E", "FOSTER a 0 0 0 (1e8,0)/(-1e9,0)")
    expected = 2 * (1e8 / (S + 1e9) + 1e8 / (S + 1e9))
    assert "ambiguous-element" in codes(emdkit.check(source), "warning")
    assert s_of(source)[:, 1, 0] == pytest.approx(expected, rel=1e-9)
    _, _, s = in_ngspice(source, out, frequencies=HERTZ[1:])
    assert s[:, 1, 0] == pytest.approx(expected[1:], rel=1e-9)


def test_an_unstable_source_is_reported(tmp_path):
    assert "non-passive" in codes(emdkit.check(rational(tmp_path, "E", "POLE a 0 1 / 1 -1e9,0")))


@pytest.mark.parametrize(
    ("key", "ohms"),
    [
        ("", [5, 5.01, 12.5, 30]),
        ("INTERPOLATION=LINEAR", [5, 5.01, 12.5, 30]),
        ("INTERPOLATION=STEP", [5, 5, 5, 15]),
    ],
)
def test_a_tabular_line_has_its_closed_form(tmp_path, key, ohms):
    source = write_netlist(tmp_path, f"{TABLES} {key}")
    assert s_of(source)[:, 1, 0] == pytest.approx(table_s21(np.array(ohms)), abs=1e-9)


def test_a_spline_on_a_logarithmic_grid_stays_between_its_rows(tmp_path):
    rows = "(5 0 5 1k 6 1meg 7 100meg 20 10g 60) INTERPOLATION=SPLINE"
    source = write_netlist(tmp_path, TABLES.replace("(3 0 5 1g 15 10g 60)", rows))
    through = np.abs(s_of(source)[2:, 1, 0])
    assert all(np.abs(table_s21(60)[2:]) < through) and all(through < np.abs(table_s21(20)[2:]))


def test_a_table_is_extrapolated_only_if_it_says_how(tmp_path, out):
    source = write_netlist(tmp_path, TABLES.replace("(3 0 5 1g 15 10g 60)", "(2 1meg 5 1g 15)"))
    (error,) = refusal(s_of, source)
    assert error.message == "the table ohms covers 1 MHz to 1 GHz, not 0 Hz"
    too_wide = refusal(emdkit.convert, source, out, "touchstone", freq="0:1G:3")
    assert codes(too_wide) == ["not-evaluated"]
    result = emdkit.convert(source, out, "touchstone", verify=True)
    assert any("only 1 MHz to 1 GHz is written" in each.message for each in result.diagnostics)
    assert (result.verified, emdkit.network(source).f[[0, -1]].tolist()) == ("same", [1e6, 1e9])
    assert emdkit.convert(source, out, "touchstone", freq="1M:1G:3", verify=True).ok
    edit(source, "1g 15)", "1g 15) EXTRAPOLATION=STEP")
    ohms = np.array([5, 5, 5 + 10 * 749 / 999, 15])
    assert s_of(source)[:, 1, 0] == pytest.approx(table_s21(ohms), abs=1e-9)


def test_the_fit_of_a_tabular_line_is_as_close_as_it_says(ngspice, tmp_path, out):
    source = write_netlist(tmp_path, TABLES)
    result, _, s = in_ngspice(source, out, frequencies=HERTZ[2:], freq="0:4G:81")
    (warning,) = (each.message for each in result.diagnostics if each.code == "fitted-model")
    stated = float(re.search(r"at most (\S+)", warning)[1])
    error = np.abs(s[:, 1, 0] - table_s21(np.array([5, 5.01, 12.5, 30]))[2:]).max()
    assert error <= 1.05 * stated < 0.02


PAIR_FILE = """\
* N, then Lo, Co, Ro, Go, Rs and Gd
2  * lines
300n, 60n, 300n
(100p -10p 100p)
5 1 5
+ 1m -0.1m 1m
1m 0.2m 1m
1e-11 -1e-12 1e-11
"""
PAIR_TABLES = """TABLEMODEL=t
.model t W MODELTYPE=TABLE N=2 LMODEL=l CMODEL=c
.model l SP N=2 SPACING=NONUNIFORM VALTYPE=REAL DATA=(1 0 300n 60n 300n)
.model c SP N=2 SPACING=NONUNIFORM VALTYPE=REAL DATA=(1 0 100p -10p 100p)"""


@pytest.mark.parametrize(("model", "loss"), [("RLGCFILE='pair.rlc'", 1), (PAIR_TABLES, 0)])
def test_coupled_lines_have_their_even_and_odd_modes(tmp_path, model, loss):
    (tmp_path / "pair.rlc").write_text(PAIR_FILE)
    source = write_netlist(tmp_path, f"W1 a b 0 c d 0 N=2 L=0.1 {model}", "a b c d")
    s = s_of(source, pins="a,b,c,d")
    for sign in (1, -1):
        skin = (1e-3 + sign * 2e-4) * np.sqrt(HERTZ) * (1 + 1j)
        z = S * (300e-9 + sign * 60e-9) + loss * (5 + sign + skin)
        y = (S * 100e-12 + loss * (1e-3 + 1e-11 * HERTZ)) * (1 - sign * 0.1)
        assert s[:, 2, 0] + sign * s[:, 3, 0] == pytest.approx(line_s21(z / 10, y / 10), abs=1e-9)


@pytest.mark.parametrize(
    ("key", "text"),
    [("l.rlc", "1 300n 100p\nMade by hand"), ("l.rlc", "1 3*100n 100p"), ("str(f)", "1 1n 1p")],
)
def test_an_rlgc_file_that_is_not_plain_numbers_is_carried(tmp_path, out, key, text):
    (tmp_path / "l.rlc").write_text(text)
    body = f".param f=str('l.rlc')\nW1 a 0 b 0 N=1 L=1 RLGCFILE={key}"
    assert emdkit.convert(write_netlist(tmp_path, body), out, verify=True).verified == "unverified"


@pytest.mark.parametrize(
    "body",
    [
        "E1 b 0 LAPLACE a 0 1 / 0",
        "W1 a 0 b 0 N=1 L=1 RLGCFILE=short.rlc",
        "W1 a a 0 b b 0 N=2 L=1 RLGCFILE=short.rlc",
        TABLES.replace("(3 0 5", "(4 0 5"),
        TABLES.replace("1g 15", "11g 15"),
        TABLES.replace("(290n)", "(290n 1n)"),
        TABLES.replace("GMODEL=siemens", "GMODEL=absent"),
    ],
)
def test_wrong_data_is_a_placed_error(tmp_path, body):
    (tmp_path / "short.rlc").write_text("1 300n")
    (error,) = refusal(emdkit.network, write_netlist(tmp_path, body))
    assert error.code == "bad-element" and error.line


@pytest.mark.parametrize(
    ("nodes", "s21"), [("a b", 0.8), ("a b 0", 0.8), ("a 0 b 0", 0.8), ("a 0 0 b", -0.8)]
)
def test_an_s_element_has_n_or_one_more_or_twice_as_many_nodes(tmp_path, nodes, s21):
    (tmp_path / "t.s2p").write_text("# GHz S RI R 50\n0 0 0 .8 0 .1 0 0 0\n9 0 0 .8 0 .1 0 0 0\n")
    source = write_netlist(tmp_path, f"S1 {nodes} MNAME=m\n.model m S TSTONEFILE=t.s2p")
    assert s_of(source)[1] == pytest.approx(np.array([[0, s21 / 8], [s21, 0]]))


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [("INTERPOLATION=STEP DELAYHANDLE=1", "same"), ("MIXEDMODE=1", "unverified")],
)
def test_the_keys_of_an_s_model_are_written_back(tmp_path, out, keys, verdict):
    (tmp_path / "t.s2p").write_bytes((FAULTS / "s-keys" / "t.s2p").read_bytes())
    source = write_netlist(tmp_path, f"S1 a b MNAME=m\n.model m S TSTONEFILE=t.s2p {keys}")
    result = emdkit.convert(source, out, "iss", verify=True)
    assert result.verified == verdict and keys in result.files[0].read_text()


@pytest.mark.parametrize(("to", "lost"), [("spice", "without NOISE"), ("ebd", "(TC1, NOISE)")])
def test_a_format_without_keys_says_that_it_leaves_them_out(tmp_path, out, to, lost):
    board = write_board(tmp_path, "Pin 1\nLen=0 R=22 /\nNode U1.A1")
    emd = emdkit.convert(board, tmp_path / "emd").files[0]
    edit(emd.with_suffix(".iss"), " 22\n", " 22 TC1=0.01 NOISE=0\n")
    result = emdkit.convert(emd, out, to)
    assert any(each.code == "not-carried" and lost in each.message for each in result.diagnostics)
    assert ("TC1=0.01" in result.files[0].read_text()) == (to == "spice")


def test_a_script_cannot_hide_a_key_that_changes_the_result(tmp_path, out):
    document = emdkit.read(write_netlist(tmp_path, "R1 a b 5"))
    doubled = emdkit.Resistor("R1", ("a", "b"), 5, settings=[("M", 2)])
    module = map_models(
        document.modules[0], lambda each: evolve(each, body=evolve(each.body, elements=[doubled]))
    )
    assert codes(refusal(emdkit.network, evolve(document, modules=[module]))) == ["bad-element"]


@pytest.mark.parametrize("name", BODIES)
def test_each_element_survives_every_format_and_command(tmp_path, out, name):
    source = write_netlist(tmp_path, BODIES[name])
    (model,) = emdkit.read(source).modules[0].all_models
    for to in ("emd", "iss", "yaml"):
        result = emdkit.convert(source, out / to, to, verify=True)
        assert (result.verified, emdkit.diff(source, result.files[0])) == ("same", [])
    (stored,) = emdkit.read(result.files[0]).modules[0].all_models
    assert stored.body.elements == model.body.elements
    assert run("show", source, "--pin", "a").exit_code == 0
    emdkit.report(source, out / "page.html")
    page = (out / "page.html").read_text("utf-8")
    (data,) = json.loads(re.search(r'<script id="data" [^>]*>(.*?)</script>', page)[1])
    assert all(net["curves"] for net in data["nets"])


@pytest.mark.parametrize(
    ("name", "old", "new", "verdict"),
    [
        ("LAPLACE a 0 ", "1e-10/1", "2e-10/1", "different"),
        ("POLE a 0 1e1", "5e8,1e9", "5e8,1.1e9", "different"),
        ("FOSTER a 0 0", "-3e8", "3e8", "different"),
        ("tables", "1g 15", "1g 16", "different"),
        ("tables", "290n", "280n", "different"),
        ("keys", "TC1=0.01", "TC1=0.02", "same"),
    ],
)
def test_a_changed_number_is_seen(tmp_path, name, old, new, verdict):
    (tmp_path / "new").mkdir()
    before = write_netlist(tmp_path, BODIES[name])
    after = edit(write_netlist(tmp_path / "new", BODIES[name]), old, new)
    assert emdkit.verify(before, after).status == verdict
    assert emdkit.diff(before, after)


def test_the_laplace_sample(out):
    source = FAULTS / "laplace" / "lap.sp"
    assert emdkit.convert(source, out, verify=True).verified == "same"
    gain = 1e6 / (1e9 + S)
    y = np.array([[[1, -1], [-1 - 50 * each, 1]] for each in gain])
    assert s_of(source) == pytest.approx(2 * np.linalg.inv(np.eye(2) + y) - np.eye(2), abs=1e-12)


def test_the_rlgc_file_sample(out):
    result = emdkit.convert(FAULTS / "rlgc-file" / "tl.sp", out, verify=True)
    assert result.verified == "same"
    (line,) = emdkit.read(result.files[0]).modules[0].all_models[0].body.elements
    assert (line.length, line.model.lo, line.model.co) == (0.1, (300e-9,), (100e-12,))


@pytest.mark.parametrize("name", ["s.sp", "sub/up.sp"])
def test_the_s_keys_samples(out, name):
    result = emdkit.convert(FAULTS / "s-keys" / name, out, verify=True)
    assert result.verified == "same"
    assert s_of(result.files[0])[:, 1, 0] == pytest.approx(1)
    assert any("FMAX=10000000000" in path.read_text() for path in out.glob("*.iss"))


def test_an_expression_without_quotes_is_not_read_as_two_coefficients(tmp_path):
    quoted = s_of(rational(tmp_path, "E", "LAPLACE a 0 1 / 1 '(3*tau)-tau'"))
    assert quoted[:, 1, 0] == pytest.approx(2 / (1 + 2e-10 * S))
    with pytest.raises(emdkit.EmdkitError, match="put quotes around an expression"):
        emdkit.read(rational(tmp_path, "E", "LAPLACE a 0 1 / 1 (3*tau)-tau"))
