"""A matrix of rational functions that share their poles.

In this package a frequency is a part of the top of the band, and a pole has the same unit.
"""

import numpy as np
from attrs import frozen

from emdkit_core.model.samples import Complex, Real


@frozen(eq=False)
class Rational:
    poles: Complex
    """All are stable. One with a positive imaginary part also stands for its conjugate."""
    coefficients: Real
    """A matrix for each column of `basis`."""

    def at(self, frequencies: Real) -> Complex:
        return combined(basis(self.poles, frequencies), self.coefficients)

    @property
    def constant(self) -> Real:
        """The value at infinite frequency."""
        return np.asarray(self.coefficients[-1])

    def partial_fractions(self) -> tuple[Complex, Complex]:
        """Each pole p, with the conjugates, and the matrix R of its term R / (s - p)."""
        poles, is_pair = self.poles, self.poles.imag > 0
        scaled = self.coefficients[: len(poles)].astype(complex)
        scaled[is_pair] = (scaled[is_pair] - 1j * self.coefficients[len(poles) : -1]) / 2
        residues = -poles.real[:, None, None] * scaled
        return (
            np.concatenate([poles, poles[is_pair].conj()]),
            np.concatenate([residues, residues[is_pair].conj()]),
        )


def basis(poles: Complex, frequencies: Real) -> Complex:
    """By frequency: the response of each state of `state_equations`, and then the constant 1."""
    s = 1j * frequencies[:, None]
    own, mirrored = -poles.real / (s - poles), -poles.real / (s - poles.conj())
    second = ((own - mirrored) / 2j)[:, poles.imag > 0]
    return np.hstack([(own + mirrored) / 2, second, np.ones_like(s)])


def state_equations(poles: Complex) -> tuple[Real, Real]:
    """A and b of s x = A x + b u. Each pole has a state, and the second states of pairs follow."""
    (first,) = np.nonzero(poles.imag > 0)
    second = len(poles) + np.arange(len(first))
    a = np.diag(np.concatenate([poles.real, poles.real[first]]))
    a[first, second], a[second, first] = -poles.imag[first], poles.imag[first]
    return a, np.concatenate([-poles.real, np.zeros(len(first))])


def combined(columns: Complex, matrices: Real | Complex) -> Complex:
    """For each row of `columns`, the sum of the matrices with those factors."""
    return np.asarray(np.tensordot(columns, matrices, 1))


def stacked(values: Complex) -> Real:
    """Complex equations for real unknowns, as twice as many real ones."""
    return np.concatenate([values.real, values.imag])
