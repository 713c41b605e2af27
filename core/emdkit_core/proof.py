"""Are two modules the same circuit? Compares connectivity, then S-parameters net by net."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emdkit_core.bodies import Route, Tap
from emdkit_core.circuit import Circuit
from emdkit_core.diagnostics import Fault, counted, listing
from emdkit_core.disjoint import DisjointSets
from emdkit_core.model import Model, Module, Pin, PinType
from emdkit_core.points import Points, overlapping
from emdkit_core.solver.samples import Real, Samples
from emdkit_core.solver.system import System
from emdkit_core.solver.wiring import Wiring
from emdkit_core.terminals import DIE, Terminal
from emdkit_core.verdicts import NetVerdict

FREQUENCIES = (0.0, 1e3, 1e6, 3.1e7, 3.3e8, 1.1e9, 2.3e9, 4.7e9, 9.7e9, 1.9e10)
"""Unevenly spaced, so that no delay can look the same at all of them."""
EXACT_PORTS = 64
"""A cluster of more ports is probed, not driven port by port."""
PROBES = 4

_WINDOW = ": "
"""Parts the name of a window model from that of its point."""


class Side(NamedTuple):
    """One group of one module. `names` gives the common name of each point that has another."""

    module: Module
    group: str
    samples: Mapping[str, Samples]
    names: Mapping[str, str]


class Comparison:
    """The verdict on each net, and notes on what had to be assumed."""

    def __init__(self, old: Side, new: Side, tolerance: float, pins: Collection[str] = ()) -> None:
        self.notes: list[str] = []
        self._old, self._tolerance = old, tolerance
        self._verdicts: dict[str, NetVerdict] = {}
        first, second = _Wired(old), _Wired(new)
        chosen = {net for point, net in first.signals.items() if _plain(point) in pins}
        wanted = {p: net for p, net in first.signals.items() if not pins or net in chosen}
        self._nets = second.signals | second.rails | first.rails | first.signals
        self._shown = second.own_names | first.own_names

        self._idle = first.idle | second.idle
        self._require_both(wanted, second.signals if not pins else wanted.keys() & second.signals)
        ports = [point for point in wanted if point in second.signals]
        self._compare(first.system(), second.system(), ports)
        if not pins:
            self._compare_rails(first, second, ports)

    @property
    def verdicts(self) -> list[NetVerdict]:
        return list(self._verdicts.values())

    def _compare_rails(self, old: "_Wired", new: "_Wired", ports: list[str]) -> None:
        """Grounded rails hide a power network, and which rail a pull-up ends on. So drive them."""
        planes = old.references ^ new.references
        only_old, only_new = old.grounds - new.rails.keys(), new.grounds - old.rails.keys()
        if not (only_old and only_new):
            planes |= only_old | only_new
        if planes:
            names = listing(sorted({self._nets[point] for point in planes}))
            self.notes.append(f"{names}: a reference in one file alone, so taken for ideal ground")
        # A component has one buffer-side node for a whole bus, which a pin list cannot say.
        ties = [points for side in (old, new) for points in side.buses]
        if ties and bool(old.buses) != bool(new.buses):
            self.notes.append("the die ends of each rail are tied together, as in the component")
        tied = DisjointSets[str]()
        for points in ties:
            tied.join_all(points)
        ends = [
            {tied.find(point): point for point in side.rails if point not in planes}
            for side in (old, new)
        ]
        self._require_both(*ends)
        rails = [point for point in ends[0] if point in ends[1]]
        if rails:
            first, second = old.system(rails, ties), new.system(rails, ties)
            self._compare(first, second, [*ports, *rails], rails)

    def _require_both(self, old: Collection[str], new: Collection[str]) -> None:
        for which, here, there in (("old", old, new), ("new", new, old)):
            for point in here:
                if point not in there and point not in self._idle:
                    reason = f"{self._shown[point]} is a terminal in the {which} file alone"
                    self._judge(point, "different", reason=reason)

    def _compare(
        self, old: System, new: System, ports: list[str], only_with: Collection[str] = ()
    ) -> None:
        batches: dict[tuple[tuple[float, ...], int], list[list[str]]] = {}
        needed = set(only_with)
        for cluster in _clusters(old, new, ports):
            if needed and needed.isdisjoint(cluster):
                continue
            reasons = (system.gap(port) for system in (old, new) for port in cluster)
            reason = next(filter(None, reasons), None)
            frequencies = _frequencies(old.samples(cluster) + new.samples(cluster))
            if reason or not frequencies:
                self._give_up(cluster, reason or "its Touchstone files share no band")
            else:
                batches.setdefault((frequencies, _width(cluster) > 8), []).append(cluster)
        for (frequencies, _), clusters in batches.items():
            self._solve(old, new, clusters, frequencies)

    def _solve(
        self, old: System, new: System, clusters: list[list[str]], frequencies: Sequence[float]
    ) -> None:
        """Clusters do not interact, so one solve drives a port of every one of them at once."""
        ports = [port for cluster in clusters for port in cluster]
        incident = _excitations(clusters)
        worst, where = np.full(len(ports), -1.0), np.zeros((len(ports), 2), dtype=int)
        responses = (system.respond(ports, incident, frequencies) for system in (old, new))
        try:
            for index, (first, second) in enumerate(zip(*responses, strict=True)):
                difference = np.abs(first - second)
                worse = difference.max(axis=1) > worst
                worst[worse] = difference.max(axis=1)[worse]
                where[worse, 0], where[worse, 1] = index, difference.argmax(axis=1)[worse]
        except Fault as fault:
            if len(clusters) == 1:
                self._give_up(ports, fault.message)
            else:
                half = len(clusters) // 2
                self._solve(old, new, clusters[:half], frequencies)
                self._solve(old, new, clusters[half:], frequencies)
            return

        results = iter(zip(worst.tolist(), where.tolist(), strict=True))
        for cluster in clusters:
            probed = len(cluster) > EXACT_PORTS
            if probed:
                size = counted(len(cluster), "coupled port")
                self.notes.append(f"{size} were probed with {PROBES} random excitations")
            for port, (error, (index, column)) in zip(cluster, results, strict=False):
                driven = () if probed else (cluster[min(column, len(cluster) - 1)],)
                status = "same" if error <= self._tolerance else "different"
                self._judge(port, status, error, (port, *driven), frequencies[index])

    def _give_up(self, ports: list[str], reason: str) -> None:
        for port in ports:
            self._judge(port, "unverified", reason=reason)

    def _judge(
        self,
        point: str,
        status: str,
        error: float | None = None,
        ports: tuple[str, ...] = (),
        frequency: float | None = None,
        reason: str = "",
    ) -> None:
        net = self._nets[point]
        shown = tuple(self._shown[port] for port in ports)
        verdict = NetVerdict(
            self._old.module.name, self._old.group, net, status, error, shown, frequency, reason
        )
        if net not in self._verdicts or verdict.gravity > self._verdicts[net].gravity:
            self._verdicts[net] = verdict


class _CommonPoints(Points):
    """Points under the names that both files share."""

    def __init__(self, side: Side, models: list[Model]) -> None:
        super().__init__(side.module, models)
        self._common = side.names
        self.own = {common: own for own, common in side.names.items()}

    def of(self, terminal: Terminal) -> list[str]:
        return [self._common.get(point, point) for point in super().of(terminal)]

    def pin(self, point: str) -> Pin | None:
        return super().pin(self.own.get(point, point))


class _Wired:
    """One side, wired. Windows are kept apart from one another under their models' names."""

    def __init__(self, side: Side) -> None:
        models = side.module.models(side.group)
        points = _CommonPoints(side, models)
        wiring = Wiring(side.samples)
        self.references: set[str] = set()
        self.grounds: set[str] = set()
        """The GND pins of the module on which signal models end."""
        self.idle: set[str] = set()
        """Pins whose model holds nothing, which is the same as having none."""
        for model, is_window in zip(models, overlapping(models), strict=True):
            prefix = model.name + _WINDOW if is_window else ""
            wiring.add(points, [model], prefix)
            self.references.update(prefix + point for point in _references(model, points))
            self.grounds.update(prefix + point for point in _grounds(model, points))
            if _is_empty(model):
                self.idle.update(points.of(model.terminals[0]))
        self.system = wiring.system
        self.signals = {point: wiring.signals[point] for point in wiring.outer(wiring.signals)}
        self.rails = {point: wiring.rails[point] for point in wiring.outer(wiring.rails)}
        self.references &= self.rails.keys()
        self.own_names = {p: points.own.get(p, p) for p in (*self.signals, *self.rails)}
        on_die = (tie for tie in wiring.shorts if _plain(tie[0]).startswith(f"{DIE}."))
        self.buses = list(on_die) if side.module.die is not None else []


