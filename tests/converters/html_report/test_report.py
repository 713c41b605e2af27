"""The report, driven in a real browser."""

import re
import shutil

import numpy as np
import pytest

import emdkit
from emdkit_core.diagnostics import Code, Fault
from tests.support import (
    CASES,
    COMPONENTS,
    CORPUS,
    DEMO,
    MODULES,
    codes,
    data_of,
    each,
    edit,
    expected_s,
    refusal,
    resistor_board,
    run,
    write_board,
)

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
OWN_URL = re.compile(r"file:.*(\.html|/emdkit-report-\w+\.js)|data:.*")
MARKUP = "</script><img/src=x/onerror=document.title='owned'><b>bold</b>"


@pytest.fixture(scope="module")
def tab():
    """All tests share it, because a new one costs Chromium several seconds."""
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield browser.new_page(viewport={"width": 1280, "height": 900})


@pytest.fixture
def visit(tab):
    """Opens a file. The test fails if the page logs an error or asks for anything else."""
    problems = []
    listeners = {
        "console": lambda message: message.type == "error" and problems.append(message.text),
        "pageerror": lambda error: problems.append(str(error)),
        "request": lambda request: OWN_URL.fullmatch(request.url) or problems.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_file(path):
        tab.goto(path.as_uri())
        return tab

    yield open_file
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert problems == []


def report_of(source, tmp_path, **options):
    emdkit.report(source, tmp_path / "report.html", **options)
    return tmp_path / "report.html"


def names(page):
    return page.locator("#nets tbody tr:visible td:first-child").all_inner_texts()


def curves(page, figure):
    return page.locator(f"#{figure}:visible .scatterlayer .trace").count()


def test_search_sort_and_choose_by_keyboard(visit, tmp_path):
    page = visit(report_of(DEMO, tmp_path))
    assert len(names(page)) == 62 and curves(page, "mixed") == 0
    page.keyboard.press("/")
    page.keyboard.type("ck0")
    assert names(page) == ["CK0", "CK0#"]
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#net-name") == "CK0#"
    assert [curves(page, figure) for figure in ("insertion", "reflection", "tdr", "mixed")] == [
        4,
        1,
        1,
        3,
    ]
    assert page.locator("#topology .load").count() == 4
    page.click("#topology a")
    assert page.inner_text("#net-name") == "CK0"

    page.fill("#search", "")
    page.get_by_role("button", name="Loads").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    assert names(page)[0] == "ODT0"
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def test_against_overlays_the_old_curves_and_opens_on_the_net_that_differs(visit, cases, tmp_path):
    changed = edit(cases / "flyby.ebd", "R=0.015k", "R=0.02k")
    assert (
        run(
            "report", changed, "-o", tmp_path / "r.html", "--against", CASES / "flyby.ebd"
        ).exit_code
        == 1
    )
    page = visit(tmp_path / "r.html")
    assert page.locator("#nets .badge").all_inner_texts() == ["same", "differs"]
    assert (page.inner_text("#net-name"), curves(page, "insertion")) == ("DQ1", 2)


def test_a_wrapped_group_is_overlaid_with_the_board(visit, tmp_path, out):
    paths = [f"Pin {n}\nLen=0.3 L=8n C=3p /\nNode R{n}.1" for n in (1, 2)]
    paths = [
        f"{path}\nNode R{n}.2\nLen=0.5 L=8n C=3p /\nNode U1.A{n}" for n, path in enumerate(paths, 1)
    ]
    parts = "U1 parts.ibs DRAM\nR1 parts.ibs RES33\nR2 parts.ibs RES33"
    board = write_board(tmp_path, "\n[Path Description] second\n".join(paths), "1 P\n2 N", parts)
    (tmp_path / "map.csv").write_text("port,pin,signal\n1,R1.2\n2,R2.2\n3,U1.A1\n4,U1.A2\n")
    data = CORPUS / "emd" / "pair.s4p"
    result = run(
        "wrap", data, "--ports", tmp_path / "map.csv", "--into", board, "-o", out, "--report"
    )
    assert result.exit_code == 0, result.output
    page = visit(out / "board.html")
    assert "compared with its group board" in page.inner_text("header")
    assert page.locator("#insertion .legendtext").all_text_contents() == ["U1.A1", "board"]
    assert curves(page, "insertion") == 2 and page.locator("#far").is_visible()

    net = data_of(out / "board.html")[0]["nets"][0]
    assert [symbol["text"] for symbol in net["tree"]] == ["1", "pair.s4p", "U1.A1"]
    for key, group in (("curves", "extracted"), ("old", "board")):
        chosen = {"group": group, "through": "passives", "pins": ["1", "U1.A1"]}
        network = emdkit.network(out / "board.emd", frequencies=[5e9], **chosen)
        assert net[key]["through"][0][1][100] == pytest.approx(network.s_db[0, 1, 0], abs=0.006)
    assert max(net["curves"]["near"][0][1]) > -45
    assert max(net["old"]["near"][0][1]) == -100


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--against-group", "typo"], "has no group typo"),
        (["--against-group", "board"], "already shows group board"),
        (["--group", "board", "--against", DEMO], "--against compares whole files"),
    ],
)
def test_groups_that_cannot_be_overlaid(tmp_path, flags, message):
    result = run("report", CASES / "flyby.ebd", "-o", tmp_path / "r.html", *flags)
    assert result.exit_code and message in result.output
    assert not (tmp_path / "r.html").exists()


