"""Whole libraries: verdicts, reruns, clashes, and what a crash leaves behind."""

import errno
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import emdkit
from emdkit.batch import run as batch_run
from emdkit.batch.workers import _MOST_PENDING
from scripts.samples import write_library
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


def statuses(results):
    return {result.source: result.status for result in results if result.status != "skipped"}


@pytest.fixture
def library(tmp_path):
    resistor_board(tmp_path / "library", name="a.ebd")
    resistor_board(tmp_path / "library", name="b.ebd", parts="U1 late.ibs DRAM")
    resistor_board(tmp_path / "library" / "deep" / "er", name="c.ebd")
    return tmp_path / "library"


def test_more_sources_than_the_queue_holds_get_the_right_verdicts_and_the_same_bytes(tmp_path):
    expected = write_library(tmp_path / "library", _MOST_PENDING + 20, nets=2)
    for jobs in (1, 2):
        results = emdkit.convert_all(tmp_path / "library", tmp_path / f"jobs{jobs}", jobs=jobs)
        assert statuses(results) == expected
    assert contents(tmp_path / "jobs1") == contents(tmp_path / "jobs2")
    assert sorted(set(expected.values())) == ["converted", "failed"]


def test_a_tree_is_mirrored_and_skipped_files_are_listed(library, out):
    (library / "readme.txt").write_text("hello")
    (library / "netlist.pkg").write_text("$PACKAGES")
    (library / "settings.yaml").write_text("a: [1, 2]")
    (library / "broken.ebd").write_text("[IBIS Ver] 5.0\n[Begin Board Description] x\n")
    result = run("convert", library, "-o", out, "--json", "-j", 1)
    rows = {
        row["source"]: (row["status"], row["reason"])
        for row in json.loads(result.stdout)["sources"]
    }
    assert result.exit_code == 1
    assert rows["broken.ebd"][0] == "failed" and rows["deep/er/c.ebd"][0] == "converted"
    assert (
        rows["readme.txt"]
        == rows["netlist.pkg"]
        == rows["settings.yaml"]
        == ("skipped", "not a file that emdkit reads")
    )
    assert rows["parts.ibs"] == ("skipped", "a part; use --ibs to convert its packages")
    assert (out / "deep" / "er" / "c.emd").exists()
    assert str(library.parent) not in (out / MANIFEST).read_text()


def test_wildcards_are_expanded_and_ibs_files_convert_when_asked(library, out):
    assert list(statuses(emdkit.convert_all(library / "**" / "[ac].ebd", out / "a"))) == [
        "a.ebd",
        "c.ebd",
    ]
    assert "deep/er/c.ebd" in statuses(emdkit.convert_all(library / "**", out / "d"))
    assert "parts.ibs" in statuses(emdkit.convert_all(library, out / "b", ibs=True))
    assert codes(emdkit.convert_all(library / "*.none", out / "c")[0].diagnostics) == [
        "unreadable-file"
    ]


def test_a_rerun_converts_only_what_changed(library, out, monkeypatch):
    def converted(**options):
        return [
            name
            for name, status in statuses(emdkit.convert_all(library, out, **options)).items()
            if status == "converted"
        ]

    everything = ["a.ebd", "b.ebd", "deep/er/c.ebd"]
    assert converted() == everything
    before = contents(out)
    assert converted() == [] and contents(out) == before
    resistor_board(library / "deep" / "er", 2, name="c.ebd")
    assert converted() == ["deep/er/c.ebd"]
    edit(library / "parts.ibs", "C_comp 1p", "C_comp 2p")
    assert converted() == ["a.ebd"] and "C_comp 2p" in (out / "parts.ibs").read_text()
    shutil.copy(library / "parts.ibs", library / "LATE.IBS")
    assert converted() == ["b.ebd"]
    (out / "a.iss").unlink()
    assert converted() == ["a.ebd"]
    assert converted(ems=True) == everything
    assert converted() == everything
    monkeypatch.setattr(batch_run, "__version__", "99")
    assert converted() == everything


def test_a_rerun_notices_a_package_file_that_changed(tmp_path, out):
    folder = shutil.copytree(CORPUS / "packages", tmp_path / "packages")
    emdkit.convert(folder / "chip.ibs", out)
    assert emdkit.convert(folder / "chip.ibs", out).status == "unchanged"
    edit(folder / "models.pkg", "2.1n", "2.2n")
    assert emdkit.convert(folder / "chip.ibs", out).status == "converted"


