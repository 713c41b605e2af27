"""Connects models at the points that they share, and adds the ports."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple

from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.document import Document
from emdkit_core.model.module import Model, Module
from emdkit_core.model.samples import Samples
from emdkit_core.nets.attachments import Points
from emdkit_core.nets.victims import for_victims
from emdkit_core.solver.equations import Equations
from emdkit_core.solver.stamps import stamp
from emdkit_core.solver.system import Key, System


class WindowPoint(NamedTuple):
    """A point in a victim window. Windows share pins, so each gets its own copy of a point."""

    window: str
    """Empty for the models that are not windows."""
    name: str

    def __str__(self) -> str:
        return f"{self.window}: {self.name}" if self.window else self.name


class Wiring(Generic[Key]):
    """Models and the points that they attach to. Models that share a point are connected there."""

    def __init__(self, samples: Mapping[str, Samples]) -> None:
        self._samples = samples
        self._placed: list[tuple[Model, dict[int, list[Key]]]] = []
        self.signals: dict[Key, str] = {}
        """The net of each point that an I/O terminal is on."""
        self.rails: dict[Key, str] = {}
        """The net of each point that a rail terminal is on."""
        self.shorts: list[list[Key]] = []
        """Points that one terminal ties together."""
        self.inner: set[Key] = set()
        """Points between two models, which get no port."""
        self.mounted: set[Key] = set()
        """Points inside mounted modules."""

    def add(self, points: Points, models: Iterable[Model], key: Callable[[str], Any] = str) -> None:
        """Attach models. `key` turns the name of a point into its key in this wiring."""
        for model in models:
            attached: dict[int, list[Key]] = {}
            for terminal in model.terminals:
                nets = self.signals if terminal.is_io else self.rails
                attached[terminal.number] = keys = []
                for name in points.of(terminal):
                    point = key(name)
                    keys.append(point)
                    nets[point] = points.net(name)
                    if points.is_inner(name):
                        self.inner.add(point)
                if len(keys) > 1:
                    self.shorts.append(keys)
            self._placed.append((model, attached))

    def outer(self, nets: Mapping[Key, str]) -> dict[Key, str]:
        """`signals` or `rails` without the inner points."""
        return {point: net for point, net in nets.items() if point not in self.inner}

    def system(
        self, live_rails: Collection[Key] = (), ties: Iterable[Sequence[Key]] = ()
    ) -> System[Key]:
        """The circuit with a port on each signal and on `live_rails`. Other rails are grounded."""
        joined = DisjointSets[Key | None]()  # None is ideal ground.
        for points in (*self.shorts, *ties):
            joined.join_all(points)
        live = {joined.find(point) for point in live_rails}
        for point in self.outer(self.rails):
            if joined.find(point) not in live:
                joined.join(None, point)

        equations = Equations()
        nodes = defaultdict(equations.node, {joined.find(None): 0})
        for model, attached in self._placed:
            terminals = {
                number: nodes[joined.find(points[0])] if points else 0
                for number, points in attached.items()
            }
            stamp(model, terminals, self._samples, equations)
        ports = (*self.outer(self.signals), *live_rails)
        return System(equations, {point: nodes[joined.find(point)] for point in ports})


def wire(
    document: Document,
    module: Module,
    group: str | None = None,
    *,
    victims: Collection[str] = (),
    flatten: bool = False,
) -> Wiring[str]:
    """Wire one group of a module. `flatten` adds the first group of each mounted module."""
    wiring = Wiring[str](document.samples)
    models = for_victims(module.models(group), victims)
    wiring.add(Points(module, models), models)
    if flatten:
        for count, (path, mounted) in enumerate(_mounted_modules(document, module, "")):
            if count > limits.MOUNTED_MODULES:
                message = f"{module.name} {limits.TOO_MANY_MODULES}"
                raise Fault(Code.LIMIT_EXCEEDED, message)
            _add_mounted(wiring, path, mounted)
    return wiring


def _add_mounted(wiring: Wiring[str], path: str, module: Module) -> None:
    outside = {*wiring.signals, *wiring.rails}
    models = for_victims(module.models(), ())
    wiring.add(Points(module, models), models, lambda name: path + name)
    signal_pins = {path + pin.name for pin in module.pins if not pin.is_rail}
    wiring.inner |= signal_pins & outside
    wiring.mounted |= wiring.signals.keys() - outside


def _mounted_modules(document: Document, module: Module, path: str) -> Iterator[tuple[str, Module]]:
    """The modules mounted at any depth, each with its path of designators, such as `M1.U2.`."""
    for designator, part in module.mounted().items():
        if part.module:
            inner_path, inner = f"{path}{designator}.", document.module(part.module)
            yield inner_path, inner
            yield from _mounted_modules(document, inner, inner_path)
