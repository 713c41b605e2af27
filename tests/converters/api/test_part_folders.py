"""`--parts`: further folders of parts and package models."""

import json
import shutil

import attrs
import pytest

import emdkit
from tests.support import (
    CASES,
    CORPUS,
    codes,
    edit,
    outputs_in,
    refusal,
    resistor_board,
    run,
    write_board,
)

CHIP, MODELS = CORPUS / "packages" / "chip.ibs", CORPUS / "packages" / "models.pkg"


def folder_of(folder, *files):
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy(file, folder)
    return folder


@pytest.fixture
def board(tmp_path):
    source = resistor_board(tmp_path / "project" / "boards")
    (source.parent / "parts.ibs").unlink()
    return source


@pytest.fixture
def shared(tmp_path):
    return folder_of(tmp_path / "project" / "shared", CASES / "parts.ibs")


def marked(folder):
    """A part file that says where it is from."""
    edit(folder_of(folder, CASES / "parts.ibs") / "parts.ibs", "[End]", f"| {folder.name}\n[End]")
    return folder


def test_the_result_is_that_of_a_part_beside_the_source(board, tmp_path, out):
    below = folder_of(board.parent / "below", CASES / "parts.ibs")
    result = emdkit.convert(board, out, part_folders=below, verify=True)
    assert (result.verified, result.diagnostics, result.renames) == ("same", (), ())
    emdkit.convert(resistor_board(tmp_path / "whole"), tmp_path / "plain")
    assert outputs_in(out) == outputs_in(tmp_path / "plain")


def test_a_rerun_follows_the_order_of_the_folders(board, tmp_path, out):
    first, second = folder_of(tmp_path / "first"), marked(tmp_path / "second")

    def taken(*folders):
        status = emdkit.convert(board, out, part_folders=folders).status
        return status, (out / "parts.ibs").read_text().split()[-2]

    assert taken(first, second) == ("converted", "second")
    assert taken(first, second) == ("unchanged", "second")
    marked(first)
    assert taken(first, second) == ("converted", "first")
    assert taken(second, first) == ("converted", "second")
    edit(second / "parts.ibs", "| second", "| edited")
    assert taken(second, first) == ("converted", "edited")
    marked(board.parent)
    assert taken(second, first) == ("converted", "boards")


def test_a_project_moves_with_its_parts(board, shared, tmp_path):
    emdkit.convert(board, shared.parent / "out", part_folders=shared)
    moved = shared.parent.rename(tmp_path / "moved")
    (entry,) = json.loads((moved / "out/emdkit-manifest.json").read_text())["sources"]
    assert entry["options"]["part_folders"] == ["../shared"]
    again = emdkit.convert(moved / "boards/board.ebd", moved / "out", part_folders=moved / "shared")
    assert again.status == "unchanged"


def test_a_source_behind_a_link_notices_a_new_part(board, tmp_path, out, links):
    (tmp_path / "link").symlink_to(board.parent, target_is_directory=True)
    source, parts = tmp_path / "link" / board.name, folder_of(tmp_path / "parts")
    assert "parts.ibs" not in emdkit.convert(source, out, part_folders=parts).outputs
    assert "parts.ibs" in emdkit.convert(source, out, part_folders=marked(parts)).outputs


def test_every_command_takes_the_flag(board, shared, tmp_path, out):
    flags = ("--parts", folder_of(tmp_path / "empty"), "--parts", shared)
    whole = resistor_board(tmp_path / "whole")
    assert "--parts DIR" in run("check", board).stderr
    assert run("check", board, "--strict", *flags).exit_code == 0
    assert run("convert", board.parent, "-o", out, "--strict", "-j1", *flags).exit_code == 0
    assert "DRAM in parts.ibs" in run("show", board, *flags).stdout
    assert run("check", board, "--parts", board).exit_code == 2
    assert run("diff", whole, board).exit_code == 1
    for pair in ((whole, board), (board, whole)):
        assert run("diff", *pair, *flags).exit_code == 0
        assert run("verify", *pair, "--through", "packages", *flags).exit_code == 0
    assert run("report", board, "-o", tmp_path / "page.html", *flags).exit_code == 0
    assert "missing-part" not in (tmp_path / "page.html").read_text("utf-8")


def test_the_source_and_the_parts_may_be_zipped(board, shared, tmp_path, out):
    boards = shutil.make_archive(tmp_path / "boards", "zip", board.parent)
    parts = shutil.make_archive(tmp_path / "shared", "zip", shared)
    for status in ("converted", "unchanged"):
        (result,) = emdkit.convert_all(boards, out, part_folders=parts, strict=True)
        assert result.status == status and "parts.ibs" in result.outputs
    shutil.make_archive(tmp_path / "shared", "zip", marked(shared))
    assert emdkit.convert_all(boards, out, part_folders=parts)[0].replaced == ("parts.ibs",)


def test_an_emd_finds_its_part(board, shared, out):
    emdkit.convert(board, out, part_folders=shared)
    (out / "parts.ibs").unlink()
    assert "missing-part" in codes(emdkit.check(out / "board.emd"))
    assert emdkit.check(out / "board.emd", part_folders=shared) == ()