def test_the_manifest_records_plug_in_versions_only_if_there_are_any(library, out):
    def entry():
        return json.loads((out / MANIFEST).read_text())["sources"][0]

    emdkit.convert(library / "a.ebd", out)
    assert "plug_ins" not in entry()
    edit(out / MANIFEST, '"inputs":', '"plug_ins": {"removed": "1.0"}, "inputs":')
    assert emdkit.convert(library / "a.ebd", out).status == "converted"
    assert "plug_ins" not in entry()


def test_two_sources_of_one_name_both_arrive_and_keep_their_names_on_a_rerun(tmp_path, out):
    sources = [resistor_board(tmp_path / "x", 1), resistor_board(tmp_path / "y", 2)]
    for _ in range(2):
        results = emdkit.convert_all(sources, out)
        assert [result.files[0].name for result in results] == ["board.emd", "board_2.emd"]
        assert all(
            emdkit.verify(source, result.files[0]).ok
            for source, result in zip(sources, results, strict=True)
        )
        resistor_board(tmp_path / "y", 3)


def test_sources_are_told_apart_by_their_folders_in_any_order(tmp_path, out):
    files = [resistor_board(tmp_path / "x", 1), resistor_board(tmp_path / "y", 2)]
    emdkit.convert_all(files, out / "files")
    assert statuses(emdkit.convert_all(files[::-1], out / "files")) == {
        "y/board.ebd": "unchanged",
        "x/board.ebd": "unchanged",
    }
    results = emdkit.convert_all([tmp_path / "x", tmp_path / "y"], out / "folders")
    assert [next(iter(each.outputs)) for each in results if each.outputs] == [
        "x/board.emd",
        "y/board.emd",
    ]


def test_force_takes_a_name_over_but_breaks_no_other_board(tmp_path, out):
    first = emdkit.convert(resistor_board(tmp_path / "x", name="a.ebd"), out)
    before = [path.read_bytes() for path in first.files]
    second = resistor_board(tmp_path / "y", name="b.ebd")
    edit(second.with_name("parts.ibs"), "C_comp 1p", "C_comp 2p")
    emdkit.convert(second, out, force=True)
    assert [path.read_bytes() for path in first.files] == before
    package = shutil.copy(CASES / "ring.pkg", tmp_path / "a.pkg")
    assert emdkit.convert(package, out, force=True).files[0].name == "a.emd"


def test_the_index_has_its_own_name_and_stays_current(tmp_path, out):
    resistor_board(tmp_path / "library", name="index.ebd")
    out.mkdir()
    (out / "index.html").write_text("mine")
    assert codes(refusal(emdkit.convert_all, tmp_path / "library", out, report=True)) == [
        "would-overwrite"
    ]
    assert list(contents(out)) == ["index.html"]
    emdkit.convert_all(tmp_path / "library", out, report=True, force=True)
    assert "./index_2.html" in (out / "index.html").read_text()
    emdkit.convert(CASES / "series.ebd", out)
    assert all(name in (out / "index.html").read_text() for name in ("index.ebd", "series.ebd"))


def test_two_different_parts_of_one_name_both_arrive(tmp_path, out):
    sources = [resistor_board(tmp_path / name, name=f"{name}.ebd") for name in "xyz"]
    for name in "yz":
        edit(tmp_path / name / "parts.ibs", "C_comp 1p", "C_comp 2p")
    for source, result in zip(sources, emdkit.convert_all(sources, out), strict=True):
        (part,) = emdkit.read(result.files[0]).module().parts
        assert (out / part.file).read_bytes() == source.with_name("parts.ibs").read_bytes()
    assert len(list(out.rglob("parts.ibs"))) == 2


def test_one_board_may_use_two_parts_of_one_name(tmp_path, out):
    source = resistor_board(
        tmp_path / "board", parts="U1 parts.ibs DRAM\nU2 ../other/parts.ibs DRAM"
    )
    edit(resistor_board(tmp_path / "other").with_name("parts.ibs"), "C_comp 1p", "C_comp 2p")
    parts = emdkit.read(emdkit.convert(source, out).files[0]).module().parts
    assert ["C_comp 2p" in (out / part.file).read_text() for part in parts] == [False, True]


def test_a_foreign_or_edited_file_is_replaced_only_by_force(tmp_path, out):
    source = resistor_board(tmp_path)
    out.mkdir()
    for text in ("mine", "edited"):
        (out / "board.iss").write_text(text)
        assert codes(refusal(emdkit.convert, source, out)) == ["would-overwrite"]
        assert (out / "board.iss").read_text() == text
        assert emdkit.convert(source, out, force=True, verify=True).ok


