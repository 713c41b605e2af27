"""A zip file is a source, and gives what the same files give in a folder."""

import json
import stat
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile, ZipInfo

import pytest

import emdkit
from emdkit_core import limits
from tests.support import CASES, CORPUS, DEMO, MANIFEST, codes, contents, outputs_in, refusal, run

BOARD, PARTS = (CASES / "series.ebd").read_bytes(), (CASES / "parts.ibs").read_bytes()
LIBRARY = {"inner/series.ebd": BOARD, "inner/parts.ibs": PARTS}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def zipped(files):
    """A name is stored as it is given. ZipInfo alone would change a backslash on Windows."""
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = name
            if isinstance(name, str):
                entry = ZipInfo()
                entry.filename, entry.compress_type = name, ZIP_DEFLATED
            archive.writestr(entry, data, compresslevel=1)
    return content.getvalue()


def write_zip(files, name="x.zip"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(zipped(files))
    return name


def patch_first_entry(offset, value):
    """Change a field of the first entry in the directory of x.zip."""
    content = bytearray(Path("x.zip").read_bytes())
    start = content.index(b"PK\1\2") + offset
    content[start : start + len(value)] = value
    Path("x.zip").write_bytes(content)


def statuses(*sources, **options):
    """Of all files but the parts."""
    results = emdkit.convert_all(sources, "out", **options)
    return {each.source: each.status for each in results if not each.source.endswith(".ibs")}


def only_error(source="x.zip", **options):
    results = emdkit.convert_all(source, "out", **options)
    (error,) = (found for each in results for found in each.diagnostics)
    assert error.severity == "error"
    return Path(error.file).as_posix(), error.code, error.message


def convert_in_upper_case(board, parts):
    write_zip({f"DIMM/{path.name.upper()}": path.read_bytes() for path in (board, *parts)}, "D.ZIP")
    outcome = run("convert", "D.ZIP", "-o", "out", "--verify", "--json", "-j", 1)
    assert outcome.exit_code == 0
    (result,) = (each for each in json.loads(outcome.stdout)["sources"] if each["outputs"])
    assert (result["source"], result["verified"]) == (f"D.ZIP/DIMM/{board.name.upper()}", "same")
    assert "missing-file" not in {found["code"] for found in result["diagnostics"]}
    return result, {name.lower() for name in result["outputs"] if name.endswith(".ibs")}


def test_the_demo_dimm_in_upper_case_is_verified_with_its_parts():
    result, copies = convert_in_upper_case(DEMO, [CORPUS / "demo_parts.ibs"])
    assert (result["nets"], result["parts"], copies) == (106, 49, {"dimm/demo_parts.ibs"})


def test_the_vendor_dimm_in_upper_case_is_verified_with_its_parts(vendor_dimm):
    _, copies = convert_in_upper_case(vendor_dimm, vendor_dimm.parent.glob("*.ibs"))
    assert copies >= {"dimm/u48b.ibs", "dimm/inb868_v2p0.ibs", "dimm/r_120.ibs"}


def test_a_zip_gives_the_bytes_of_its_folder_with_any_number_of_jobs():
    files = {**LIBRARY, "ring.pkg": (CASES / "ring.pkg").read_bytes()}
    with ZipFile(write_zip(files)) as archive:
        archive.extractall("unpacked")
    emdkit.convert_all("unpacked", "plain")
    emdkit.convert_all("x.zip", "one")
    emdkit.convert_all("x.zip", "two", jobs=2)
    assert {"inner/series.emd", "inner/parts.ibs", "ring.emd"} <= outputs_in("one").keys()
    assert outputs_in("one") == outputs_in("plain")
    assert contents(Path("one")) == contents(Path("two"))
    entry = json.loads(Path("one", MANIFEST).read_text())["sources"][1]
    assert entry["source"] == "x.zip/inner/series.ebd"
    assert entry["location"] == "../x.zip/inner/series.ebd"


def test_a_rerun_converts_only_what_changed_in_the_zip():
    write_zip(LIBRARY)
    assert statuses("x.zip") == {"x.zip/inner/series.ebd": "converted"}
    write_zip({**LIBRARY, ".note": b"new"})
    assert statuses("x.zip") == {"x.zip/inner/series.ebd": "unchanged"}
    write_zip({**LIBRARY, "inner/parts.ibs": b"| revised\n" + PARTS})
    assert statuses("x.zip") == {"x.zip/inner/series.ebd": "converted"}
    assert b"| revised" in Path("out/inner/parts.ibs").read_bytes()


def test_a_renamed_zip_is_the_same_source_and_a_second_zip_is_another():
    statuses(write_zip(LIBRARY))
    Path("x.zip").rename("y.zip")
    assert statuses("y.zip") == {"y.zip/inner/series.ebd": "unchanged"}
    statuses(write_zip(LIBRARY))
    assert {"inner/series.emd", "inner/series_2.emd"} <= outputs_in("out").keys()


def test_zips_in_folders_and_in_zips_are_opened_only_on_request():
    write_zip({"deep.zip": zipped(LIBRARY)}, "lib/x.zip")
    assert statuses("lib") == {"x.zip": "skipped"}
    assert statuses("lib/x.zip") == {"x.zip/deep.zip": "skipped"}
    assert statuses("lib", zips=True) == {"x.zip/deep.zip/inner/series.ebd": "converted"}
    assert Path("out/x/deep/inner/series.emd").is_file()
    assert run("check", "lib", "-j", 1).exit_code == 1
    assert run("check", "lib", "--zips", "-j", 1).exit_code == 0


def test_several_zips_get_a_folder_each_even_beside_themselves():
    emdkit.convert_all([write_zip(LIBRARY), write_zip(LIBRARY, "y.zip")], ".")
    assert {"x/inner/series.emd", "y/inner/series.emd"} <= outputs_in(".").keys()


@pytest.mark.parametrize("source", ["inner", "INNER/Series.ebd", "*/s*.EBD", "**/*.ebd"])
def test_a_path_or_a_wildcard_may_lead_into_a_zip(source):
    assert list(statuses(f"{write_zip(LIBRARY)}/{source}").values()) == ["converted"]
    assert outputs_in("out").keys() == {"series.emd", "series.iss", "parts.ibs"}


@pytest.mark.parametrize("reference", [b"..\\Parts\\parts.ibs", b"../../beside.ibs"])
def test_a_part_is_found_through_parent_folders(reference):
    Path("beside.ibs").write_bytes(PARTS)
    write_zip({"a/series.ebd": BOARD.replace(b"parts.ibs", reference), "PARTS/PARTS.IBS": PARTS})
    document = emdkit.read("x.zip/a/series.ebd")
    assert list(document.files.values()) == [PARTS]


def test_where_one_file_is_needed_the_error_suggests_one():
    write_zip({"a.txt": b"", "a.ibs": PARTS, **LIBRARY})
    (error,) = refusal(emdkit.read, "x.zip")
    assert error.help == f"name a file in it, such as {Path('x.zip/inner/series.ebd')}"
    assert emdkit.verify("x.zip/inner/series.ebd", CASES / "series.ebd").status == "same"
    (error,) = refusal(emdkit.read, "x.zip/series.ebd")
    assert error.message == "cannot be read: the zip file holds no such file"


def test_wrap_takes_data_from_a_zip_but_not_the_zip_itself():
    write_zip({"lane.s16p": (CORPUS / "lane.s16p").read_bytes()})
    assert "not folders or zips" in run("wrap", "x.zip", "-o", "out").output
    assert run("wrap", "x.zip/*.s16p", "-o", "out", "--connector", "J1").exit_code == 0
    assert Path("out/lane.emd").is_file()


def test_an_error_names_its_line_in_the_zip():
    write_zip({**LIBRARY, "inner/series.ebd": BOARD.replace(b"Len", b"Lem", 1)})
    line = BOARD[: BOARD.index(b"Len")].count(b"\n") + 1
    outcome = run("check", "x.zip", "-j", 1)
    assert outcome.exit_code == 1
    assert f"{Path('x.zip/inner/series.ebd')}:{line}:" in outcome.output


@pytest.mark.parametrize(
    ("stored", "name", "folder"),
    [
        (b"a\\b\\", "a/b", "a/b"),
        (b"/top/./", "top", "top"),
        (b"C:\\work\\", "C_/work", "C_/work"),
        (b"aux/why?/my files/", "aux/why?/my files", "aux_/why_/my files"),
        (b"f\x81r/", "für", "für"),
        (b"fu\xcc\x88r/", "für", "für"),
    ],
)
def test_the_paths_of_any_system_stay_in_the_output_folder(stored, name, folder):
    mark = "#" * len(stored)
    files = {f"{mark}series.ebd": BOARD, f"{mark}parts.ibs": PARTS, "__MACOSX/series.ebd": b"\0"}
    Path("x.zip").write_bytes(zipped(files).replace(mark.encode(), stored))
    assert statuses("x.zip") == {f"x.zip/{name}/series.ebd": "converted"}
    written = {f"out/{folder}/{file}" for file in ("series.emd", "series.iss", "parts.ibs")}
    assert outputs_in(".").keys() == {"x.zip", f"out/{MANIFEST}", *written}


def test_names_that_differ_only_in_case_are_one_file():
    write_zip({**LIBRARY, "INNER/PARTS.IBS": PARTS})
    assert statuses("x.zip") == {"x.zip/inner/series.ebd": "converted"}
    write_zip({**LIBRARY, "INNER/PARTS.IBS": PARTS + b"| another\n"})
    file, _, message = only_error()
    assert file == "x.zip/inner/parts.ibs"
    assert "different files of this name" in message


@pytest.mark.parametrize(
    ("offset", "value", "words"),
    [
        (8, b"\1", "password"),
        (10, bytes([ZIP_BZIP2]), "another method"),
        (16, b"\0\0\0\0", "damaged"),
        (24, b"\0\0\0\0", "damaged"),
        (24, b"\0\0\0\x20", "larger than 256 MB"),
        (40, (stat.S_IFLNK | 0o777).to_bytes(2, "little"), "a link"),
    ],
)
def test_a_member_that_cannot_be_read_fails_alone(offset, value, words):
    write_zip({"bad.ebd": BOARD, **LIBRARY})
    patch_first_entry(offset, value)
    file, _, message = only_error()
    assert file == "x.zip/bad.ebd"
    assert words in message
    assert Path("out/inner/series.emd").is_file()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped(LIBRARY)[:-30], "damaged, or not a zip file"),
        (zipped({"a\\..\\..\\series.ebd": BOARD}), "may lead out"),
        (zipped({"a": BOARD, "A/series.ebd": BOARD}), "both a file and a folder"),
        (zipped({"a/" * 32 + "series.ebd": BOARD}), "nested more than 32 deep"),
        (b"PK\5\6" + bytes(4) + (20_001).to_bytes(2, "little") * 2 + bytes(10), "20,000 files"),
    ],
    ids=["cut off", "parent", "file and folder", "deep", "many"],
)
def test_a_zip_that_cannot_be_used_is_refused_whole(content, words):
    Path("x.zip").write_bytes(content)
    file, _, message = only_error()
    assert file == "x.zip"
    assert words in message
    assert outputs_in(".").keys() == {"x.zip", f"out/{MANIFEST}"}
    assert words in run("check", "x.zip").output
    assert words in refusal(emdkit.read, "x.zip")[0].message


