"""What a run may replace or remove in an output folder, and how it says so."""

import errno
import json
import shutil
from pathlib import Path

import attrs
import pytest

import emdkit
from emdkit.batch import manifest as manifest_module
from emdkit.batch import run as batch_run
from tests.support import (
    CASES,
    CORPUS,
    MANIFEST,
    codes,
    contents,
    edit,
    refusal,
    resistor_board,
    run,
)


def without_part(source):
    return edit(source, "U1 parts.ibs", "U1 absent.ibs")


def names(folder):
    return sorted(contents(folder).keys() - {MANIFEST})


def manifest(folder):
    return json.loads((folder / MANIFEST).read_text())


def changes(result):
    return sorted(result.replaced), sorted(result.removed)


def main_file(result):
    return next(iter(result.outputs))


def test_a_result_lists_what_it_created_replaced_and_removed(tmp_path, out):
    first = emdkit.convert(resistor_board(tmp_path), out)
    assert first.created == ("board.emd", "board.iss", "parts.ibs") and changes(first) == ([], [])
    second = emdkit.convert(resistor_board(tmp_path, 2), out)
    assert second.created == () and changes(second) == (["board.iss"], [])
    third = emdkit.convert(without_part(tmp_path / "board.ebd"), out)
    assert changes(third) == (["board.emd"], ["parts.ibs"])
    assert names(out) == ["board.emd", "board.iss"]
    assert changes(emdkit.convert(tmp_path / "board.ebd", out)) == ([], [])


@pytest.mark.parametrize("form", ["summary", "library", "json"])
def test_the_command_lists_what_it_replaced_and_removed(tmp_path, out, form):
    source = resistor_board(tmp_path / "in")
    command = ["convert", source.parent if form == "library" else source, "-o", out]
    run(*command)
    without_part(source)
    if form == "json":
        printed = json.loads(run(*command, "--json").stdout)
        for each in (printed, printed["sources"][0]):
            assert (each["replaced"], each["removed"]) == (["board.emd"], ["parts.ibs"])
    else:
        printed = run(*command).stdout
        assert f"  replaced  {out / 'board.emd'}\n  removed   {out / 'parts.ibs'}\n" in printed
        assert "wrote" not in printed
        assert ("1 file replaced; 1 file removed" in printed) == (form == "library")


def test_a_long_list_of_replaced_files_is_not_cut_short(out):
    command = ["convert", CORPUS / "demo_dimm.ebd", "-o", out, "--to", "touchstone", "--freq"]
    run(*command, "1G:2G:2")
    printed, sampled = run(*command, "1G:3G:2").stdout, list(out.glob("*.s*p"))
    assert len(sampled) > 12 and all(f"replaced  {path}\n" in printed for path in sampled)


def test_three_variants_of_a_board_end_as_three(tmp_path, out):
    document = emdkit.read(resistor_board(tmp_path))
    for _ in range(2):
        for name in ("fast", "typical", "slow"):
            result = emdkit.write(attrs.evolve(document, name=name), out)
            assert (result.source, main_file(result)) == (name, f"{name}.emd")
            assert changes(result) == ([], []) and not result.diagnostics
    assert [path.stem for path in sorted(out.glob("*.emd"))] == ["fast", "slow", "typical"]


def test_a_document_is_known_by_its_name_alone(tmp_path, out):
    emdkit.write(emdkit.read(resistor_board(tmp_path / "x", 1)), out)
    result = emdkit.write(emdkit.read(resistor_board(tmp_path / "y", 2)), out)
    assert changes(result) == (["board.iss"], [])
    result = emdkit.convert(tmp_path / "x" / "board.ebd", out)
    assert "belongs to the document board" in result.diagnostics[0].message
    assert main_file(result) == "board_2.emd"


def test_three_exports_of_a_board_end_as_three(out):
    for pin in "123":
        result = emdkit.convert(CASES / "joins.ebd", out, "touchstone", pins=pin, freq="1G:2G:2")
        assert result.removed == ()
    for pin in "45":
        result = emdkit.convert(CASES / "joins.ebd", out, "touchstone", pins=pin, freq="1G:2G:2")
        assert changes(result) == (["joins.emd"], [])
    assert len(list(out.glob("*.s*p"))) == 4
    assert [each["options"]["pins"] for each in manifest(out)["sources"]] == [["5"]]


