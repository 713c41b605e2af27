"""The S-parameters that a fit should have, and how its error is measured."""

import numpy as np

from emdkit.writers.spice.fits.rational import Rational
from emdkit_core.model.samples import Complex, Real
from emdkit_core.solver.equations import PORT_OHMS

_FEW_STATES = 9
"""Allowed for any band. Even a narrow one needs several to be passive outside it."""


class Target:
    """Samples of S. The error counts with their own reference impedances, and with 50 ohm.

    A rail that is given for 0.1 ohm needs both: 0.001 in its own S can be a leak of 200 ohm.
    """

    def __init__(self, frequencies: Real, s: Complex, impedances: Real) -> None:
        self.frequencies, self.s, self.impedances = frequencies, s, impedances
        self._mismatch = (PORT_OHMS - impedances) / (PORT_OHMS + impedances)
        self._passing = np.sqrt(1 - self._mismatch**2)
        self._usual = self._at_usual_ohms(s)
        growth = np.linalg.norm(self._echoes(s) * self._passing[:, None], 2, axis=(1, 2)) ** 2
        self.weights: Real = np.maximum(1, growth)
        """By frequency: how many times larger an error can be at 50 ohm."""

    @property
    def most_order(self) -> int:
        """With more states, a fit could meet the samples and be anything between them."""
        return max(len(self.frequencies), _FEW_STATES) if self.frequencies[-1] else 0

    def thinned(self, most: int) -> "Target":
        if len(self.frequencies) <= most:
            return self
        kept = np.linspace(0, len(self.frequencies) - 1, most).round().astype(int)
        return Target(self.frequencies[kept], self.s[kept], self.impedances)

    def errors(self, model: Rational) -> Real:
        """By frequency: the largest error of any entry."""
        s = model.at(self.frequencies)
        both = np.maximum(np.abs(s - self.s), np.abs(self._at_usual_ohms(s) - self._usual))
        return np.asarray(both.max(axis=(1, 2)))

    def _echoes(self, s: Complex) -> Complex:
        return np.asarray(np.linalg.inv(np.eye(len(self._mismatch)) - s * self._mismatch), complex)

    def _at_usual_ohms(self, s: Complex) -> Complex:
        if not self._mismatch.any():
            return s
        inner = self._passing[:, None] * (self._echoes(s) @ s) * self._passing
        return np.asarray(inner - np.diag(self._mismatch))