@pytest.mark.parametrize(("limit", "value"), [("ZIP_MEMBERS", 5), ("ZIP_BYTES", 25_000)])
def test_inner_zips_count_towards_the_limits_of_the_outer_one(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    inner = zipped({"a.txt": bytes(10_000), "b.txt": bytes(10_000)})
    assert statuses(write_zip({"a.zip": inner}, "one.zip"), zips=True).keys() == {
        "one.zip/a.zip/a.txt",
        "one.zip/a.zip/b.txt",
    }
    write_zip({"a.zip": inner, "b.zip": inner})
    assert only_error(zips=True)[:2] == ("x.zip", "limit-exceeded")


def test_a_path_leads_through_at_most_three_zips():
    write_zip({"2.zip": zipped({"3.zip": zipped({**LIBRARY, "4.zip": zipped(LIBRARY)})})})
    assert only_error(zips=True)[:2] == ("x.zip/2.zip/3.zip/4.zip", "limit-exceeded")
    assert Path("out/2/3/inner/series.emd").is_file()
    assert codes(emdkit.check("x.zip/2.zip/3.zip/4.zip/inner/series.ebd")) == ["limit-exceeded"]


def test_a_report_never_replaces_the_zip_of_its_source():
    before = Path(write_zip(LIBRARY)).read_bytes()
    (error,) = refusal(emdkit.report, "x.zip/inner/series.ebd", "x.zip", force=True)
    assert (error.code, error.message) == ("would-overwrite", "this file is a source")
    assert Path("x.zip").read_bytes() == before