def test_another_format_never_breaks_an_earlier_result(tmp_path, out):
    source = resistor_board(tmp_path)
    results = [emdkit.convert(source, out, to) for to in ("emd", "iss", "yaml")]
    assert list(map(main_file, results)) == ["board.emd", "board_2.iss", "board.yaml"]
    assert all(changes(result) == ([], []) for result in results)


def test_files_of_other_options_stay_until_those_options_no_longer_yield_them(tmp_path, out):
    source = resistor_board(tmp_path)
    emdkit.convert(source, out, ems=True)
    assert changes(emdkit.convert(without_part(source), out)) == (["board.emd"], [])
    assert names(out) == ["board.emd", "board.ems", "board.iss", "parts.ibs"]
    assert list(manifest(out)["superseded"][0]["outputs"]) == ["board.ems", "parts.ibs"]
    assert changes(emdkit.convert(source, out, ems=True)) == (["board.emd"], ["parts.ibs"])
    assert manifest(out)["superseded"] == []


def test_a_rerun_with_other_options_updates_a_shared_part_in_place(tmp_path, out):
    for name in ("a.ebd", "b.ebd"):
        resistor_board(tmp_path / "in", name=name)
    emdkit.convert_all(tmp_path / "in", out)
    edit(tmp_path / "in" / "parts.ibs", "C_comp 1p", "C_comp 2p")
    results = emdkit.convert_all(tmp_path / "in", out, ibis_version="7.2", strict=True)
    assert [result.replaced for result in results] == [("parts.ibs",), (), ()]
    assert [each["status"] for each in manifest(out)["sources"]] == [
        *("converted", "converted", "skipped")
    ]


def test_a_source_that_fails_keeps_its_part_from_a_namesake(tmp_path, out):
    first, second = (
        resistor_board(tmp_path / "x", name="a.ebd"),
        resistor_board(tmp_path / "y", name="b.ebd"),
    )
    emdkit.convert(first, out)
    edit(first, "Len=0", "Len=what")
    for farads in ("2p", "3p"):
        edit(
            resistor_board(second.parent, name="b.ebd").with_name("parts.ibs"),
            "p 1p",
            f"p {farads}",
        )
        assert [each.ok for each in emdkit.convert_all([first, second], out)] == [False, True]
        assert (out / "parts.ibs").read_bytes() == first.with_name("parts.ibs").read_bytes()


def test_a_failure_under_other_options_is_listed_only_until_the_next_run(tmp_path, out):
    source = without_part(resistor_board(tmp_path))
    emdkit.convert(source, out)
    before = contents(out)
    refusal(emdkit.convert, source, out, strict=True)
    assert [each["status"] for each in manifest(out)["sources"]] == ["converted", "failed"]
    assert emdkit.convert(source, out).status == "unchanged" and contents(out) == before


@pytest.mark.parametrize("force", [False, True])
def test_clean_up_leaves_an_edited_output(tmp_path, out, force):
    emdkit.convert(resistor_board(tmp_path), out)
    (out / "parts.ibs").write_text("edited")
    assert emdkit.convert(without_part(tmp_path / "board.ebd"), out, force=force).removed == ()
    assert (out / "parts.ibs").read_text() == "edited"


def test_clean_up_leaves_a_part_until_its_last_user_drops_it(tmp_path, out):
    sources = [resistor_board(tmp_path, name=name) for name in ("a.ebd", "b.ebd")]
    emdkit.convert_all(sources, out)
    removed = [emdkit.convert(without_part(source), out).removed for source in sources]
    assert removed == [(), ("parts.ibs",)]


def test_clean_up_leaves_an_output_that_a_source_reads(tmp_path, out):
    first = resistor_board(tmp_path, name="a.ebd")
    emdkit.convert(first, out)
    second = resistor_board(tmp_path, name="b.ebd", parts="U1 out/parts.ibs DRAM")
    results = emdkit.convert_all([without_part(first), second], out)
    assert results[0].removed == () and (out / "parts.ibs").exists()


