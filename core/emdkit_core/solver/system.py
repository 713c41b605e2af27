"""Solves the equations of a circuit for the waves that leave its ports."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from emdkit_core.diagnostics import Code, Fault
from emdkit_core.model.circuit import MatrixTable
from emdkit_core.model.samples import Complex, Real, Samples
from emdkit_core.solver.bands import KnownBand, known_band
from emdkit_core.solver.equations import PORT_OHMS, Block, Equations
from emdkit_core.solver.lines import single_line_terms, single_line_values
from emdkit_core.solver.sparse import Indices, Pattern, Terms
from emdkit_core.solver.sweeps import solutions
from emdkit_core.solver.tables import check_band

Key = TypeVar("Key", bound=Hashable)
"""What identifies a point: its name, unless the caller needs more than that."""


class System(Generic[Key]):
    """A circuit with 50-ohm ports. It is divided into clusters, which do not affect each other."""

    def __init__(self, equations: Equations, ports: Mapping[Key, int]) -> None:
        self.ports = dict(ports)
        self._size, self._blocks, self._biases = equations.size, equations.blocks, equations.biases
        entries = equations.entries + [(node, node, 1.0, 0.0) for node in ports.values()]
        fixed = np.fromiter(chain.from_iterable(entries), dtype=float).reshape(-1, 4)
        self._rows, self._columns = fixed[:, 0].astype(np.intp), fixed[:, 1].astype(np.intp)
        self._constants, self._slopes = fixed[:, 2], fixed[:, 3]
        self._line_unknowns = np.array(equations.line_unknowns, dtype=np.intp).reshape(-1, 6)
        self._line_values = np.array(equations.line_values, dtype=float).reshape(-1, 7)
        self._signs = np.ones(self._size)
        self._signs[equations.currents] = -1

        unsupported = [([n for n in nodes if n], reason) for nodes, reason in equations.unsupported]
        self._labels = self._label_clusters([nodes for nodes, _ in unsupported if nodes])
        of_ports = self._labels[list(ports.values())].tolist()
        self._clusters: dict[Key, int] = dict(zip(ports, of_ports, strict=True))
        self._problems = {self._labels[nodes[0]]: reason for nodes, reason in unsupported if nodes}
        self._samples: dict[int, list[Samples]] = {}
        self._tables: dict[int, list[MatrixTable]] = {}
        has_skin_or_dielectric = self._line_values[:, 4:6].any(axis=1)
        varying = [block.rows[0] for block in self._blocks]
        varying += self._line_unknowns[has_skin_or_dielectric, 4].tolist()
        self._frequency_dependent = {int(self._labels[unknown]) for unknown in varying}
        for block in self._blocks:
            if block.tables:
                self._tables.setdefault(self._labels[block.rows[0]], []).extend(block.tables)
            if block.samples is not None:
                self._samples.setdefault(self._labels[block.rows[0]], []).append(block.samples)

    def _label_clusters(self, unsupported: list[list[int]]) -> Indices:
        """The cluster number of each unknown. Ground does not connect clusters."""
        lines = single_line_terms(self._line_unknowns)
        rows, columns = [self._rows, lines.rows], [self._columns, lines.columns]
        for members in [block.rows + block.columns for block in self._blocks] + unsupported:
            rows.append(np.full(len(members), members[0]))
            columns.append(np.array(members))
        row, column = np.concatenate(rows), np.concatenate(columns)
        live = (row != 0) & (column != 0)
        graph = coo_matrix((np.ones(live.sum()), (row[live], column[live])), (self._size,) * 2)
        return np.asarray(connected_components(graph, directed=False)[1])

    def cluster(self, port: Key) -> int:
        return self._clusters[port]

    def problem(self, ports: Iterable[Key]) -> str | None:
        """Why some of these ports cannot be evaluated, or None if all of them can."""
        reasons = (self._problems.get(self.cluster(port)) for port in ports)
        return next(filter(None, reasons), None)

    def has_sources(self, ports: Iterable[Key]) -> bool:
        """Whether a DC source that is not zero acts on some of these ports."""
        return not {self._labels[each] for each in self._biases}.isdisjoint(
            map(self.cluster, ports)
        )

    def without_sources(self) -> "System[Key]":
        """The same circuit with each DC source at zero."""
        other = copy(self)
        other._biases = {}
        return other

    def samples(self, ports: Iterable[Key]) -> list[Samples]:
        """The Touchstone data that these ports depend on."""
        clusters = sorted({self.cluster(port) for port in ports})
        return [data for cluster in clusters for data in self._samples.get(cluster, ())]

    def tables(self, ports: Iterable[Key]) -> list[MatrixTable]:
        """The line tables that these ports depend on. `respond` does not check their bands."""
        clusters = sorted({self.cluster(port) for port in ports})
        return [table for cluster in clusters for table in self._tables.get(cluster, ())]

    def known_band(self, ports: Collection[Key]) -> KnownBand:
        return known_band(self.samples(ports), self.tables(ports))

    def can_be_damped(self, port: Key) -> bool:
        """Whether a port depends only on sources and on R, L, G and C that are constant."""
        return self.cluster(port) not in self._frequency_dependent

    def respond(
        self,
        ports: Sequence[Key],
        incident: Complex | Real,
        frequencies: Iterable[float],
        *,
        biased: bool = False,
        damping: float = 0.0,
    ) -> Iterator[Complex]:
        """At each frequency, S times `incident`, whose rows are `ports`. Other ports are matched.

        S does not depend on DC sources. `biased` turns them on, so that a wrong value is seen.
        `damping` gives S at s = damping + jw. It is only for ports that `can_be_damped`.
        """
        if reason := self.problem(ports):
            raise Fault(Code.NOT_EVALUATED, reason, help="use a circuit simulator for this model")
        nodes = np.array([self.ports[port] for port in ports], dtype=np.intp)
        active = np.isin(self._labels, self._labels[nodes])
        active[0] = False
        size = int(active.sum())
        # Ground and the clusters that are not needed go into one extra row, which is left out.
        place = np.where(active, np.cumsum(active) - 1, size)
        sources = np.zeros((size + 1, incident.shape[1]), dtype=complex, order="F")
        np.add.at(sources, place[nodes], 2 * incident)
        if biased:
            for branch, volts in self._biases.items():
                sources[place[branch]] += volts
        if not size:  # Every port is on ground.
            yield from (-incident.astype(complex) for _ in frequencies)
            return
        pattern, values_at = self._assembler(active, place, size, damping)
        voltages, signs = np.zeros_like(sources), self._signs[active]
        for solution in solutions(pattern, values_at, sources[:size], signs, list(frequencies)):
            voltages[:size] = solution
            yield np.asarray(voltages[place[nodes]] - incident)

    def scattering(self, ports: Sequence[Key], frequencies: Sequence[float]) -> Complex:
        """The S-parameters, indexed by frequency, receiving port and driven port."""
        for table in self.tables(ports):
            check_band(table, frequencies)
        return np.array(list(self.respond(ports, np.eye(len(ports)), frequencies)))

    def _assembler(
        self, active: NDArray[np.bool_], place: Indices, size: int, damping: float
    ) -> tuple[Pattern, Callable[[float], Complex]]:
        """The matrix of the `active` unknowns, and a function that gives its values."""
        fixed = active[self._rows]
        rows, columns = self._rows[fixed], self._columns[fixed]
        constants, slopes = self._constants[fixed], self._slopes[fixed]
        lines = active[self._line_unknowns[:, 4]]
        line_values = self._line_values[lines]
        if damping:  # Each L gets a resistance, and each C a conductance.
            constants = constants + damping * slopes
            line_values[:, 2:4] += damping * line_values[:, :2]
        blocks = [block for block in self._blocks if active[block.rows[0]]]
        groups = [
            Terms(rows, columns, constants, np.zeros_like(rows)),
            Terms(rows, columns, slopes, np.zeros_like(rows)),
            single_line_terms(self._line_unknowns[lines]),
            *map(_block_terms, blocks),
        ]

        def values_at(hertz: float) -> Complex:
            with np.errstate(all="ignore"):
                of_lines = single_line_values(line_values, hertz, PORT_OHMS)
                of_blocks = [block.at(hertz).ravel() for block in blocks]
            return np.concatenate([[1, 2j * np.pi * hertz], of_lines, *of_blocks])

        counts = [1, 1, *(group.values.max(initial=-1) + 1 for group in groups[2:])]
        starts = np.cumsum([0, *counts])
        terms = Terms(
            place[np.concatenate([group.rows for group in groups])],
            place[np.concatenate([group.columns for group in groups])],
            np.concatenate([group.factors for group in groups]),
            np.concatenate([g.values + n for g, n in zip(groups, starts[:-1], strict=True)]),
        )
        return Pattern(terms, size, starts[-1]), values_at


def _block_terms(block: Block) -> Terms:
    """Each value of a block is one of its entries, row by row."""
    rows = np.repeat(block.rows, len(block.columns))
    columns = np.tile(block.columns, len(block.rows))
    return Terms(rows, columns, np.ones(len(rows)), np.arange(len(rows)))
