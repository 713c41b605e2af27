"""Merges mounted modules, at any depth, into the module that mounts them."""

from functools import cache

from attrs import evolve

from emdkit_core import limits
from emdkit_core.circuits.folded import Owner
from emdkit_core.diagnostics import Code, Fault, Log
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module, Part, Pin, PinType
from emdkit_core.transforms.die_side import as_package
from emdkit_core.transforms.through.assembly import Assembly, Layout, Supply
from emdkit_core.unique_names import Namespace


def with_mounted_modules(module: Module, document: Document, log: Log) -> Assembly:
    """Each mounted module brings its first group into every group of `module`."""
    modules = {each.name: each for each in document.modules}

    @cache
    def count(name: str) -> int:
        return sum(1 + count(p.module) for p in modules[name].mounted().values() if p.module)

    @cache
    def inner(name: str) -> Assembly:
        first, *others = modules[name].choices
        if others:
            message = f"only group {first.name} of {name} is merged into the module that mounts it"
            log.add(Code.NOT_CARRIED, message, first.origin, "use --group to choose another")
        return assembled(as_package(modules[name], document))

    def assembled(outer: Module) -> Assembly:
        assembly = Assembly(outer)
        mounted = {name: inner(p.module) for name, p in outer.mounted().items() if p.module}
        names = _Names(assembly)
        mounts = [_Mount(name, each, assembly, names) for name, each in mounted.items()]
        assembly.remove({name: each.module.pins for name, each in mounted.items()})
        assembly.parts = {name: part for name, part in assembly.parts.items() if not part.module}
        for mount in mounts:
            mount.merge()
        return assembly

    if count(module.name) > limits.MOUNTED_MODULES:
        message = f"{module.name} {limits.TOO_MANY_MODULES}"
        raise Fault(Code.LIMIT_EXCEEDED, message, module.origin)
    return assembled(module)


class _Names:
    """The names that are in use in the outer module."""

    def __init__(self, outer: Assembly) -> None:
        self.designators = Namespace(outer.designators)
        self.signals = Namespace(n for pin in outer.pins.values() for n in (pin.signal, pin.bus))
        self._taken_parts = Namespace(name for name, p in outer.parts.items() if not p.module)
        self._parts = {part: name for name, part in outer.parts.items()}

    def part(self, part: Part) -> str:
        """Equal parts share a name."""
        if part not in self._parts:
            self._parts[part] = self._taken_parts.claim(part.name)
        return self._parts[part]


class _Mount:
    """One module on one designator. It must be made while the designator is still listed."""

    def __init__(self, place: str, inner: Assembly, outer: Assembly, names: _Names) -> None:
        self._place, self._inner, self._outer, self._names = place, inner, outer, names
        self._designators = {d: names.designators.claim(f"{place}_{d}") for d in inner.designators}
        self._signals: dict[str, str] = {}
        """The new name of each of the inner module's signals."""
        self._labels: dict[str, str] = {}
        for pin in inner.module.pins:
            listed = outer.pins.get(f"{place}.{pin.name}")
            if listed and listed.type is pin.type is not PinType.NC:
                net = self._signals.setdefault(pin.signal, listed.signal)
                if net != listed.signal and not pin.is_rail:
                    outer.continued.append((net, listed.signal))

    def merge(self) -> None:
        inner, outer = self._inner, self._outer
        for name, designator in inner.designators.items():
            part = inner.parts[designator.part]
            new, part_name = self._designators[name], self._names.part(part)
            outer.parts.setdefault(part_name, evolve(part, name=part_name))
            outer.designators[new] = evolve(designator, name=new, part=part_name)
        for point, pin in (inner.pins | inner.hidden).items():
            places = outer.pins if pin.designator and point in inner.pins else outer.hidden
            places[self._point(point)] = self._pin(pin)
        outer.continued += [(self._signal(a), self._signal(b)) for a, b in inner.continued]
        for rail, voltage in inner.voltages.items():
            if name := self._signals.get(rail) or self._labels.get(rail, ""):
                outer.voltages.setdefault(name, evolve(voltage, rail=name))
        for layout in outer.layouts.values():
            self._add_circuit(next(iter(inner.layouts.values())), layout)

    def _add_circuit(self, inner: Layout, outer: Layout) -> None:
        for piece in inner.pieces:
            ends = tuple(tuple(map(self._point, end)) for end in piece.ends)
            place = f"{self._place}_{piece.owner.designator}" if piece.owner else self._place
            outer.pieces.append(piece._replace(ends=ends, set="", owner=Owner("module", place)))
        outer.driven.update(map(self._point, inner.driven))
        outer.supplies |= {
            self._point(at): self._supply(each) for at, each in inner.supplies.items()
        }
        # The mounted module may know a voltage that the outer one does not state.
        for pin in self._inner.module.pins:
            supply = outer.supplies.get(point := self._point(pin.name))
            if supply and supply.volts is None and pin.is_rail:
                outer.supplies[point] = Supply(supply.rail, self._inner.supply(pin).volts)

    def _supply(self, inner: Supply) -> Supply:
        """A supply deep inside is on the outer module's rail, so it takes that rail's voltage."""
        rail = self._signals.get(inner.rail, inner.rail)
        stated = self._outer.voltages.get(rail)
        volts = stated.typical if stated else None
        return Supply(rail, inner.volts if volts is None else volts)

    def _point(self, point: str) -> str:
        pin = self._inner.pins.get(point)
        if pin and pin.designator:
            return f"{self._designators[pin.designator]}.{pin.name}"
        return f"{self._place}.{point}"

    def _signal(self, signal: str) -> str:
        if signal not in self._signals:
            self._signals[signal] = self._names.signals.claim(f"{self._place}_{signal}")
        return self._signals[signal]

    def _pin(self, pin: Pin) -> Pin:
        signal = pin.signal if pin.type is PinType.NC else self._signal(pin.signal)
        label = pin.bus_label
        if label and label not in self._labels:
            self._labels[label] = self._names.signals.claim(f"{self._place}_{label}")
        designator = self._designators.get(pin.designator, self._place)
        return evolve(
            pin, signal=signal, bus_label=self._labels.get(label, ""), designator=designator
        )
