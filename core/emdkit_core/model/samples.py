"""Sampled S-parameters, as a Touchstone file holds them."""

from collections.abc import Collection, Iterable
from math import isclose

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from emdkit_core.diagnostics import Code, Fault
from emdkit_core.model.interpolation import interpolate
from emdkit_core.quantities import rounded

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

SAME_FREQUENCY = 1e-12
"""Frequencies that differ by less than this part are the same."""


@frozen(eq=False)
class Samples:
    file: str
    frequencies: Real
    """In hertz, in ascending order."""
    s: Complex
    """Indexed by frequency, port and port."""
    impedances: tuple[float, ...]
    """The reference impedance of each port."""
    ambiguous_forms: str = ""
    """What other tools may misread in the file. Such a file must not be copied as it is."""

    @property
    def ports(self) -> int:
        return len(self.impedances)

    def at(self, hertz: float) -> Complex:
        """S at one frequency: a sample, or a value between samples. It never extrapolates."""
        grid = self.frequencies
        if not grid[0] * (1 - SAME_FREQUENCY) <= hertz <= grid[-1] * (1 + SAME_FREQUENCY):
            band = f"{rounded(float(grid[0]), 'Hz')} to {rounded(float(grid[-1]), 'Hz')}"
            message = f"{self.file} covers {band}, not {rounded(hertz, 'Hz')}"
            raise Fault(Code.NOT_EVALUATED, message)
        hertz = float(np.clip(hertz, grid[0], grid[-1]))
        above = int(grid.searchsorted(hertz))
        if grid[above] == hertz:
            return np.asarray(self.s[above])
        return interpolate(grid, self.s, hertz)


def common_band(files: Collection[Samples]) -> tuple[float, float]:
    """The lowest and the highest frequency that all the files cover."""
    low = max(float(data.frequencies[0]) for data in files)
    high = min(float(data.frequencies[-1]) for data in files)
    return low, high


def is_same_frequency(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=SAME_FREQUENCY)


def distinct(points: Iterable[float]) -> tuple[float, ...]:
    """In ascending order. 1.1 GHz and 1100 MHz are one point, even if their last bits differ."""
    kept: list[float] = []
    for hertz in sorted(points):
        if not kept or not is_same_frequency(hertz, kept[-1]):
            kept.append(hertz)
    return tuple(kept)