def test_a_package_shows_its_coupling_and_each_module(visit, tmp_path):
    page = visit(report_of(CORPUS / "packages" / "chip.ibs", tmp_path))
    assert page.locator("#coupling .heatmaplayer image").count() == 2
    first = page.locator("#aggressors tr").nth(1).inner_text().split()
    assert first == [
        "B2",
        "IO1",
        f"{0.45 / np.sqrt(2.1 * 2.3):.4f}",
        f"{0.08 / np.sqrt(0.52 * 0.55):.4f}",
    ]
    legends = [page.locator(f"#{end} .legendtext").all_text_contents() for end in ("near", "far")]
    assert legends == [["B2"], ["DIE.B2"]]
    page.select_option("#module", "BARE")
    assert curves(page, "near") == curves(page, "far") == 0
    assert names(page) == ["IO0"] and not page.is_visible("#coupling")


def rows(page, figure):
    return [text.split("\t") for text in page.locator(f"#{figure}:visible tr").all_inner_texts()]


def test_a_channel_is_shown_to_its_die_with_its_timing_and_its_table(visit, tmp_path, out):
    path = report_of(DEMO, tmp_path)
    nets = {net["name"]: net for net in data_of(path)[0]["nets"]}
    page = visit(path)
    assert "From pin 4 to U1.A2" in page.inner_text("#net-facts")
    part = page.locator("#topology g:has(.passive) text")
    assert part.all_text_contents() == ["R1", "15 \u03a9"]
    picoseconds = nets["DQ0"]["loaded"]["dies"][0][2] * 1e12
    assert rows(page, "flights")[1:] == [["U1.A2", "1.1", f"{picoseconds:.0f}"]]
    plotted = page.evaluate("document.querySelector('#step > div').data[0].y")
    assert plotted == nets["DQ0"]["loaded"]["volts"][1][1]
    assert rows(page, "skews") == [] and curves(page, "near") == 0

    page.fill("#search", "DQ0_R1")
    assert names(page) == ["DQ0"]
    page.fill("#search", "CK0")
    page.keyboard.press("Enter")
    assert curves(page, "step") == 5 and "CK0# falls" in page.inner_text("#loaded-method")
    assert rows(page, "skews")[:2] == [["CK0", "CK0#", "Skew ps"], ["U1.C8", "U1.D2", "-13.2"]]
    assert page.inner_text("#nets tr[aria-current] td:last-child") == "13.2"

    with page.expect_download() as download:
        page.click("#download")
    (table,) = emdkit.convert(DEMO, out, "csv", through="passives").files
    assert download.value.suggested_filename == table.name
    assert download.value.path().read_bytes() == table.read_bytes()


def test_through_all_draws_packages_and_terminators(visit, tmp_path):
    result = run("report", CASES / "passives.ebd", "-o", tmp_path / "r.html", "--through", "all")
    assert result.exit_code == 0
    page = visit(tmp_path / "r.html")
    texts = page.locator("#topology g:has(.passive) text").all_text_contents()
    assert texts == ["RN1", "22 \u03a9", "RT1", "120 \u03a9, 120 \u03a9, 1.2 V"]
    assert page.locator("#topology .package").count() == 1
    assert "In the circuit: passives, packages." in page.inner_text("#method")
    assert "ESD (D1) stays a designator" in page.text_content(".notes")
    assert not page.is_visible("#coupling"), "a blocking capacitor is not coupling"


def test_markup_in_names_stays_text(visit, tmp_path):
    source = write_board(tmp_path, "Pin <b>1\nLen=0 R=1 /\nNode U1.A1", f"<b>1 {MARKUP}")
    page = visit(
        report_of(edit(source, "[Manufacturer] Example", f"[Manufacturer] {MARKUP}"), tmp_path)
    )
    assert names(page) == [MARKUP] and MARKUP in page.inner_text(".module")
    assert page.locator("#reflection .legendtext").all_text_contents() == ["at pin <b>1"]
    assert page.locator("img").count() == 0 and "owned" not in page.title()


