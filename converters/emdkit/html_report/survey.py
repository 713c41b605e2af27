"""Drives one pin of every net of a module and records the waves, in as few solves as possible."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from emdkit_core.diagnostics import Fault
from emdkit_core.model.document import Document
from emdkit_core.model.module import Model, Module
from emdkit_core.model.samples import Complex, Real
from emdkit_core.model.terminals import Terminal
from emdkit_core.nets.attachments import Points
from emdkit_core.nets.victims import overlapping
from emdkit_core.solver.wiring import WindowPoint, Wiring
from emdkit_core.transforms.derived_groups import with_alternatives

TOP_HERTZ = 10e9
POINTS = 201
MOST_COUPLED = 200
"""With more signal terminals in one model, each net is solved in its victim window."""

_COLUMNS = 32


class Net(NamedTuple):
    name: str
    model: Model
    driver: Terminal
    ports: list[str]
    """The driven point first."""
    window: str
    """The victim window that it is solved in, if any."""

    @property
    def driven_point(self) -> WindowPoint:
        return WindowPoint(self.window, self.ports[0])


Load = Callable[[str, Terminal], Model | None]
"""For a point that is not driven and its terminal, a model to attach there."""


class Survey:
    """The nets of a module. `drivers` are the points to drive, for nets that have one of them."""

    def __init__(
        self,
        module: Module,
        document: Document,
        drivers: Collection[str] = (),
        load: Load | None = None,
    ) -> None:
        offered = with_alternatives(module) if _is_large(module.models()) else module
        self.group = _group_to_solve(offered)
        self.in_windows = self.group != module.group().name
        models = offered.models(self.group)
        self.points = Points(module, models)
        wiring = Wiring[WindowPoint](document.samples)
        own_pins = {pin.name for pin in module.pins}
        self.nets: dict[str, Net] = {}
        for name, ends in self._wire(models, wiring).items():
            ports = sorted(ends, key=lambda point: (point not in drivers, point not in own_pins))
            net = ends[ports[0]]
            self.nets[name] = net._replace(ports=[p for p in ports if ends[p].window == net.window])
            for port in self.nets[name].ports[1:]:
                if load and (model := load(port, ends[port].driver)):
                    wiring.add(self.points, [model], partial(WindowPoint, net.window))
        self._system = wiring.system()
        self._waves: dict[tuple[str, str], Complex] = {}
        self.problems: dict[str, str] = {}
        """Why a net has no curves."""

    def _wire(self, models: list[Model], wiring: Wiring[WindowPoint]) -> dict[str, dict[str, Net]]:
        """Add the models to `wiring`. Returns each net as seen from each of its points."""
        nets: dict[str, dict[str, Net]] = defaultdict(dict)
        for index, (model, is_window) in enumerate(zip(models, overlapping(models), strict=True)):
            window = str(index) if is_window else ""
            wiring.add(self.points, [model], partial(WindowPoint, window))
            for terminal in model.terminals:
                if not terminal.is_io or (is_window and terminal.aggressor_only):
                    continue
                point = self.points.of(terminal)[0]
                if not self.points.is_inner(point):
                    name = self.points.net(point)
                    nets[name].setdefault(point, Net(name, model, terminal, [point], window))
        return nets

    def band(self) -> tuple[float, float]:
        """The frequency range that all of the module's Touchstone data and line tables cover."""
        known = self._system.known_band(self._system.ports)
        return known.low, known.top(TOP_HERTZ)

    def wave(self, net: str, port: str) -> Complex | None:
        """The wave that leaves `port` when `net` is driven."""
        return self._waves.get((net, port))

    def reaches(self, net: str, port: str) -> bool:
        """Whether `port` is in the circuit that is solved when `net` is driven."""
        system, driven = self._system, self.nets[net].driven_point
        point = WindowPoint(driven.window, port)
        return point in system.ports and system.cluster(point) == system.cluster(driven)

    def can_be_damped(self, net: str) -> bool:
        return self._system.can_be_damped(self.nets[net].driven_point)

    def solve(
        self,
        frequencies: Real,
        watched: Mapping[str, Sequence[str]],
        only: Collection[str] | None = None,
        damping: float = 0.0,
    ) -> None:
        """Record each net's waves at its own ports, and at the further ports that it watches."""
        system, seen = self._system, Counter[int]()
        batches: dict[int, list[tuple[Net, int]]] = {}
        for net in self.nets.values():
            if only is not None and net.name not in only:
                continue
            if reason := system.problem([net.driven_point]):
                self.problems[net.name] = reason
                continue
            # Nets that do not interact share a column, so they are solved together.
            cluster = system.cluster(net.driven_point)
            batch, column = divmod(seen[cluster], _COLUMNS)
            seen[cluster] += 1
            batches.setdefault(batch, []).append((net, column))
        for driven in batches.values():
            try:
                self._drive(driven, frequencies, watched, damping)
            except Fault as fault:
                self.problems |= {net.name: fault.message for net, _ in driven}

    def supply_levels(self, names: Iterable[str], hertz: float) -> dict[str, float]:
        """The volts that DC sources cause at the ports of these nets, solved at a low frequency."""
        nets = [self.nets[name] for name in names]
        points = [WindowPoint(net.window, port) for net in nets for port in net.ports]
        (volts,) = self._system.respond(points, np.zeros((len(points), 1)), [hertz], biased=True)
        return {point.name: level for point, (level,) in zip(points, volts.real, strict=True)}

    def _drive(
        self,
        driven: list[tuple[Net, int]],
        frequencies: Real,
        watched: Mapping[str, Sequence[str]],
        damping: float,
    ) -> None:
        system = self._system
        rows: dict[WindowPoint, int] = {}
        wanted: dict[tuple[str, str], tuple[int, int]] = {}  # The row and column of each wave.
        for net, column in driven:
            for port in (*net.ports, *watched.get(net.name, ())):
                if self.reaches(net.name, port):
                    row = rows.setdefault(WindowPoint(net.window, port), len(rows))
                    wanted[net.name, port] = row, column
                else:
                    self._waves[net.name, port] = np.zeros(len(frequencies), dtype=complex)
        incident = np.zeros((len(rows), 1 + max(column for _, column in driven)))
        for net, column in driven:
            incident[rows[net.driven_point], column] = 1
        places = tuple(np.array(list(wanted.values())).T)
        responses = system.respond(list(rows), incident, frequencies.tolist(), damping=damping)
        waves = np.array([response[places] for response in responses])
        self._waves.update(zip(wanted, waves.T, strict=True))


def _is_large(models: Iterable[Model]) -> bool:
    signal_counts = (sum(terminal.is_io for terminal in model.terminals) for model in models)
    return any(count > MOST_COUPLED for count in signal_counts)


def _group_to_solve(module: Module) -> str:
    """The first group, unless that is too large to drive net by net and another has windows."""
    if _is_large(module.models()):
        for group in module.choices:
            models = module.models(group.name)
            if any(overlapping(models)) and not _is_large(models):
                return group.name
    return module.group().name
