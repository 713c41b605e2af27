"""The manual and the transcripts are true, and the package works once it is installed."""

import os
import re
import subprocess
import sys

import emdkit
from emdkit.cli import main
from tests.pages import blocks, execute, execute_here, run_page, save_files
from tests.support import DEMO, ROOT, each

PLUG_INS = ROOT / "docs" / "plugins.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TRANSCRIPTS = sorted((ROOT / "tests" / "transcripts").glob("*.md"))
WITH_COMMANDS = [
    page for page in PAGES if page != PLUG_INS and {"console", "python"} & dict(blocks(page)).keys()
]


def install(project, target, monkeypatch):
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--target", target, project], check=True, capture_output=True)
    monkeypatch.setenv("PYTHONPATH", str(target), prepend=os.pathsep)


@each("page", [*WITH_COMMANDS, *TRANSCRIPTS])
def test_commands_and_snippets_print_what_the_page_says(page, tmp_path):
    # The README and the transcripts start the real program.
    assert run_page(page, tmp_path, execute_here if page.parent.name == "docs" else execute)


def test_the_plug_in_works_as_a_package_of_its_own(tmp_path, monkeypatch):
    for name in ("project", "work"):
        (tmp_path / name).mkdir()
    save_files(PLUG_INS, tmp_path / "project")
    install(tmp_path / "project", tmp_path / "site", monkeypatch)
    run_page(PLUG_INS, tmp_path / "work")
    assert (tmp_path / "work" / "lists" / "cable.txt").read_text() == "DATA: R1 C1\n"
    (tmp_path / "work" / "cable.traces").write_text("DATA A1\n")
    assert "cable.traces:1:1: error[bad-line]" in execute(
        ["emdkit", "check", "cable.traces"], tmp_path / "work"
    )


def test_a_built_wheel_works_outside_the_checkout(tmp_path, monkeypatch):
    install(ROOT, tmp_path / "site", monkeypatch)
    script = "import emdkit, emdkit_core; print(emdkit.__file__, emdkit_core.__file__)"
    assert execute([sys.executable, "-c", script], tmp_path).count("/site/") == 2
    assert "[exit" not in execute(
        ["emdkit", "convert", str(DEMO.with_name("cases") / "series.ebd"), "-o", "out", "--report"],
        tmp_path,
    )
    assert (tmp_path / "site" / "emdkit" / "emdkit.schema.json").exists()


@each("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)$", target.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]


def test_the_files_that_the_architecture_page_names_exist():
    named = re.findall(
        r"`(emdkit\w*/[\w/]+\.py)`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    )
    missing = [name for name in named if not any(ROOT.glob(f"*/{name}"))]
    assert named and not missing


def test_every_flag_and_public_name_is_in_the_manual():
    commands = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    flags = {
        flag
        for command in main.commands.values()
        for option in command.params
        for flag in option.opts
        if flag.startswith("--")
    }
    assert {flag for flag in flags if f"`{flag}" not in commands} == set()
    api = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert {
        name for name in emdkit.__all__ if getattr(emdkit, name) and f"`{name}" not in api
    } == set()