def test_an_edit_during_the_run_survives(tmp_path, out):
    sources = [resistor_board(tmp_path, name=name) for name in ("a.ebd", "b.ebd")]
    emdkit.convert_all(sources, out)

    def edit_outputs(*_):
        (out / "b.emd").write_text("edited")

    edit(sources[1], "R=1", "R=2")
    results = emdkit.convert_all(sources, out, progress=edit_outputs)
    assert codes(results[1].diagnostics) == ["would-overwrite"]
    assert (out / "b.emd").read_text() == "edited"


@pytest.mark.parametrize("ohms", [1, 2], ids=["same content", "other content"])
def test_a_namesake_gets_a_number_until_force_takes_the_name_over(tmp_path, out, ohms):
    first, second = resistor_board(tmp_path / "x"), resistor_board(tmp_path / "y", ohms)
    emdkit.convert(first, out, ems=True)
    before = contents(out)
    result = emdkit.convert(second, out)
    assert main_file(result) == "board_2.emd" and changes(result) == ([], [])
    (warning,) = result.diagnostics
    assert warning.message.startswith("board.emd belongs to another board.ebd")
    assert warning.severity == "warning" and "--force" in warning.help
    assert all(contents(out)[name] == before[name] for name in before if name != MANIFEST)
    assert emdkit.convert(second, out).status == "unchanged"

    result = emdkit.convert(second, out, force=True)
    assert main_file(result) == "board.emd" and "board.emd" in result.replaced
    assert result.removed == ("board_2.emd", "board_2.iss") and (out / "board.ems").exists()
    assert main_file(emdkit.convert(first, out)) == "board_2.emd"


def test_a_takeover_that_fails_leaves_the_name_with_its_owner(tmp_path, out):
    first = resistor_board(tmp_path / "x")
    emdkit.convert(first, out)
    (out / "board.ems").mkdir()
    refusal(emdkit.convert, resistor_board(tmp_path / "y", 2), out, ems=True, force=True)
    assert emdkit.convert(first, out).status == "unchanged"


def test_a_file_that_moved_is_the_same_source(tmp_path, out):
    emdkit.convert(resistor_board(tmp_path / "x"), out)
    moved = (tmp_path / "x").rename(tmp_path / "y") / "board.ebd"
    assert emdkit.convert(moved, out).status == "unchanged"
    assert main_file(emdkit.convert(resistor_board(tmp_path / "x", 2), out)) == "board_2.emd"


@pytest.mark.parametrize("new_folder", ["renamed", "y"])
def test_namesakes_that_both_moved_keep_their_own_outputs(tmp_path, out, new_folder):
    for folder, ohms in (("x", 1), ("y", 2)):
        emdkit.convert(resistor_board(tmp_path / "old" / folder, ohms), out)
    shutil.rmtree(tmp_path / "old")
    source = resistor_board(tmp_path / "new" / new_folder, 2 if new_folder == "renamed" else 3)
    assert main_file(emdkit.convert(source, out)) == "board_2.emd"


def test_a_namesake_that_moved_is_the_same_source_when_it_is_named_alone(tmp_path, out):
    emdkit.convert_all(
        [resistor_board(tmp_path / "old" / "x"), resistor_board(tmp_path / "old" / "y", 2)], out
    )
    new = (tmp_path / "old").rename(tmp_path / "new")
    assert main_file(emdkit.convert(resistor_board(new / "xy", 3), out)) == "board_3.emd"
    result = emdkit.convert(new / "y" / "board.ebd", out)
    assert (result.status, main_file(result)) == ("unchanged", "board_2.emd")


def test_a_file_is_the_same_source_however_it_is_reached(tmp_path, out, monkeypatch):
    first, second = resistor_board(tmp_path / "x"), resistor_board(tmp_path / "y", 2)
    emdkit.convert(first, out)
    assert [each.status for each in emdkit.convert_all([first, second], out)] == [
        *("unchanged", "converted")
    ]
    monkeypatch.chdir(second.parent)
    assert emdkit.convert("board.ebd", "../out").status == "unchanged"
    assert len(manifest(out)["sources"]) == 2