def test_wrap_finds_the_parts_of_both_flags(board, shared, tmp_path):
    (data := tmp_path / "net.iss").write_text(".subckt net a b\nR1 a b 1\n.ends\n")
    (table := tmp_path / "ports.csv").write_text("port,pin,signal\na,1,A\nb,U1.A1,A\n")
    for name, flags in {"a": ("--into", board), "b": ("--part", "U1=parts.ibs:DRAM")}.items():
        done = run("wrap", data, "--ports", table, "-o", tmp_path / name, "--parts", shared, *flags)
        assert done.exit_code == 0 and (tmp_path / name / "parts.ibs").exists(), done.output


def test_a_script_adds_a_part_from_the_folders_of_the_document(board, shared, out):
    document = emdkit.read(board, part_folders=[folder_of(shared, CHIP, MODELS)])
    module = document.module()
    module = attrs.evolve(module, parts=[*module.parts, emdkit.Part("spare", "chip.ibs", "CHIP")])
    result = emdkit.write(attrs.evolve(document, modules=[module]), out)
    assert {"parts.ibs", "chip.ibs", "models.pkg"} <= result.outputs.keys()


@pytest.mark.parametrize("to", ["emd", "ims"])
def test_a_component_finds_its_package_model(to, tmp_path, out):
    source = folder_of(tmp_path / "chips", CHIP) / "chip.ibs"
    assert "--parts" in refusal(emdkit.read, source)[0].help
    emdkit.convert(source, out, to, part_folders=folder_of(tmp_path / "packages", MODELS))
    emdkit.convert(CHIP, tmp_path / "plain", to)
    assert outputs_in(out) == outputs_in(tmp_path / "plain")


@pytest.mark.parametrize("package_file", ["models.pkg", "other.pkg"])
def test_parts_keep_their_own_packages_of_one_name(package_file, tmp_path, out):
    paths, parts = "Pin 1\nNode U1.B1\nNode U2.B1", "U1 chip.ibs CHIP\nU2 other.ibs CHIP"
    source = write_board(folder_of(tmp_path / "board", CHIP, MODELS), paths, parts=parts)
    shared = folder_of(tmp_path / "shared")
    shutil.copy(CHIP, shared / "other.ibs")
    edit(shutil.copyfile(MODELS, shared / package_file), "L=1.1n", "L=7.7n")
    result = emdkit.convert(source, out, part_folders=shared)
    packages = {name for name in result.outputs if name.endswith(".pkg")}
    assert packages == {"models.pkg", f"parts_2/{package_file}"}
    assert "parts_2/other.ibs" in result.outputs
    assert "L=7.7n" in (out / "parts_2" / package_file).read_text()


def test_a_part_whose_two_package_files_disagree_is_refused(tmp_path):
    own = folder_of(tmp_path / "board", CHIP, MODELS)
    source = write_board(own, "Pin 1\nNode U1.B1", parts="U1 chip.ibs CHIP")
    edit(edit(own / "models.pkg", "] chip bga", "] unused"), "L=1.1n", "L=7.7n")
    shared = folder_of(tmp_path / "shared", MODELS)
    assert codes(refusal(emdkit.read, source, part_folders=shared)) == ["duplicate-name"]


@pytest.mark.parametrize(
    "call",
    [
        emdkit.read,
        emdkit.check,
        emdkit.nets,
        emdkit.network,
        lambda source, **options: emdkit.find_pin(source, "1", **options),
        lambda source, **options: emdkit.find_model(source, "A", **options),
        lambda source, **options: emdkit.convert_all(source, source.parent / "out", **options),
    ],
)
def test_a_wrong_folder_is_a_wrong_call(call, board, tmp_path):
    with pytest.raises(emdkit.UsageError, match=r"needs a folder .*absent"):
        call(board, part_folders=tmp_path / "absent")
    with pytest.raises(emdkit.UsageError, match="part_folders needs a path"):
        call(board, part_folders=3)


def test_a_copy_of_a_part_does_not_hide_its_original(board, shared):
    emdkit.convert(board, board.parent, part_folders=shared)
    result = emdkit.convert(board, board.parent, part_folders=marked(shared))
    (copy,) = (name for name in result.outputs if name.endswith(".ibs"))
    assert "| shared" in (board.parent / copy).read_text()


def test_the_only_folder_of_a_zip_is_searched(board, tmp_path, out):
    for name in ("first", "second"):
        marked(tmp_path / name)
        parts = shutil.make_archive(tmp_path / "vendor", "zip", tmp_path, name)
        emdkit.convert(board, out, part_folders=parts, strict=True)
        assert f"| {name}" in (out / "parts.ibs").read_text()
    assert emdkit.check(board, part_folders=parts) == ()


def test_the_whole_path_of_a_part_comes_before_its_end(tmp_path):
    source = resistor_board(tmp_path / "board", parts="U1 rev_b/parts.ibs DRAM")
    folders = [marked(tmp_path / "first"), marked(tmp_path / "second" / "rev_b").parent]
    (content,) = emdkit.read(source, part_folders=folders).files.values()
    assert b"| rev_b" in content
    (content,) = emdkit.read(source, part_folders=folders[0]).files.values()
    assert content == (CASES / "parts.ibs").read_bytes()


def test_a_part_without_its_package_model_gets_a_warning(tmp_path):
    source = write_board(tmp_path / "board", "Pin 1\nNode U1.B1", parts="U1 chip.ibs CHIP")
    found = emdkit.check(source, part_folders=folder_of(tmp_path / "chips", CHIP))
    assert codes(found, "warning")[0] == "illegal-part"
    assert "the package model chip bga was not found" in found[0].message
