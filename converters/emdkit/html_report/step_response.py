"""The response to a step, from the response at a few frequencies."""

from math import ceil, log, pi
from typing import NamedTuple

import numpy as np

from emdkit_core.model.samples import Complex, Real

TOP_TIMES_RISE = 1.4
"""An edge has next to nothing above this number divided by its rise time."""

_RISE_IN_SIGMAS = 2.563
_DAMPING = 5.0
"""A wave falls by e to this power in one period. More would magnify the other errors."""
_BEND = 1.5
"""Frequencies that lie closer to zero than about this many steps are spaced logarithmically."""
_LOWEST = 1e-4
_POINTS_PER_RISE = 20


class Response(NamedTuple):
    seconds: Real
    """The source passes half of its step at 0."""
    volts: Real
    """By load and time, from the level before the step."""
    error: float
    """An estimate: how far the volts move before the step, where they should be at rest."""


class Step:
    """A step of 1 V with a Gaussian edge. Its response is known for half of `period`.

    The inverse Laplace transform is a sum over frequencies that are 1 / `period` apart, so any
    ringing that outlasts the period returns as an error. With `is_damped` the gains are taken at
    s = damping + jw, which makes that error negligible. Sampled data cannot be damped. Then the
    frequencies get ever closer towards zero, so that at least a slow tail is right.
    """

    def __init__(self, rise: float, period: float, is_damped: bool) -> None:
        self.rise = rise
        self.damping = _DAMPING / period if is_damped else 0.0
        count = TOP_TIMES_RISE / rise * period
        if is_damped:
            steps = np.arange(0.5, count)
            widths = np.ones_like(steps)
        else:
            places = np.arange(ceil(_BEND * log(_LOWEST)), count) / _BEND
            steps, widths = _BEND * np.logaddexp(0, places), 1 / (1 + np.exp(-places))
        self.frequencies: Real = steps / period
        s = (self.damping + 2j * pi * self.frequencies)[:, None]
        edge = np.exp((s * rise / _RISE_IN_SIGMAS) ** 2 / 2)
        weights = 2 * widths[:, None] / period * edge / s
        start, spacing = -2 * rise, rise / _POINTS_PER_RISE
        self._seconds = np.arange(start, period / 2, spacing, dtype=np.float64)
        before = np.arange(-period / 4, start, 4 * spacing)
        self._after = weights * (np.exp(s * self._seconds) - np.exp(s * start))
        self._before = weights * (np.exp(s * before) - np.exp(s * start))

    def response(self, gains: Complex) -> Response:
        """`gains` has a row for each load: its volts per volt of the source at `frequencies`."""
        error = float(np.abs((gains @ self._before).real).max())
        return Response(self._seconds, (gains @ self._after).real, error)


def crossing(seconds: Real, volts: Real, level: float) -> float | None:
    """When a curve that starts at 0 first reaches a level, or None if it never does."""
    share = volts / level
    after = int(np.argmax(share >= 1))
    if not after:
        return None
    return float(np.interp(1, share[after - 1 : after + 1], seconds[after - 1 : after + 1]))