def test_naming_a_file_of_a_library_leaves_its_result_in_the_subfolder(tmp_path, out):
    source = resistor_board(tmp_path / "in" / "deep")
    emdkit.convert_all(tmp_path / "in", out)
    assert changes(emdkit.convert(source, out)) == ([], [])
    assert (out / "deep" / "board.emd").exists() and (out / "board.emd").exists()


def test_a_copy_of_a_project_gives_the_same_bytes_and_stays_up_to_date(tmp_path):
    for ohms in (1, 2):
        emdkit.convert(resistor_board(tmp_path / "long" / "in", ohms), tmp_path / "long" / "out")
    emdkit.convert(resistor_board(tmp_path / "short" / "in", 2), tmp_path / "short" / "out")
    assert contents(tmp_path / "long") == contents(tmp_path / "short")
    copy = shutil.copytree(tmp_path / "long", tmp_path / "a" / "copy")
    assert emdkit.convert(copy / "in" / "board.ebd", copy / "out").status == "unchanged"


def test_names_that_differ_only_in_case_do_not_collide(tmp_path, out):
    first = resistor_board(tmp_path / "x", name="a.ebd")
    second = resistor_board(tmp_path / "y", name="A.ebd", parts="U1 PARTS.ibs DRAM")
    edit(second.with_name("parts.ibs").rename(second.with_name("PARTS.ibs")), "p 1p", "p 2p")
    emdkit.convert(first, out)
    result = emdkit.convert(second, out)
    assert main_file(result) == "a_2.emd" and changes(result) == ([], [])
    assert len({name.lower() for name in names(out)}) == len(names(out)) == 6


def test_a_foreign_file_in_another_case_is_in_the_way(tmp_path, out):
    out.mkdir()
    (out / "BOARD.ISS").write_text("mine")
    assert codes(refusal(emdkit.convert, resistor_board(tmp_path), out)) == ["would-overwrite"]
    result = emdkit.convert(tmp_path / "board.ebd", out, force=True, verify=True)
    assert [name.upper() for name in result.replaced] == ["BOARD.ISS"]
    assert sorted(map(str.lower, names(out))) == ["board.emd", "board.iss", "parts.ibs"]


def test_a_part_that_is_renamed_in_case_leaves_one_copy(tmp_path, out):
    source = resistor_board(tmp_path)
    emdkit.convert(source, out)
    (tmp_path / "parts.ibs").rename(tmp_path / "Parts.ibs")
    result = emdkit.convert(edit(source, "parts.ibs", "Parts.ibs"), out)
    assert result.removed == () and all(path.exists() for path in result.files)
    assert sorted(map(str.lower, names(out))) == ["board.emd", "board.iss", "parts.ibs"]
    assert sorted(manifest(out)["written"]) == names(out)


def test_one_result_cannot_hold_two_spellings_of_a_name(tmp_path, out):
    document = emdkit.read(resistor_board(tmp_path))
    document = attrs.evolve(document, files={**document.files, "Board.iss": b"* mine"})
    assert "two files would be called" in refusal(emdkit.write, document, out)[0].message


def test_a_copy_cannot_take_the_name_of_the_manifest(tmp_path, out):
    document = emdkit.read(resistor_board(tmp_path))
    result = emdkit.write(attrs.evolve(document, files={**document.files, MANIFEST: b"1"}), out)
    assert [path.read_bytes() for path in result.files if path.name == MANIFEST] == [b"1"]


@pytest.fixture
def old_folder(cases, out, monkeypatch):
    """An output folder with a manifest of version 1."""
    shutil.copytree(CORPUS / "converted", out)
    shutil.copy(cases / "parts.ibs", out)
    shutil.copy(CORPUS / "manifest_1.json", out / MANIFEST)
    monkeypatch.setattr(batch_run, "__version__", "0.1.0")
    return out