def test_the_index_lists_failures_first_and_links_the_reports(visit, tmp_path, out):
    resistor_board(tmp_path / "library" / "a #1", name="good.ebd")
    write_board(tmp_path / "library" / "z", "Pin 1\nNode <b>.1", name="bad.ebd")
    emdkit.convert_all(tmp_path / "library", out, report=True, verify=True)
    page = visit(out / "index.html")
    assert page.locator("tbody td:first-child").all_inner_texts()[:2] == [
        "z/bad.ebd",
        "a #1/good.ebd",
    ]
    assert "<b> is not in" in page.inner_text("tbody")
    page.click("a")
    page.wait_for_selector("#tdr .trace")
    assert page.inner_text("#proof .badge") == "same"
    assert names(page) == ["A"] and not page.is_visible("#no-scripts")


def test_a_report_that_was_taken_from_its_library_says_what_it_needs(tab, tmp_path, out):
    resistor_board(tmp_path / "library")
    emdkit.convert_all(tmp_path / "library", out, report=True)
    tab.goto((out / "board.html").rename(tmp_path / "board.html").as_uri())
    assert f"needs {next(out.glob('*.js')).name}" in tab.inner_text("#no-scripts:visible")
    tab.goto("about:blank")


def test_the_figures_of_a_plain_line(tmp_path):
    source = write_board(tmp_path, "Pin 1\nLen=5 L=7.5n C=1.33333p R=0.02 /\nNode U1.A1")
    (net,) = data_of(report_of(source, tmp_path))[0]["nets"]
    assert (net["delay"], net["impedance"], net["ohms"]) == (5e-10, [75, 75], 0.1)
    tdr = net["curves"]["tdr"]
    at = {ns: tdr["ohms"][round((ns - tdr["start"]) / tdr["step"])] for ns in (-0.18, 0.5)}
    assert at == pytest.approx({-0.18: 50, 0.5: 75}, abs=0.5)


def test_a_channel_with_a_blocking_capacitor_and_a_diode(tmp_path, out):
    converted = emdkit.convert(CASES / "passives.ebd", out, through="all").files[0]
    (module,) = data_of(report_of(converted, tmp_path))
    net = module["nets"][2]
    assert module["coupling"] is None
    assert net["curves"]["tdr"]["ohms"][0] == pytest.approx(50, abs=1)
    assert [item["kind"] for item in net["tree"]] == [
        *("pin", "line", "shunt", "fork", "package", "load", "end"),
        *("line", "passive", "line", "shunt", "package", "load"),
    ]


def test_parts_that_cannot_be_brought_in_end_their_nets(tmp_path, monkeypatch):
    def refuse(*_):
        raise Fault(Code.CANNOT_EXPRESS, "these windows would meet")

    monkeypatch.setattr("emdkit.html_report.folding.through", refuse)
    path = report_of(CASES / "series.ebd", tmp_path)
    first = data_of(path)[0]["nets"][0]
    assert first["tree"][-1] == {"kind": "part", "text": "R1.1", "net": "DQ0_R1"}
    assert "loaded" not in first and "these windows would meet" in path.read_text(encoding="utf-8")


def test_the_tdr_of_data_that_starts_above_dc(tmp_path, out):
    source = write_board(tmp_path, "Pin 1\nLen=5 L=7.5n C=1.33333p /\nNode U1.A1")

    def tdr_from(start):
        emdkit.convert(source, out, "touchstone", freq=f"{start}:10G:401")
        (net,) = data_of(report_of(out / "board.emd", tmp_path))[0]["nets"]
        return net["curves"]["tdr"]

    tdr = tdr_from("60M")
    assert tdr["ohms"][round((0.5 - tdr["start"]) / tdr["step"])] == pytest.approx(75, abs=1)
    assert tdr_from("2G") is None


def test_mixed_mode_curves_of_a_coupled_pair(tmp_path):
    source = CORPUS / "emd" / "coupled.emd"
    (module,) = data_of(report_of(source, tmp_path))
    s = emdkit.network(
        source, pins="P1,P2,U1.1,U1.2", frequencies=[module["gigahertz"][100] * 1e9]
    ).s[0]
    expected = 20 * np.log10(abs(s[2, 0] - s[2, 1] - s[3, 0] + s[3, 1]) / 2)
    assert module["nets"][0]["curves"]["pair"]["Sdd21"][100] == pytest.approx(expected, abs=0.006)


