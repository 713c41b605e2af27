"""The band in which a circuit is known, and a sweep that stays inside it."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from emdkit_core.model.circuit import MatrixTable
from emdkit_core.model.samples import SAME_FREQUENCY, Samples, distinct
from emdkit_core.solver.tables import band


class KnownBand(NamedTuple):
    """The frequencies that all Touchstone data and line tables of a circuit cover."""

    low: float
    high: float
    points: list[float]
    """Those of the Touchstone data, in ascending order. Some may lie outside the band."""

    def covers(self, frequencies: Iterable[float]) -> bool:
        start, stop = self.low * (1 - SAME_FREQUENCY), self.high * (1 + SAME_FREQUENCY)
        return all(start <= hertz <= stop for hertz in frequencies)

    def top(self, usual: float) -> float:
        """Where a sweep should end: at `usual`, as far as the band allows."""
        return min(self.high, max(usual, 2 * self.low))

    def own_sweep(self, usual: Sequence[float]) -> list[float]:
        """The points of the data in the band. Where it has none, as many as `usual` has."""
        inside = [hertz for hertz in self.points if self.covers([hertz])]
        if len(inside) > 1 or self.low >= self.high:
            return inside
        return list(map(float, np.linspace(self.low, self.top(usual[-1]), len(usual))))


def known_band(samples: Sequence[Samples], tables: Iterable[MatrixTable]) -> KnownBand:
    grids = [data.frequencies.tolist() for data in samples]
    bands = [(0.0, inf), *((grid[0], grid[-1]) for grid in grids), *map(band, tables)]
    points = distinct(hertz for grid in grids for hertz in grid)
    return KnownBand(max(low for low, _ in bands), min(high for _, high in bands), list(points))