def test_a_manifest_of_version_1_keeps_all_that_it_said(cases, old_folder):
    stored = manifest(old_folder)["sources"][1]
    result = emdkit.convert(edit(cases / "flyby.ebd", "R=40m", "R=41m"), old_folder)
    assert main_file(result) == "flyby.emd" and "flyby.iss" in result.replaced
    assert manifest(old_folder)["emdkit_manifest"] == 2
    _, kept = manifest(old_folder)["sources"]
    assert kept["options"]["verify"]
    assert all(kept[key] == stored[key] for key in stored if key != "options")


def test_a_manifest_of_version_1_learns_where_its_sources_are(cases, old_folder, tmp_path):
    assert emdkit.convert(cases / "rails.ebd", old_folder, verify=True).status == "unchanged"
    namesake = resistor_board(tmp_path / "other", name="rails.ebd")
    assert main_file(emdkit.convert(namesake, old_folder)) == "rails_2.emd"


def test_a_result_of_release_0_1_is_converted_again(cases, old_folder, monkeypatch):
    monkeypatch.undo()
    assert emdkit.convert(cases / "rails.ebd", old_folder, verify=True).status == "converted"


def test_version_1_knew_a_document_by_the_file_that_it_was_read_from(cases, old_folder):
    edit(old_folder / MANIFEST, '"source": "flyby.ebd"', '"source": "base.ebd"')
    edit(old_folder / MANIFEST, '"version": "0.1.0"', '"version": ""')
    document = attrs.evolve(emdkit.read(cases / "flyby.ebd"), name="FlyBy")
    assert main_file(emdkit.write(document, old_folder)) == "flyby.emd"
    assert [each["source"] for each in manifest(old_folder)["sources"]] == ["FlyBy", "rails.ebd"]