def test_each_mixed_mode_curve_of_a_lopsided_pair_comes_from_its_own_entry(modules, tmp_path):
    """Its near and far ends differ, and so do its lines, so no two mixed-mode entries are equal."""
    source = modules / "coupled.emd"
    edit(modules / "coupled.iss", "FGD=20G", "FGD=20G\nC1 a1 ref 1p\nR1 b2 ref 200")
    (module,) = data_of(report_of(source, tmp_path))
    hertz = [module["gigahertz"][40] * 1e9]
    s = emdkit.network(source, pins="P1,P2,U1.1,U1.2", frequencies=hertz).s[0]
    modes = {"d1": [1, -1, 0, 0], "d2": [0, 0, 1, -1], "c1": [1, 1, 0, 0], "c2": [0, 0, 1, 1]}
    decibels = {
        f"S{out[0]}{into[0]}{out[1]}{into[1]}": 20 * np.log10(abs(row @ s @ column) / 2)
        for out, row in modes.items()
        for into, column in modes.items()
    }
    shown = {name: curve[40] for name, curve in module["nets"][0]["curves"]["pair"].items()}
    assert shown == pytest.approx({n: decibels[n] for n in ("Sdd21", "Sdd11", "Scd21")}, abs=0.006)
    assert all(abs(shown["Scd21"] - decibels[n]) > 0.1 for n in ("Sdc21", "Scd11", "Scc21"))


def test_crosstalk_agrees_with_a_separate_solver(tmp_path):
    (module,) = data_of(report_of(CASES / "ring.pkg", tmp_path))
    frequencies, table = expected_s(CASES / "expected" / "ring.csv")
    shown = [hertz for hertz in frequencies if hertz and hertz / 1e9 in module["gigahertz"]]
    net = module["nets"][0]
    assert shown and net["name"] == "B2"
    for end, place in (("near", ""), ("far", "DIE.")):
        # B2 is coupled to NO with k = 0.27, and to A1 with k = 0.32.
        waves = [
            table.get(("B2", place + pin), table.get((place + pin, "B2"))) for pin in ("A1", "NO")
        ]
        first, second = np.abs(waves)[:, [frequencies.index(hertz) for hertz in shown]]
        expected = {place + "A1": first, "power sum of 2": np.hypot(first, second)}
        assert [name for name, _ in net["curves"][end]] == list(expected)
        for name, curve in net["curves"][end]:
            found = [curve[module["gigahertz"].index(hertz / 1e9)] for hertz in shown]
            assert found == pytest.approx(20 * np.log10(expected[name]), abs=0.051)


def test_a_difference_behind_a_resistor_marks_the_whole_net(cases, tmp_path):
    changed = edit(cases / "passives.ebd", "Len=0.8 L=8n", "Len=0.8 L=9n")
    (module,) = data_of(report_of(changed, tmp_path, against=CASES / "passives.ebd"))
    verdicts = {net["name"]: net["verdict"]["status"] for net in module["nets"]}
    assert verdicts == {"DQ0": "same", "DQ1": "different", "RX": "same"}


def test_through_applies_to_the_verdict_too(tmp_path):
    new, old = CORPUS / "emd" / "folded_part.emd", CORPUS / "emd" / "series_part.emd"
    assert not emdkit.report(new, tmp_path / "report.html", against=old).ok
    assert emdkit.report(new, tmp_path / "report.html", against=old, through="passives").ok


def test_the_coupling_of_a_package_is_the_same_from_its_emd(tmp_path, out):
    emd = emdkit.convert(CASES / "ring.pkg", out).files[0]
    before, after = (
        data_of(report_of(source, tmp_path))[0]["coupling"] for source in (CASES / "ring.pkg", emd)
    )
    assert before == after


@each(
    "source",
    [*MODULES[-3:], *COMPONENTS[2::4], CASES / "stack.ebd", CORPUS / "emd" / "coupled.iss"],
)
def test_any_source_gets_curves_for_every_net(source, tmp_path):
    nets = [
        net
        for module in data_of(report_of(source, tmp_path, against=source))
        for net in module["nets"]
    ]
    assert nets and all(net["curves"]["reflection"] == net["old"]["reflection"] for net in nets)


def test_only_a_report_is_replaced(cases, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert codes(refusal(report_of, cases / "series.ebd", tmp_path)) == ["would-overwrite"]
    report_of(cases / "series.ebd", tmp_path, force=True)
    assert data_of(report_of(cases / "joins.ebd", tmp_path))[0]["nets"][0]["name"] == "LEFT"
    assert codes(refusal(emdkit.report, cases / "series.ebd", cases / "parts.ibs", force=True)) == [
        "would-overwrite"
    ]


def test_the_vendor_dimm_stays_under_15_mb(vendor_dimm, tmp_path):
    assert report_of(vendor_dimm, tmp_path).stat().st_size < 15e6
