"""Run every check: ruff, mypy, the import rules and pytest. Arguments go to pytest.

With --lowest, run only pytest, with the lowest version of each dependency that pyproject.toml
allows. Those versions are installed in .venv-lowest.
"""

from __future__ import annotations

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from environment import BIN, LOWEST_PYTHON, PYTHON, ROOT, prepare, prepare_lowest

LINTERS = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",))
PYTEST = ("pytest", "--numprocesses=auto", "--dist=worksteal")


def run_linter(command: tuple[str, ...]) -> subprocess.CompletedProcess[bytes]:
    tool, *arguments = command
    return subprocess.run(
        [BIN / tool, *arguments], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def run_pytest(python: Path, arguments: list[str]) -> int:
    print("==", *PYTEST, *arguments, flush=True)
    return subprocess.call([python, "-m", *PYTEST, *arguments], cwd=ROOT)


def run_checks(pytest_arguments: list[str]) -> str | int:
    prepare(develop=True)
    # A linter uses one core, so the linters run beside pytest and print after it.
    with ThreadPoolExecutor(1) as background:
        results = background.map(run_linter, LINTERS)
        failed = ["pytest"] if run_pytest(PYTHON, pytest_arguments) else []
    for command, result in zip(LINTERS, results, strict=True):
        name = " ".join(command)
        print(f"== {name}: {'failed' if result.returncode else 'passed'}", flush=True)
        if result.returncode:
            failed.append(name)
            sys.stdout.buffer.write(result.stdout)
            sys.stdout.flush()
    return f"Failed: {', '.join(failed)}" if failed else 0


def run_with_lowest_versions(pytest_arguments: list[str]) -> int:
    prepare_lowest()
    return run_pytest(LOWEST_PYTHON, pytest_arguments)


if __name__ == "__main__":
    run = run_with_lowest_versions if "--lowest" in sys.argv else run_checks
    sys.exit(run([argument for argument in sys.argv[1:] if argument != "--lowest"]))
