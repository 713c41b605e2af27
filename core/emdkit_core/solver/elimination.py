"""Gaussian elimination of one thin matrix at many frequencies at once.

SuperLU chooses the pivots at one frequency. The same arithmetic then runs on arrays that hold a
number for each frequency. Those pivots may be poor elsewhere, so the caller must check the result.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from emdkit_core.model.samples import Complex
from emdkit_core.solver.sparse import Indices

_Update = tuple[int, ...]
"""The place that is changed, and then the places that the change is computed from."""


class Elimination:
    """The steps that solve a matrix. Pivot k is in row k and column k."""

    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        """`rows` and `columns` give each cell that is not zero, once."""
        given = zip(rows.tolist(), columns.tolist(), strict=True)
        self._cells = {cell: place for place, cell in enumerate(given)}
        self._pivots = np.array([self._place(k, k) for k in range(size)])
        self._factoring = _rounds(self._updates(size), reads=3)
        self._columns = np.array([column for _, column in self._cells])
        by_column = sorted(self._cells.items(), key=lambda item: item[0][1])
        forward = [(row, column, place) for (row, column), place in by_column if row > column]
        backward = [(row, column, place) for (row, column), place in by_column if row < column]
        self._substitution = _rounds(forward, reads=1) + _rounds(reversed(backward), reads=1)

    def step_count(self, sources: int) -> int:
        """How many array steps it takes to factor a matrix, and to solve it `sources` times."""
        return len(self._factoring) + sources * len(self._substitution)

    def _place(self, row: int, column: int) -> int:
        """Where a cell is stored. A cell that fills in gets the next free place."""
        return self._cells.setdefault((row, column), len(self._cells))

    def _updates(self, size: int) -> Iterator[_Update]:
        """Each cell that a pivot changes, with the cells to its left and above, and the pivot."""
        below: list[set[int]] = [set() for _ in range(size)]
        right: list[set[int]] = [set() for _ in range(size)]

        def note(row: int, column: int) -> None:
            if row > column:
                below[column].add(row)
            elif row < column:
                right[row].add(column)

        for cell in self._cells:
            note(*cell)
        place = self._place
        for k in range(size):
            for row in below[k]:
                for column in right[k]:
                    note(row, column)
                    yield place(row, column), place(row, k), place(k, column), place(k, k)

    def factors(self, entries: Complex) -> tuple[Complex, Complex]:
        """Each cell over its column's pivot, and 1 / pivot. The last axis is frequency."""
        cells = np.zeros((len(self._cells), entries.shape[1]), dtype=complex)
        cells[: len(entries)] = entries
        for target, left, above, pivot in self._factoring:
            change = cells.take(left, axis=0)
            change *= cells.take(above, axis=0)
            change /= cells.take(pivot, axis=0)
            cells[target] = cells.take(target, axis=0) - change
        inverses = 1 / cells[self._pivots]
        cells *= inverses.take(self._columns, axis=0)
        return cells, inverses

    def solve(self, factors: tuple[Complex, Complex], sources: Complex) -> Complex:
        """`sources` and the result are indexed by unknown and frequency."""
        cells, inverses = factors
        solution = sources.copy()
        for row, column, place in self._substitution:
            # Most of the time is spent here, and `take` is faster than an index in brackets.
            change = cells.take(place, axis=0)
            change *= solution.take(column, axis=0)
            solution[row] = solution.take(row, axis=0) - change
        solution *= inverses
        return solution


def _rounds(updates: Iterable[_Update], reads: int) -> list[Indices]:
    """Group the updates so that none needs another of its round. Each round is one array step.

    The first `reads` inputs of an update are in the array that is being changed. No update may
    change a place that an earlier one has read.
    """
    last_change: dict[int, int] = defaultdict(int)
    rounds: dict[int, list[_Update]] = defaultdict(list)
    for update in updates:
        number = 1 + max(map(last_change.__getitem__, update[: 1 + reads]))
        last_change[update[0]] = number
        rounds[number].append(update)
    return [np.array(rounds[number]).T.copy() for number in sorted(rounds)]
