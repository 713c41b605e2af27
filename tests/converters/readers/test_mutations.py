"""Whatever is done to a file, the answer is a result or a diagnostic, never a traceback."""

import re
import shutil
from tempfile import TemporaryDirectory

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import emdkit
from tests.support import CORPUS, codes

# The file to damage, and the one to convert if that is another.
TARGETS = [
    *("cases/flyby.ebd", "cases/stack.ebd", "cases/parts.ibs series.ebd", "cases/ring.pkg"),
    *("cases/stubs.pkg", "packages/chip.ibs", "emd/power_network.emd", "emd/touchstone.emd"),
    *("emd/coupled.iss coupled.emd", "emd/extended_net.iss extended_net.emd"),
    *("emd/register.ems register.emd", "emd/pair.s4p touchstone.emd", "ims/split_by_pad.ibs"),
    *("drafts/early.emd", "drafts/free_form.emd", "drafts/netlist.ebd"),
    "drafts/early_terminals.ibs",
    *("yaml/flyby.yaml", "yaml/ring.yaml", "yaml/touchstone.yaml"),
]  # fmt: skip
ODD_WORDS = [
    *("", "0", "-1", "1e999", "1e-320", "9" * 30, "NA", "NC", "nan", "*.", ".", "=", "/", "(", "'"),
    *("[End]", "[Row]", "Fork", "Endfork", "A_gnd", "\0", "\xe9"),
    *("{", "&a", "*a", "~", "../x", "\n"),
]  # fmt: skip

changes = st.lists(
    st.tuples(
        st.sampled_from(["word", "word", "borrow", "drop", "double", "cut"]),
        st.integers(0, 9999),
        st.integers(0, 9999),
    ),
    min_size=1,
    max_size=2,
)


def mutated(text, steps):
    for kind, first, second in steps:
        pieces = re.split(r"(\s+|=)", text) if kind in ("word", "borrow") else text.split("\n")
        at = first % len(pieces)
        if kind in ("word", "borrow"):
            pool = ODD_WORDS if kind == "word" else pieces[::2]
            pieces[at - at % 2] = pool[second % len(pool)]
            text = "".join(pieces)
        else:
            kept = pieces[:at]
            if kind == "drop":
                kept += pieces[at + 1 :]
            elif kind == "double":
                kept += [pieces[second % len(pieces)], *pieces[at:]]
            text = "\n".join(kept)
    return text


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """One copy for all examples. Each puts back the file that it damaged."""
    return shutil.copytree(CORPUS, tmp_path_factory.mktemp("mutations") / "corpus")


@pytest.mark.parametrize("target", TARGETS)
@given(steps=changes, to=st.sampled_from(["emd", "emd", "yaml", "ims", "ebd", "iss"]))
@example(steps=[], to="yaml")
def test_a_damaged_file_gives_a_result_or_a_diagnostic(corpus, target, steps, to):
    damaged, _, source = target.partition(" ")
    path = corpus / damaged
    path.write_text(mutated(path.read_text(), steps), encoding="utf-8")
    try:
        with TemporaryDirectory() as out:
            (result,) = emdkit.convert_all(
                path.with_name(source or path.name), out, to, verify=True
            )
    finally:
        shutil.copy(CORPUS / damaged, path)
    assert "internal-error" not in codes(result.diagnostics), result.diagnostics
    assert bool(result.outputs) != bool(codes(result.diagnostics, "error"))
    assert steps or result.verified == "same", "the file is refused even without damage"
