"""Small data files and tables for the tests of `wrap`."""

import numpy as np

import emdkit
from tests.port_maps import EXPORTS

LINK = EXPORTS / "unnamed.s4p"
"""Two nets: port 1 leads to port 3, and port 2 to port 4."""


def table(folder, *rows, name="map.csv"):
    path = folder / name
    path.write_text("\n".join(["port,pin,signal,type", *rows, ""]))
    return path


def resistors(folder, *ohms, name="data"):
    """Touchstone data of series resistors. The k-th is between the ports 2k - 1 and 2k."""
    size = 2 * len(ohms)
    s = np.zeros((size, size))
    for index, value in enumerate(ohms):
        ends = slice(2 * index, 2 * index + 2)
        s[ends, ends] = np.array([[value, 100], [100, value]]) / (value + 100)
    rows = [" ".join(f"{value:.17g} 0" for value in row) for row in s]
    record = (" " if size == 2 else "\n").join(rows)
    path = folder / f"{name}.s{size}p"
    path.write_text(f"# GHz S RI R 50\n0 {record}\n1 {record}\n")
    return path


def netlist(folder, nodes, body):
    path = folder / "link.sp"
    path.write_text(f"* link\n.subckt link {nodes}\n{body}\n.ends\n")
    return path


def module_of(result):
    return emdkit.read(result.files[0]).module()


def terminals(model):
    return {terminal.number: str(terminal) for terminal in model.terminals}


def series_ohms(source, first, second, group=None):
    """The resistance between two pins, if nothing else is on their net."""
    s = emdkit.network(source, pins=[first, second], frequencies=[0], group=group).s
    return 100 / s[0, 1, 0].real - 100
