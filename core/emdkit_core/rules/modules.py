"""Rules for a module's lists: its pins, parts, designators, rails and mounted modules."""

from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Protocol, TypeVar

from emdkit_core import limits
from emdkit_core.diagnostics import Code, Log, Origin, suggestion
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module, ModuleKind, Part, Pin, PinType


class _HasOrigin(Protocol):
    @property
    def origin(self) -> Origin | None: ...


T = TypeVar("T", bound=_HasOrigin)


def check_unique(
    items: Iterable[T], noun: str, log: Log, key: Callable[[T], str] = attrgetter("name")
) -> None:
    seen = set()
    for item in items:
        name = key(item)
        if name in seen:
            log.add(Code.DUPLICATE_NAME, f"{noun} {name} is defined more than once", item.origin)
        elif not name:
            log.add(Code.INCOMPLETE, f"a {noun} has no name", item.origin)
        seen.add(name)


def check_hierarchy(document: Document, log: Log) -> None:
    check_unique(document.modules, "module", log)
    hierarchy = _Hierarchy(document, log)
    for module in document.modules:
        if hierarchy.height(module) > limits.NESTING_DEPTH:
            log.add(Code.LIMIT_EXCEEDED, limits.MODULES_TOO_DEEP, module.origin)
            return


class _Hierarchy:
    """A class, since a nested function that calls itself would keep the modules in memory."""

    def __init__(self, document: Document, log: Log) -> None:
        self._modules = {module.name: module for module in document.modules}
        self._log = log
        self._heights: dict[str, int] = {}

    def height(self, module: Module, above: tuple[str, ...] = ()) -> int:
        """How many levels of modules are mounted below `module`. A loop is logged."""
        if module.name not in self._heights:
            below, chain = [0], (*above, module.name)
            for part in module.parts:
                if part.module in chain:
                    loop = " -> ".join((*chain[chain.index(part.module) :], part.module))
                    message = f"{part.module} contains itself: {loop}"
                    self._log.add(Code.MODULE_CYCLE, message, part.origin)
                elif part.module in self._modules and len(above) <= limits.NESTING_DEPTH:
                    below.append(1 + self.height(self._modules[part.module], chain))
            self._heights[module.name] = max(below)
        return self._heights[module.name]


def check_module(module: Module, document: Document, log: Log) -> None:
    check_unique(module.all_pins, "pin", log, attrgetter("address"))
    check_unique(module.parts, "part", log)
    check_unique(module.designators, "designator", log)
    check_unique(module.voltages, "voltage", log, attrgetter("rail"))
    check_unique(module.groups, "group", log)
    check_unique(module.sets, "set", log)
    if module.die:
        check_unique(module.die.pads, "pad", log)
    required = module.sets if module.kind is ModuleKind.SETS else module.groups
    if not required:
        log.add(Code.INCOMPLETE, f"{module.name} has no group of models", module.origin)
    _check_designators(module, document, log)
    buses = _check_buses(module, log)
    _check_rails(module, buses, log)


def _check_designators(module: Module, document: Document, log: Log) -> None:
    modules = {each.name: each for each in document.modules}

    def pins_of(part: Part) -> Mapping[str, Pin] | None:
        if part.module in modules:
            return {pin.name: pin for pin in modules[part.module].pins}
        if part.module:
            log.add(Code.UNKNOWN_PART, f"there is no module {part.module}", part.origin)
        return part.model.pins if part.model else None

    parts = {part.name: pins_of(part) for part in module.parts}
    for designator in module.designators:
        if designator.part not in parts:
            message = f"{designator.name} uses the part {designator.part}, which is not defined"
            advice = suggestion(designator.part, parts)
            log.add(Code.UNKNOWN_PART, message, designator.origin, advice)
    mounted = {designator.name: designator.part for designator in module.designators}
    for pin in module.designator_pins:
        part = mounted.get(pin.designator)
        if part is None:
            message = f"designator {pin.designator or pin.name} is not defined"
            advice = suggestion(pin.designator, mounted)
            log.add(Code.UNKNOWN_DESIGNATOR, message, pin.origin, advice)
        elif (pins := parts.get(part)) is not None and pin.name not in pins:
            message = f"{part}, the part on {pin.designator}, has no pin {pin.name}"
            advice = "correct the pin, or supply the version of the part that has it"
            log.add(Code.UNKNOWN_PIN, message, pin.origin, advice)


def _check_buses(module: Module, log: Log) -> dict[str, str]:
    """Returns the signal of each bus label."""
    pads = module.die.pads if module.die else ()
    buses = dict(module.die.bus_labels if module.die else ())
    for pin in (*module.all_pins, *pads):
        if not pin.signal:
            log.add(Code.INCOMPLETE, f"pin {pin.address} has no signal", pin.origin)
        if pin.is_rail:
            signal = buses.setdefault(pin.bus, pin.signal)
            if signal != pin.signal:
                message = f"bus {pin.bus} is on both {signal} and {pin.signal}"
                log.add(Code.BUS_LABEL, message, pin.origin)
        elif pin.bus_label:
            message = f"{pin.address} has a bus label, but is not a POWER or GND pin"
            log.add(Code.BUS_LABEL, message, pin.origin)
    return buses


def _check_rails(module: Module, buses: dict[str, str], log: Log) -> None:
    rails = {pin.signal for pin in module.all_pins if pin.is_rail}
    for bus, signal in buses.items():
        if signal not in rails:
            message = f"bus {bus} is on {signal}, but no POWER or GND pin has that signal"
            log.add(Code.UNKNOWN_RAIL, message, module.origin)
    for voltage in module.voltages:
        if voltage.rail not in rails and voltage.rail not in buses:
            message = f"{voltage.rail} has a voltage, but is not a rail"
            log.add(Code.UNKNOWN_RAIL, message, voltage.origin)
    inner_rails = {pin.signal for pin in module.designator_pins if pin.is_rail}
    for pin in module.designator_pins:
        if pin.type is PinType.SIGNAL and pin.signal in inner_rails:
            message = f"{pin.address} is a signal pin, but {pin.signal} is a rail on other pins"
            log.add(Code.PIN_TYPE, message, pin.origin)