def test_an_option_that_an_entry_lacks_has_its_default(tmp_path, out):
    emdkit.convert(resistor_board(tmp_path), out)
    plain = manifest(out)
    plain["sources"][0]["options"] = {"to": "emd"}
    (out / MANIFEST).write_text(json.dumps(plain))
    assert emdkit.convert(tmp_path / "board.ebd", out).status == "unchanged"
    assert emdkit.convert(tmp_path / "board.ebd", out, strict=True).status == "converted"


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('manifest": 2', 'manifest": 3', "a newer version"),
        ('"folder": ""', '"folder": 1', "damaged"),
        ('"superseded": []', '"superseded": [{}]', "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_used_stops_the_run(tmp_path, out, old, new, problem):
    emdkit.convert(resistor_board(tmp_path), out)
    edit(out / MANIFEST, old, new)
    assert problem in refusal(emdkit.convert, tmp_path / "board.ebd", out)[0].message


@pytest.mark.parametrize("name", ["a\0b.ebd", "a\0b/board.ebd", "loop.ebd"])
@pytest.mark.usefixtures("links")
def test_a_source_path_that_leads_nowhere_is_unreadable(tmp_path, out, name):
    emdkit.convert(resistor_board(tmp_path), out)
    (tmp_path / "loop.ebd").symlink_to("loop.ebd")
    assert codes(refusal(emdkit.convert, tmp_path / name, out)) == ["unreadable-file"]
    assert codes(emdkit.convert_all(tmp_path / name, out)[0].diagnostics) == ["unreadable-file"]


@pytest.mark.usefixtures("links")
def test_a_loop_of_links_in_the_output_folder_fails_only_its_source(tmp_path, out):
    resistor_board(tmp_path / "in")
    resistor_board(tmp_path / "in" / "deep")
    out.mkdir()
    (out / "deep").symlink_to("deep")
    found = {each.source: each for each in emdkit.convert_all(tmp_path / "in", out)}
    assert found["board.ebd"].ok and codes(found["deep/board.ebd"].diagnostics) == ["write-failed"]


def disk_full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_run_that_cannot_finish_still_lists_its_changes(tmp_path, out, monkeypatch):
    emdkit.convert(resistor_board(tmp_path), out, ems=True)
    with monkeypatch.context() as patch:
        patch.setattr(manifest_module.Manifest, "text", disk_full)
        result = run("convert", without_part(resistor_board(tmp_path, 2)), "-o", out)
    assert result.exit_code == 1
    assert "note[files-changed]: this run replaced board.emd, board.iss\n" in result.stderr
    # The journal tells the next run what happened.
    assert emdkit.convert(tmp_path / "board.ebd", out).status == "unchanged"
    assert [len(manifest(out)[key]) for key in ("sources", "superseded")] == [1, 1]


def test_an_interrupted_run_lists_its_changes(tmp_path, out, monkeypatch):
    sources = [resistor_board(tmp_path, name=name) for name in ("a.ebd", "b.ebd")]
    emdkit.convert_all(sources, out)
    stage = batch_run.stage

    def interrupted(job):
        if job.source.name == "b.ebd":
            raise KeyboardInterrupt
        return stage(job)

    monkeypatch.setattr(batch_run, "stage", interrupted)
    result = run("convert", *(edit(each, "R=1", "R=2") for each in sources), "-o", out, "-j", 1)
    assert result.exit_code == 130 and f"replaced  {out / 'a.iss'}" in result.stderr


def test_a_move_that_cannot_be_undone_is_reported(tmp_path, out, monkeypatch):
    emdkit.convert(resistor_board(tmp_path), out)
    replace = Path.replace

    def locked(path, target):
        return disk_full() if target == out / "board.emd" else replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(emdkit.InputError) as raised:
        emdkit.convert(resistor_board(tmp_path, 2), out)
    assert raised.value.diagnostics[-1].message == "this run removed board.emd"
    assert names(out) == ["board.iss", "parts.ibs"]


def test_the_index_is_listed_when_it_is_replaced(tmp_path, out):
    source = resistor_board(tmp_path / "in")
    emdkit.convert_all(source.parent, out, report=True)
    assert emdkit.convert(source, out).replaced == ("index.html",)
    assert (out / "board.html").exists()
    result = run("convert", edit(source, "Len=0", "Len=what"), "-o", out)
    assert f"no result was written\n  replaced  {out / 'index.html'}" in result.stderr


@pytest.fixture
def short_reports(monkeypatch):
    """The real page is slow to make."""
    monkeypatch.setattr("emdkit.html_report.pages.conversion_page", lambda *_: "a report")


@pytest.mark.usefixtures("short_reports")
def test_each_run_that_outdates_a_report_says_so(tmp_path, out):
    emdkit.convert(resistor_board(tmp_path), out, report=True)
    assert emdkit.convert(tmp_path / "board.ebd", out).diagnostics == ()
    for ohms, deleted in ((2, ()), (3, ("board.emd", "board.iss"))):
        for name in deleted:
            (out / name).unlink()
        (note,) = emdkit.convert(resistor_board(tmp_path, ohms), out, strict=True).diagnostics
        assert (note.severity, note.code) == ("note", "outdated-report")
        assert note.message == "board.html is from an earlier run, and may show an old circuit"
    assert "outdated-report" not in (out / MANIFEST).read_text()
    assert emdkit.convert(resistor_board(tmp_path, 4), out, report=True).diagnostics == ()
    result = emdkit.convert(resistor_board(tmp_path / "other", 5), out, force=True)
    assert codes(result.diagnostics, "note") == ["outdated-report"]
    (out / "board.html").unlink()
    assert emdkit.convert(resistor_board(tmp_path / "other", 6), out).diagnostics == ()


@pytest.mark.usefixtures("short_reports")
def test_only_a_report_without_its_result_is_called_outdated(tmp_path, out):
    emdkit.convert(resistor_board(tmp_path, name="a.ebd"), out, "yaml", report=True)
    (out / "b.html").write_text("mine")
    emdkit.convert_all(resistor_board(tmp_path / "in", name="c.ebd").parent, out, report=True)
    for ohms in (1, 2):
        for name in ("a.ebd", "b.ebd", "index.ebd"):
            assert emdkit.convert(resistor_board(tmp_path, ohms, name=name), out).diagnostics == ()


def test_a_refused_result_never_says_that_it_was_written(out):
    result = run("convert", CORPUS / "netlists" / "delay.iss", "-o", out, "--verify", "--strict")
    assert result.exit_code == 1 and not out.exists()
    assert "were written" not in result.output and "wrote" not in result.output
