"""The checkout's own virtual environment, made on first use. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")


def prepare(*, develop: bool) -> None:
    """Install emdkit, with its development tools if asked, unless that has been done."""
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit("emdkit needs Python 3.10 or later.")
    # An editable install is tied to its folder, so a moved checkout must be installed again.
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [VENV / "installed-dev"] + ([] if develop else [VENV / "installed"])
    if PYTHON.exists() and any(stamp.exists() and stamp.read_text() == state for stamp in stamps):
        return
    print("Setting up .venv; this happens once.", file=sys.stderr, flush=True)
    if not any(BIN.glob("pip*")) or not PYTHON.exists():
        venv.create(VENV, clear=True, with_pip=True)
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e"]
    if subprocess.call([*install, ".[dev]" if develop else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("pip could not install emdkit; its messages are above.")
    stamps[-1].write_text(state)
