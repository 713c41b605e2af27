"""Finds the coefficients for given poles: as close to the data as a passive model can be.

That is a convex problem, and the method of multipliers (ADMM) solves it by turns. It clips the gain
at many frequencies, and then fits the data and the clipped values together by least squares.
"""

import numpy as np

from emdkit.writers.spice.fits.passivity import MARGIN, clipped, gains, telling_frequencies
from emdkit.writers.spice.fits.rational import Rational, basis, combined, stacked
from emdkit.writers.spice.fits.target import Target
from emdkit_core.model.samples import Complex, Real

_RIDGE = 3e-4
"""The cost of a large coefficient. Without it, huge terms would cancel each other in the band."""
_TURNS = 15
"""In each round. The weights change only between rounds."""
_ROUNDS, _MOST_ROUNDS = 7, 14
"""The first rounds lower the worst error. Any further ones press the gain down."""
_STEP = 0.25
_FIRST_PULL = 0.03
"""The weight of the clipped values above the band. With a small one, the data is fitted sooner."""
_LOSS_ABOVE = 0.005
"""Asked for above the band, so that the gain there is below 1 long before the method converges."""
_OVERSHOOT = 1.6
"""Over-relaxation, which makes ADMM converge faster."""


class _LeastSquares:
    """Fits values at some frequencies. At DC the fit is exactly `dc`, if that is given."""

    def __init__(self, poles: Complex, dc: Real | None, frequencies: Real, weights: Real) -> None:
        self._poles, self._dc = poles, dc
        self._states_at_dc = basis(poles, np.zeros(1)).real[:, :-1]
        columns = basis(poles, frequencies)
        if self._dc is not None:
            columns = columns[:, :-1] - self._states_at_dc
        rows = np.vstack([stacked(weights[:, None] * columns), _RIDGE * np.eye(columns.shape[1])])
        orthogonal, triangle = np.linalg.qr(rows)
        self._inverse = np.linalg.solve(
            triangle, orthogonal[: 2 * len(weights)].T * np.tile(weights, 2)
        )

    def fit(self, values: Complex) -> Rational:
        if self._dc is None:
            matrices = np.tensordot(self._inverse, stacked(values), 1)
            return Rational(self._poles, np.asarray(matrices))
        terms = np.tensordot(self._inverse, stacked(values - self._dc), 1)
        constant = self._dc - np.tensordot(self._states_at_dc, terms, 1)
        return Rational(self._poles, np.concatenate([terms, constant]))


def closest(poles: Complex, target: Target, dc: Real | None) -> Rational:
    """The fit that takes no care of its gain."""
    return _LeastSquares(poles, dc, target.frequencies, target.weights).fit(target.s)


def nearly_passive(poles: Complex, target: Target, dc: Real | None) -> Rational:
    """A fit with a small worst error, whose gain is at most a little above 1."""
    checked = telling_frequencies(poles, _STEP)
    columns, frequencies = basis(poles, checked), np.concatenate([target.frequencies, checked])
    above = np.clip(5 * (checked - 1), 0, 1)  # From 0 in the band to 1 a fifth above it.
    limits = 1 - MARGIN - _LOSS_ABOVE * above
    pull = _FIRST_PULL**above * np.interp(checked, target.frequencies, target.weights)
    stress: Real = np.ones(len(target.frequencies))

    model = closest(poles, target, dc)
    allowed = clipped(model.at(checked), limits)
    excess = np.zeros_like(allowed)
    for done in range(1, _MOST_ROUNDS + 1):
        weights = np.concatenate([stress * target.weights, pull])
        squares = _LeastSquares(poles, dc, frequencies, weights)
        for _ in range(_TURNS):
            model = squares.fit(np.concatenate([target.s, allowed - excess]))
            s = combined(columns, model.coefficients)
            pushed = allowed + _OVERSHOOT * (s - allowed) + excess
            allowed = clipped(pushed, limits)
            excess = pushed - allowed
        errors = target.errors(model)
        if done < _ROUNDS:
            stress = _stressed(stress, errors)
        elif (gains(s).max() - 1) * target.weights.max() < errors.max() / 10:
            break
        else:
            # The excess is a force divided by the square of the pull, and the force must stay.
            pull, excess = 2 * pull, excess / 4
    return model


def _stressed(stress: Real, errors: Real) -> Real:
    """More weight where the error is large, which lowers the worst error (Lawson's method)."""
    stress = stress * np.sqrt(errors + errors.max() / 10 + MARGIN)
    return np.asarray(np.maximum(stress / np.sqrt(np.mean(stress**2)), 0.2))
