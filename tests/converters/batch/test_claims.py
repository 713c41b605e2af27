"""Which result owns a name when several want it, and what the others are told."""

import json

import pytest
from attrs import evolve

import emdkit
from emdkit.batch.manifest import NAME, Manifest
from tests.support import CORPUS, edit, refusal, resistor_board


def board(folder, ohms=1, farads="1p", name="board.ebd", part="parts.ibs"):
    source = resistor_board(folder, ohms, parts=f"U1 {part} DRAM", name=name)
    edit(folder / "parts.ibs", "C_comp 1p", f"C_comp {farads}")
    return source


def superseded(out):
    return [list(each["outputs"]) for each in json.loads((out / NAME).read_text())["superseded"]]


def messages(result):
    return [each.message for each in result.diagnostics]


APART = "another file is called parts.ibs, so the parts go into their own folder"


@pytest.fixture
def left_part(tmp_path, out):
    """`a.ems` and `parts.ibs` are left of a result whose main file other options needed."""
    emdkit.convert(board(tmp_path / "x", name="a.ebd"), out, ems=True)
    emdkit.convert(source := board(tmp_path / "x", name="a.ebd", part="absent.ibs"), out)
    return source


@pytest.mark.usefixtures("left_part")
@pytest.mark.parametrize(
    ("farads", "force", "said", "replaced", "left"),
    [
        ("1p", False, [], (), ["a.ems", "parts.ibs"]),
        ("2p", False, [APART], (), ["a.ems", "parts.ibs"]),
        ("2p", True, [], ("parts.ibs",), ["a.ems"]),
    ],
)
def test_only_force_takes_a_leftover_of_another_source(
    tmp_path, out, farads, force, said, replaced, left
):
    result = emdkit.convert(board(tmp_path / "y", 1, farads, "b.ebd"), out, force=force)
    assert (messages(result), result.replaced, superseded(out)) == (said, replaced, [left])


@pytest.mark.parametrize("farads", ["1p", "2p"])
def test_a_source_takes_its_own_leftover(left_part, out, farads):
    result = emdkit.convert(board(left_part.parent, 1, farads, "a.ebd"), out, "yaml")
    assert messages(result) == [] and superseded(out) == [["a.ems"]]


def test_a_leftover_is_safe_in_the_run_that_leaves_it(tmp_path, out):
    emdkit.convert(board(tmp_path / "x"), out, ems=True)
    sources = [board(tmp_path / "x", part="absent.ibs"), board(tmp_path / "y", 1, "2p", "b.ebd")]
    assert messages(emdkit.convert_all(sources, out)[1]) == [APART]


def test_a_leftover_that_was_deleted_holds_no_name(left_part, tmp_path, out):
    (out / "parts.ibs").unlink()
    assert messages(emdkit.convert(board(tmp_path / "y", 1, "2p", "b.ebd"), out)) == []


def test_a_result_whose_main_file_was_deleted_gives_its_names_up(tmp_path, out):
    emdkit.convert(first := board(tmp_path / "x"), out, ems=True)
    (out / "board.emd").unlink()
    result = emdkit.convert(board(tmp_path / "y", 2, "2p"), out)
    assert messages(result) == [] and sorted(result.replaced) == ["board.iss", "parts.ibs"]
    assert superseded(out) == [] and (out / "board.ems").exists()
    assert len(json.loads((out / NAME).read_text())["sources"]) == 1
    assert emdkit.convert(first, out, ems=True).files[0].name == "board_2.emd"


def test_a_failed_source_does_not_hold_a_part_that_was_updated_since(tmp_path, out):
    sources = [board(tmp_path, name=name) for name in ("a.ebd", "b.ebd")]
    emdkit.convert_all(sources, out)
    edit(board(tmp_path, 1, "2p", "a.ebd"), "Len=0", "Len=what")
    assert [each.replaced for each in emdkit.convert_all(sources, out)] == [(), ("parts.ibs",)]
    assert messages(emdkit.convert(board(tmp_path, 1, "2p", "c.ebd"), out)) == []


@pytest.mark.parametrize(("farads", "said"), [("1p", []), ("2p", [APART])])
def test_force_keeps_a_file_that_another_source_of_the_run_reads(tmp_path, out, farads, said):
    inside = board(out, name="a.ebd")
    before = (out / "parts.ibs").read_bytes()
    outside = board(tmp_path / "y", 1, farads, "b.ebd")
    results = emdkit.convert_all([inside, outside], out, force=True)
    assert messages(results[1]) == said and (out / "parts.ibs").read_bytes() == before


def test_a_source_that_is_named_later_in_the_run_is_not_overwritten(tmp_path, out):
    inside = board(out).with_name("parts.ibs")
    before = inside.read_bytes()
    first, _ = emdkit.convert_all([board(tmp_path / "y", 1, "2p"), inside], out, force=True)
    assert messages(first) == [APART] and inside.read_bytes() == before


def test_a_source_is_not_its_own_output_even_with_the_same_bytes(tmp_path, out):
    source = emdkit.convert(board(tmp_path), out, "yaml").files[0]
    (error,) = refusal(emdkit.convert, source, out, "yaml", force=True)
    assert error.message == "board.yaml is a source file, or a file that a source needs"
    assert "--force" not in error.help


