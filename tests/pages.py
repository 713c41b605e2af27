"""Runs the code blocks of a Markdown page, as a reader would type them."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import warnings

import pytest

from tests.support import CORPUS, run

# These set up or measure a whole checkout. `.ci/run` is the first, and the others are run by hand.
NOT_RUN = ("python scripts/test.py", "python scripts/benchmark.py")


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", page.read_text(encoding="utf-8"))


def execute(words, folder):
    """Runs a command in a process of its own."""
    if words[:2] == ["python", "scripts/run.py"] or words[0] == "emdkit":
        words = [sys.executable, "-m", "emdkit", *words[1 + (words[0] == "python") :]]
    elif not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    done = subprocess.run(
        words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    return as_shown(done.stdout, done.returncode)


def execute_here(words, folder):
    """Runs emdkit in this process, which saves it from importing numpy and scipy again."""
    if words[0] != "emdkit":
        return execute(words, folder)
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as raised:
        patch.chdir(folder)
        warnings.simplefilter("ignore", DeprecationWarning)
        done = run(*words[1:])
    assert not raised, "a reader would see these warnings"
    return as_shown(done.output, done.exit_code)


def as_shown(printed, status):
    return printed.replace(os.sep, "/") + (f"[exit {status}]\n" if status else "")


def assert_prints(printed, expected):
    """`...` stands for anything but an exit status."""
    assert ("[exit" in printed) == ("[exit" in expected), printed
    assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


def save_files(page, folder):
    """A block whose first line is a comment with a file name is that file."""
    for language, text in blocks(page):
        if named := re.match(r"[#*|] (\w+\.\w+)\n", text):
            (folder / named[1]).write_text(text[named.end() :] if language == "text" else text)


def run_page(page, folder, execute=execute):
    """Returns how many commands and scripts it ran."""
    shutil.copytree(CORPUS, folder / "corpus")
    save_files(page, folder)
    steps = []
    found = blocks(page)
    for (language, text), (_, following) in zip(found, [*found[1:], ("", "")], strict=False):
        if language == "console":
            steps += [
                (shlex.split(c), printed)
                for c, printed in re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", text)
            ]
        elif language == "sh":
            steps += [
                (shlex.split(line), "...")
                for line in text.splitlines()
                if not line.startswith(NOT_RUN)
            ]
        elif language == "python" and not text.startswith("# "):
            script = folder / f"snippet{len(steps)}.py"
            script.write_text(text)
            steps.append(([sys.executable, "-W", "ignore", script.name], following))
    for words, expected in steps:
        assert_prints(execute(words, folder), expected)
    return len(steps)
