"""Samples the S-parameters of a line at the frequencies that a fit needs."""

from collections.abc import Sequence
from math import ceil, sqrt

import numpy as np
from attrs import evolve

from emdkit_core.circuits.flattening import known, line_model
from emdkit_core.model.circuit import Circuit, Line, Number, TabularLine
from emdkit_core.model.module import Model
from emdkit_core.model.samples import Real, Samples
from emdkit_core.model.terminals import Terminal, TerminalKind
from emdkit_core.solver.equations import PORT_OHMS
from emdkit_core.solver.single_model import scattering_of
from emdkit_core.solver.tables import band, row_frequencies

_POINTS_A_TURN = 24
_FEWEST_STEPS, _MOST_STEPS = 100, 1900
_DECADES, _POINTS_A_DECADE = 7, 6


def line_samples(line: Line, sweep: Sequence[float]) -> tuple[Samples, Samples]:
    """The samples to fit, and a finer set that also shows the error between them.

    The band goes down to DC even if the sweep does not, because a transient starts and ends there.
    """
    tables = list(line.model.tables.values()) if isinstance(line, TabularLine) else []
    low, top = max((band(table)[0] for table in tables), default=0.0), sweep[-1]
    low = min(low, sweep[0])  # The solver refuses a sweep that starts below a table.
    steps = np.clip(ceil(_POINTS_A_TURN * _delay(line) * (top - low)), _FEWEST_STEPS, _MOST_STEPS)
    even = np.linspace(low, top, steps + 1)
    # Skin loss grows with the root of the frequency, so it changes quickly close to DC.
    near_dc = top / 20 * np.logspace(-_DECADES, 0, _DECADES * _POINTS_A_DECADE, endpoint=False)
    uneven = np.array([*near_dc, *row_frequencies(tables)])
    fitted = np.union1d(even, uneven[(low < uneven) & (uneven < top)])
    between = fitted[:-1, None] + np.diff(fitted)[:, None] * [1 / 3, 2 / 3]
    checked = _sampled(line, np.union1d(fitted, between))
    kept = np.isin(checked.frequencies, fitted)
    return evolve(checked, frequencies=fitted, s=checked.s[kept]), checked


def _delay(line: Line) -> float:
    """About the delay of the slowest conductor, in seconds."""
    length, model = line_model(line)

    def largest(triangle: Sequence[Number]) -> float:
        return max((abs(known(value)) for value in triangle), default=0.0)

    return abs(length) * sqrt(largest(model.lo) * largest(model.co))


def _sampled(line: Line, frequencies: Real) -> Samples:
    count = len(line.nodes) - 2
    ports = [f"p{number}" for number in range(1, count + 1)]
    nodes = (*ports[: count // 2], "ref", *ports[count // 2 :], "ref")
    terminals = [Terminal(n, TerminalKind.PIN_IO, port) for n, port in enumerate(ports, 1)]
    circuit = Circuit("line", (*ports, "ref"), (evolve(line, nodes=nodes),))
    model = Model("line", (*terminals, Terminal(count + 1, TerminalKind.A_GND)), circuit)
    s = scattering_of(model, range(1, count + 1), {}, frequencies.tolist())
    return Samples(line.name, frequencies, s, (PORT_OHMS,) * count)