def _plain(point: str) -> str:
    return point.rpartition(_WINDOW)[2]


def _references(model: Model, points: Points) -> Iterator[str]:
    """The rail points that a signal model returns its current to, for want of ideal ground."""
    terminals = model.terminals
    if any(t.is_io for t in terminals) and not any(t.is_ground for t in terminals):
        for terminal in terminals:
            for point in points.of(terminal) if terminal.is_rail else ():
                pin = points.pin(point)
                if terminal is terminals[-1] or (pin and pin.type is PinType.GND):
                    yield point
    elif terminals[-1].is_rail and not any(t.is_ground for t in terminals):
        yield from points.of(terminals[-1])


def _grounds(model: Model, points: Points) -> Iterator[str]:
    if any(terminal.is_io for terminal in model.terminals):
        for point in (point for t in model.terminals if t.is_rail for point in points.of(t)):
            if (pin := points.pins.get(point)) and pin.type is PinType.GND and not pin.designator:
                yield point


def _is_empty(model: Model) -> bool:
    body = model.body
    if any(not terminal.is_ground for terminal in model.terminals[1:]):
        return False
    if isinstance(body, Route):
        return all(step == Tap(1) for trace in body.traces for step in trace.steps)
    return isinstance(body, Circuit) and not body.elements


def _clusters(old: System, new: System, ports: list[str]) -> list[list[str]]:
    """Ports that interact in either system."""
    joined = DisjointSets[str]()
    for system in (old, new):
        first_of: dict[int, str] = {}
        for port in ports:
            joined.join(first_of.setdefault(system.cluster(port), port), port)
    return joined.partition(ports)


def _frequencies(sampled: list[Samples]) -> tuple[float, ...]:
    """Sampled data is compared at its own points, as far as all files reach."""
    if not sampled:
        return FREQUENCIES
    low, high = max(d.frequencies[0] for d in sampled), min(d.frequencies[-1] for d in sampled)
    grid = np.unique(np.concatenate([data.frequencies for data in sampled]))
    return tuple(grid[(low <= grid) & (grid <= high)].tolist())


def _width(cluster: list[str]) -> int:
    return len(cluster) if len(cluster) <= EXACT_PORTS else PROBES


def _excitations(clusters: list[list[str]]) -> Real:
    width = max(map(_width, clusters))

    def drive(size: int) -> Real:
        if size <= EXACT_PORTS:
            return np.eye(size, width)
        # No amplitude is under 1, so a wrong entry of S shows at least at its own size.
        random = np.random.default_rng(size)
        probes = random.uniform(1, 2, (size, PROBES)) * random.choice((-1, 1), (size, PROBES))
        return np.asarray(probes @ np.eye(PROBES, width))

    return np.vstack([drive(len(cluster)) for cluster in clusters])
