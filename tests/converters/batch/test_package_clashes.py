"""In an output folder, every part keeps the package model that it had at its source."""

import shutil

import pytest

import emdkit
from tests.support import CORPUS, codes, edit, write_board

OLD, NEW = "0.31", "7.77"


def write_package(path, ohms):
    """`ohms` is the resistance of pin B1."""
    path.parent.mkdir(exist_ok=True)
    path.write_text((CORPUS / "packages" / "models.pkg").read_text().replace(OLD, ohms))
    return path


def board(folder, name, ohms=None, part=None):
    part = part or f"{name}.ibs"
    source = write_board(folder, "Pin 1\nNode U1.B1", parts=f"U1 {part} CHIP", name=f"{name}.ebd")
    shutil.copy(CORPUS / "packages" / "chip.ibs", folder / part)
    if ohms:
        write_package(folder / f"{name}.pkg", ohms)
    return source


def resistances(result):
    """The values of pin B1 in the .pkg files that lie beside the part of a result."""
    part = result.parent / emdkit.read(result).module().parts[0].file
    texts = [path.read_text() for path in part.parent.glob("*.pkg")]
    return sorted(ohms for ohms in (OLD, NEW) for text in texts if ohms in text)


@pytest.mark.parametrize("is_one_run", [True, False])
@pytest.mark.parametrize("part", [None, "chip.ibs"])
@pytest.mark.parametrize(("first", "second"), [(OLD, NEW), (OLD, None), (None, NEW)])
def test_two_sources_keep_their_packages(first, second, part, is_one_run, tmp_path, out):
    sources = [board(tmp_path / "a", "a", first, part), board(tmp_path / "b", "b", second, part)]
    if not is_one_run:
        emdkit.convert(sources[0], out)
    results = emdkit.convert_all(sources, out)
    assert ["name-clash" in codes(each.diagnostics) for each in results] == [False, True]
    assert resistances(out / "a.emd") == ([first] if first else [])
    assert resistances(out / "b.emd") == ([second] if second else [])


def test_equal_packages_share_a_folder(tmp_path, out):
    emdkit.convert_all([board(tmp_path / name, name, OLD) for name in "ab"], out)
    assert resistances(out / "a.emd") == [OLD, OLD]


def test_a_shared_package_may_be_added_changed_and_renamed(tmp_path, out):
    folder = tmp_path / "library"
    sources = [board(folder, "a"), board(folder, "b")]
    emdkit.convert_all(sources, out)
    for name, ohms in [("v1.pkg", OLD), ("v1.pkg", NEW), ("v2.pkg", OLD)]:
        (folder / "v1.pkg").unlink(missing_ok=True)
        write_package(folder / name, ohms)
        emdkit.convert_all(sources, out)
        assert list(out.rglob("*.pkg")) == [out / name]
        assert resistances(out / "b.emd") == [ohms]


def test_a_package_that_is_left_from_other_options_is_avoided(tmp_path, out):
    source = board(tmp_path / "a", "a", OLD)
    emdkit.convert(source, out, ems=True)
    edit(source.with_suffix(".pkg").rename(source.with_name("v2.pkg")), OLD, NEW)
    emdkit.convert(source, out)
    assert resistances(out / "a.emd") == [NEW]


def test_the_users_own_files_count(tmp_path, out):
    source = board(tmp_path / "a", "a", OLD)
    write_package(out / "mine.pkg", NEW)
    emdkit.convert(source, out)
    assert resistances(out / "a.emd") == [OLD]

    other = board(tmp_path / "other", "mine")
    emdkit.convert(source, other.parent)
    assert resistances(other) == []


@pytest.mark.parametrize("shared_files", [["a.pkg"], ["a.pkg", "a.ibs"]])
def test_a_copy_beside_the_source_does_not_hide_its_original(shared_files, tmp_path):
    source, shared = board(tmp_path / "a", "a", OLD), tmp_path / "shared"
    shared.mkdir()
    for name in shared_files:
        source.with_name(name).rename(shared / name)
    for ohms in (OLD, NEW):
        write_package(shared / "a.pkg", ohms)
        emdkit.convert(source, source.parent, part_folders=shared)
        assert resistances(source.with_suffix(".emd")) == [ohms]