def test_a_clash_names_the_file_and_its_owner(tmp_path, out):
    emdkit.convert(source := board(tmp_path), out, "iss")
    assert messages(emdkit.convert(source, out)) == [
        "board.iss belongs to board.ebd (--to iss), so a number is added"
    ]


def test_force_is_advised_only_where_it_would_help(tmp_path, out):
    _, second = emdkit.convert_all([board(tmp_path / "x"), board(tmp_path / "y")], out)
    assert second.files[0].name == "board_2.emd" and "--force" not in second.diagnostics[0].help
    (warning,) = emdkit.convert(board(tmp_path / "z"), out).diagnostics
    assert warning.help.startswith("pass --force")


def test_a_takeover_frees_all_names_of_the_old_owner_within_the_run(tmp_path, out):
    emdkit.convert(board(tmp_path / "x"), out)
    sources = [board(tmp_path / "y", 2, part="absent.ibs"), board(tmp_path / "z", 1, "2p", "b.ebd")]
    _, second = emdkit.convert_all(sources, out, force=True)
    assert (messages(second), second.replaced) == ([], ("parts.ibs",))


def test_clean_up_leaves_an_output_that_is_the_source_of_another_result(tmp_path, out):
    emdkit.convert(board(tmp_path), out)
    emdkit.convert(out / "parts.ibs", out, component="DRAM")
    assert emdkit.convert(board(tmp_path, part="absent.ibs"), out).removed == ()


def test_leftovers_follow_a_source_that_moved(left_part, tmp_path, out):
    moved = left_part.parent.rename(tmp_path / "moved") / "a.ebd"
    assert emdkit.convert(moved, out, ems=True).removed == ("parts.ibs",)
    assert superseded(out) == []


def test_a_failure_still_owns_the_earlier_files_in_the_next_run(tmp_path, out):
    emdkit.convert(source := board(tmp_path), out)
    refusal(emdkit.convert, edit(source, "Len=0", "Len=what"), out)
    assert emdkit.convert(board(tmp_path / "y"), out).files[0].name == "board_2.emd"
    assert emdkit.convert(board(tmp_path, part="absent.ibs"), out).files[0].name == "board.emd"


@pytest.mark.usefixtures("links")
def test_a_file_that_is_reached_through_a_link_keeps_its_result(tmp_path, out):
    emdkit.convert(source := board(tmp_path / "x"), out)
    link = board(tmp_path / "y")
    link.unlink()
    link.symlink_to(source)
    assert emdkit.convert(link, out).status == "unchanged"


def test_a_moved_file_takes_no_result_from_a_subfolder(tmp_path, out):
    board(tmp_path / "old" / "deep")
    emdkit.convert_all(tmp_path / "old", out)
    moved = (tmp_path / "old").rename(tmp_path / "new") / "deep" / "board.ebd"
    result = emdkit.convert(moved, out)
    assert (result.files[0], result.removed) == (out / "board.emd", ())


def test_a_file_and_a_document_may_have_one_name(tmp_path, out):
    source = board(tmp_path)
    document = evolve(emdkit.read(source), name="board.ebd")
    for options in ({"ems": True}, {}):
        emdkit.write(document, out, **options)
        emdkit.convert(source, out, **options)
    assert len(superseded(out)) == 2


@pytest.mark.parametrize(("freq", "is_given"), [([0, 10e9, 201], False), ([0, 1e9, 3], True)])
def test_a_failure_in_a_manifest_of_version_1_is_read(freq, is_given):
    plain = json.loads((CORPUS / "manifest_1.json").read_text())
    (entry,) = plain["sources"] = plain["sources"][:1]
    entry.update(status="failed", outputs={}, version="", plug_ins={"csv": "1"})
    entry["options"]["freq"] = freq
    (stored,) = json.loads(Manifest.parse(json.dumps(plain).encode()).text())["sources"]
    assert stored["options"]["freq_is_given"] is is_given
    assert (stored["source"], stored["location"]) == (entry["source"], "")
    assert stored["plug_ins"] == {"csv": "1"}


def test_a_result_that_gives_way_does_not_hide_another_owner(tmp_path, out):
    emdkit.convert(board(tmp_path / "x", name="a.ebd"), out)
    emdkit.convert(board(tmp_path / "y", name="b.ebd"), out)
    shared = (out / "parts.ibs").read_bytes()
    result = emdkit.convert(board(tmp_path / "z", 1, "2p", "a.ebd"), out, force=True)
    assert APART in messages(result) and (out / "parts.ibs").read_bytes() == shared


def test_a_moved_source_that_failed_leaves_one_entry_under_its_new_place(tmp_path, out):
    emdkit.convert_all([board(tmp_path / "x", ohms="many"), board(tmp_path, name="good.ebd")], out)
    manifest = Manifest.parse((out / NAME).read_bytes())
    (old,) = (key for key, entry in manifest.entries.items() if not entry.holds)
    (good,) = (key.source for key in manifest.entries if key != old)
    moved = old.source._replace(location="../y/board.ebd")
    manifest.rename({old.source: moved})
    assert [key.source for key in manifest.entries] == [good, moved]