def test_a_source_is_never_overwritten(cases, modules):
    before = contents(cases), contents(modules)
    assert codes(refusal(emdkit.convert, modules / "coupled.emd", modules, force=True)) == [
        "would-overwrite"
    ]
    assert emdkit.convert(cases / "stack.ebd", cases, force=True, verify=True).ok
    assert before[0].items() <= contents(cases).items() and before[1] == contents(modules)


def test_outputs_inside_the_source_folder_are_not_treated_as_sources(library):
    for folder in (library / "out", library):
        for _ in range(2):
            assert len(statuses(emdkit.convert_all(library, folder))) == 3
        shutil.rmtree(library / "out", ignore_errors=True)


@pytest.mark.usefixtures("links")
def test_nothing_is_written_outside_the_folder(library, tmp_path, out):
    yaml = emdkit.convert(CASES / "stack.ebd", tmp_path / "yaml", "yaml").files[0]
    edit(yaml, "- name: Twin Die 2 x 8\n", "- name: Twin Die 2 x 8\n  stem: ../../escaped\n")
    assert all(path.parent == out for path in emdkit.convert(yaml, out).files)
    (tmp_path / "elsewhere").mkdir()
    (out / "deep").symlink_to(tmp_path / "elsewhere", target_is_directory=True)
    assert statuses(emdkit.convert_all(library, out))["deep/er/c.ebd"] == "failed"
    assert not list((tmp_path / "elsewhere").iterdir())


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
@pytest.mark.parametrize("suffix", [".iss", ".emd"])
def test_a_failed_write_leaves_the_earlier_result_whole(tmp_path, out, monkeypatch, method, suffix):
    emdkit.convert(resistor_board(tmp_path), out)
    earlier, real = contents(out), getattr(Path, method)

    def full_disk(path, argument):
        if path.suffix == suffix and path.parent != out:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, argument)

    with monkeypatch.context() as patch:
        patch.setattr(Path, method, full_disk)
        assert codes(refusal(emdkit.convert, resistor_board(tmp_path, 2), out)) == ["write-failed"]
    assert {**contents(out), MANIFEST: b""} == {**earlier, MANIFEST: b""}
    assert emdkit.verify(
        tmp_path / "board.ebd", emdkit.convert(tmp_path / "board.ebd", out).files[0]
    ).ok


# Exits at once, or simulates Ctrl-C, at the n-th rename.
CRASH = """
import os, pathlib, sys
from emdkit.cli import main
how, left, rename = sys.argv.pop(1), [int(sys.argv.pop(1))], pathlib.Path.replace
def replace(path, target):
    left[0] -= 1
    if not left[0]:
        if how == "kill":
            os._exit(9)
        raise KeyboardInterrupt
    return rename(path, target)
pathlib.Path.replace = replace
main()
"""


@pytest.mark.parametrize(("how", "status"), [("kill", 9), ("interrupt", 130)])
@pytest.mark.parametrize("renames", [1, 2, 3, 5, 7])
@pytest.mark.parametrize("is_update", [False, True])
def test_after_a_crash_no_model_is_half_written_and_a_rerun_finishes(
    library, tmp_path, out, how, status, renames, is_update
):
    if is_update:
        emdkit.convert_all(library, out)
        for path in library.rglob("*.ebd"):
            edit(edit(path, "Node U1.A1", "Node U1.A1\nLen=0 R=3 /\nNode U1.A2"), "R=1", "R=2")
    command = [
        sys.executable,
        "-c",
        CRASH,
        how,
        str(renames),
        "convert",
        library,
        "-o",
        out,
        "-j",
        "1",
    ]
    assert subprocess.run(command, capture_output=True, check=False).returncode == status
    for path in out.rglob("*.emd"):
        assert ".emdkit-work" in path.parts or codes(emdkit.check(path), "error") == []
    emdkit.convert_all(library, out)
    emdkit.convert_all(library, tmp_path / "clean")
    assert contents(out) == contents(tmp_path / "clean")


def test_a_second_run_into_one_folder_is_refused(library, out):
    def intrude(*_):
        assert "another run" in refusal(emdkit.convert, library / "a.ebd", out)[0].message

    assert len(statuses(emdkit.convert_all(library, out, progress=intrude))) == 3


def test_any_executor_gives_the_same_bytes(library, tmp_path):
    distributed = pytest.importorskip("distributed")
    emdkit.convert_all(library, tmp_path / "alone")
    with ThreadPoolExecutor(2) as threads:
        emdkit.convert_all(library, tmp_path / "threads", executor=threads)
    cluster = distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        emdkit.convert_all(library, tmp_path / "dask", executor=client.get_executor())
    assert (
        contents(tmp_path / "alone")
        == contents(tmp_path / "threads")
        == contents(tmp_path / "dask")
    )
