"""Run every check: ruff, mypy, the import rules and pytest. Arguments go to pytest."""

import subprocess
import sys

from environment import BIN, ROOT, prepare

CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
    ("pytest", "--numprocesses=auto", "--dist=worksteal", *sys.argv[1:]),
)

if __name__ == "__main__":
    prepare(develop=True)
    failed = []
    for tool, *arguments in CHECKS:
        print("==", tool, *arguments, flush=True)
        if subprocess.call([BIN / tool, *arguments], cwd=ROOT):
            failed.append(tool)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
