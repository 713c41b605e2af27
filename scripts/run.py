"""Run emdkit from a checkout: `python scripts/run.py convert board.ebd -o out`."""

import signal
import subprocess
import sys

from environment import PYTHON, prepare

if __name__ == "__main__":
    prepare(develop=False)
    with subprocess.Popen([PYTHON, "-m", "emdkit", *sys.argv[1:]]) as emdkit:
        # Ctrl-C reaches emdkit too, which must be left to clean up.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(emdkit.returncode)
