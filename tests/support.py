"""What many tests share."""

import csv
import json
import os
import re
import shutil
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import emdkit
from emdkit.cli import main

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT / "corpus"
CASES = CORPUS / "cases"
DEMO = CORPUS / "demo_dimm.ebd"
VENDOR = Path(os.environ.get("EMDKIT_VENDOR", ROOT / "vendor"))
MANIFEST = "emdkit-manifest.json"

PLAIN_CASES = ("clock_loop", "degenerate", "flyby", "joins", "rails", "series")
"""The boards of one module that have a table of their own name."""
BOARDS = sorted(CASES.glob("*.ebd"))
MODULES = sorted((CORPUS / "emd").glob("*.emd"))
COMPONENTS = sorted((CORPUS / "ims").glob("*.ibs"))
PACKAGES = [CASES / "ring.pkg", CASES / "stubs.pkg", CORPUS / "packages" / "chip.ibs"]


def each(name, paths):
    """Runs a test once for each file."""
    return pytest.mark.parametrize(name, paths, ids=lambda path: path.name)


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def edit(path, old, new, count=1):
    text = path.read_text(encoding="latin-1")
    assert old in text, f"{path.name} has no {old!r}"
    path.write_text(text.replace(old, new, count), encoding="latin-1")
    return path


def codes(diagnostics, severity=None):
    return [found.code for found in diagnostics if severity in (None, found.severity)]


def refusal(function, *arguments, **options):
    """The errors that a call raises."""
    with pytest.raises(emdkit.InputError) as raised:
        function(*arguments, **options)
    return [found for found in raised.value.diagnostics if found.severity == "error"]


def contents(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def outputs_in(folder):
    """The contents without the manifest, which also records where they came from."""
    return {name: data for name, data in contents(Path(folder)).items() if name != MANIFEST}


def write_board(folder, paths, pins="1 A", parts="U1 parts.ibs DRAM", name="board.ebd"):
    """A board whose first path starts on line 10 if it has one pin."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(CASES / "parts.ibs", folder)
    lines = [
        *("[IBIS Ver] 5.0", f"[File Name] {name}", "[File Rev] 1"),
        *("[Begin Board Description] board", "[Manufacturer] Example"),
        *(f"[Number Of Pins] {len(pins.splitlines())}", "[Pin List] signal_name", pins),
        *("[Path Description] first", paths, "[Reference Designator Map]", parts),
        *("[End Board Description]", "[End]\n"),
    ]
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder / name


def resistor_board(folder, ohms=1, **options):
    return write_board(folder, f"Pin 1\nLen=0 R={ohms} /\nNode U1.A1", **options)


def write_netlist(folder, body, nodes="a b", before=""):
    """A lone subcircuit, whose nodes are then its pins. Its body starts on line 2."""
    path = folder / "net.iss"
    path.write_text(f"{before}.subckt net {nodes}\n{body}\n.ends\n")
    return path


def expected_s(path):
    """The frequencies, and S by pair of ports, from a table that a separate solver made."""
    table = defaultdict(dict)
    with path.open() as file:
        for row in csv.DictReader(file):
            value = complex(float(row["real"]), float(row["imag"]))
            table[row["port_i"], row["port_j"]][float(row["hertz"])] = value
    frequencies = sorted({hertz for values in table.values() for hertz in values})
    return frequencies, {
        pair: np.array([values.get(hertz, 0) for hertz in frequencies])
        for pair, values in table.items()
    }


def worst_error(s, ports, table, *, rows=None):
    """Against a table that gives each pair once and leaves zeros out, in all `rows` of ours."""
    assert {port for pair in table for port in pair} <= set(ports)
    index = {port: place for place, port in enumerate(ports)}
    wanted = np.zeros_like(s)
    for (first, second), values in table.items():
        wanted[:, index[first], index[second]] = wanted[:, index[second], index[first]] = values
    return np.abs(s - wanted)[:, [index[port] for port in rows or ports]].max()


def data_of(path):
    """The data of a report, with its curves as lists of values."""

    def unpacked(value):
        if "changes" not in value:
            return value
        return (np.cumsum(value["changes"]) / 10 ** value["decimals"]).tolist()

    text = re.search(r'<script id="data"[^>]*>(.*?)</script>', path.read_text(encoding="utf-8"))[1]
    return json.loads(text, object_hook=unpacked)
