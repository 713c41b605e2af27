"""What must hold for any board, package or module."""

import re
import shutil
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import given, settings
from hypothesis import strategies as st

import emdkit
from tests import strategies
from tests.support import CASES, CORPUS, codes, outputs_in, run, write_board


@contextmanager
def folder_with(files):
    with TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(CASES / "parts.ibs", folder)
        shutil.copy(CORPUS / "emd" / "pair.s4p", folder)
        for file, text in files.items():
            (folder / file).write_text(text)
        yield folder


sources = st.one_of(
    strategies.boards().map(lambda text: {"board.ebd": text}),
    strategies.packages().map(lambda text: {"p.pkg": text}),
    strategies.emd_modules().map(lambda texts: dict(zip(("m.emd", "m.iss"), texts, strict=True))),
)
thorough = settings(max_examples=2 * settings().max_examples)


def converted(source, folder, to="emd", **options):
    return emdkit.convert(source, folder, to, **options).files[0]


@thorough
@given(sources)
def test_yaml_gives_back_the_model_and_the_same_emd(files):
    with folder_with(files) as folder:
        source = folder / next(iter(files))
        yaml = converted(source, folder / "yaml", "yaml")
        assert emdkit.read(yaml) == emdkit.read(source)
        assert converted(yaml, folder / "again", "yaml").read_bytes() == yaml.read_bytes()
        converted(source, folder / "direct")
        converted(yaml, folder / "by_yaml")
        assert outputs_in(folder / "by_yaml") == outputs_in(folder / "direct")


@thorough
@given(sources, st.booleans(), st.sampled_from(["7.1", "7.2"]))
def test_emd_passes_check_and_is_stable_from_the_second_pass(files, ems, version):
    with folder_with(files) as folder:
        options = {"ems": ems, "ibis_version": version}
        first = converted(folder / next(iter(files)), folder / "first", **options)
        assert codes(emdkit.check(first), "error") == []
        second = converted(first, folder / "second", **options)
        converted(second, folder / "third", **options)
        assert emdkit.read(second) == emdkit.read(first)
        assert outputs_in(folder / "third") == outputs_in(folder / "second")


@thorough
@given(strategies.boards(), st.sampled_from(["emd", "emd", "iss", "touchstone"]))
def test_any_board_verifies_against_its_conversion(text, to):
    with folder_with({"board.ebd": text}) as folder:
        written = converted(folder / "board.ebd", folder / "out", to, freq="0:9G:4")
        assert emdkit.verify(folder / "board.ebd", written).ok
        if to == "emd" and "Node" in text:
            assert emdkit.diff(folder / "board.ebd", written) == []


def excuses(board):
    """The reasons for which the way back to EBD may be refused."""
    found = set()
    visits = re.findall(r"(?m)^(?:Pin|Node) .*", board)
    if len(set(visits)) < len(visits):
        found.add("a loop")
    pin_list = board.partition("[Pin List]")[2].partition("[Path Description]")[0]
    rails = re.findall(r"(?im)^(\S+) +(?:POWER|GND)", pin_list)
    if any(f"Pin {pin}" in visits for pin in rails) and "Len=" in board:
        # A net ends at a rail pin, so copper behind that pin is on no path from a signal pin.
        found |= {"a power network, or copper that no pin reaches", "no board pin"}
    return found


def test_ebd_output_is_exact_unless_a_net_has_a_loop_or_a_power_network():
    outcomes = Counter()

    @thorough
    @given(strategies.boards())
    def check(text):
        with folder_with({"board.ebd": text}) as folder:
            emd = converted(folder / "board.ebd", folder / "emd")
            (result,) = emdkit.convert_all(emd, folder / "back", "ebd")
            outcomes[result.status] += 1
            if result.ok:
                assert emdkit.verify(folder / "board.ebd", result.files[0]).ok
                return
        errors = [each.message for each in result.diagnostics if each.severity == "error"]
        assert errors and {error.partition(": it has ")[2] for error in errors} <= excuses(text)

    check()
    assert outcomes["converted"] > outcomes.total() / 3, outcomes


@given(strategies.plain_boards(), st.sampled_from(["value", "terminals", "element"]), st.data())
def test_verify_fails_on_any_one_change(paths, change, data):
    with TemporaryDirectory() as name:
        parts = "U1 parts.ibs DRAM\nU2 parts.ibs DRAM"
        source = write_board(Path(name), paths, "1 A\n2 POWER\n3 GND", parts)
        emd = converted(source, Path(name, "out"))
        assert run("verify", source, emd).exit_code == 0

        path = emd if change == "terminals" else emd.with_suffix(".iss")
        text = path.read_text()
        pattern = {
            "value": r"(?m)(?:^[RLC]\d+ +\S+ +\S+ +|\b(?:L|Lo|Co|Ro)=)(\S+)",
            "terminals": r"(?m)^(\d+) +(?:Pin_|A_gnd)",
            "element": r"(?m)^([RLCW]\d.*)$",
        }[change]
        places = list(re.finditer(pattern, text))
        first, second = data.draw(st.permutations(places))[:2]
        if change == "terminals":
            edits = {first.span(1): second[1], second.span(1): first[1]}
        else:
            edits = {first.span(1): repr(float(first[1]) * 1.001) if change == "value" else ""}
        for (start, end), new in sorted(edits.items(), reverse=True):
            text = text[:start] + new + text[end:]
        path.write_text(text)
        assert emdkit.verify(source, emd).status == "different"


@given(strategies.matrices())
def test_every_spelling_of_a_matrix_reads_to_one_model(drawn):
    pins, entries = drawn
    for form in ("Full_matrix", "banded", "wrapped", "Sparse_matrix"):
        with folder_with({"p.pkg": strategies.matrix_package(pins, entries, form)}) as folder:
            body = emdkit.read(folder / "p.pkg").module().models()[0].body
        for matrix, given_entries in zip(body.all, entries, strict=True):
            read = {(i, j): v for i, row in enumerate(matrix.rows) for j, v in row.items()}
            assert read == {pair: float(text) for pair, text in given_entries.items()}


@given(strategies.packages(), st.sampled_from(["emd", "ims"]))
def test_any_package_verifies_against_its_conversion(text, to):
    with folder_with({"p.pkg": text}) as folder:
        written = converted(folder / "p.pkg", folder / "out", to)
        assert codes(emdkit.check(written), "error") == []
        assert emdkit.verify(folder / "p.pkg", written).ok
