"""Points are the places that terminals attach to. They have the same names in every format.

`A1` is a pin of the module and `U1.A1` a pin of a designator. Inside a component, `DIE.A1` is
the buffer of pin A1, `DIE.A1.Pullup_ref` one of its supplies and `PAD.A1` its die pad.
"""

from collections.abc import Collection, Iterable, Sequence

from emdkit_core.diagnostics import Code, Fault, suggestion
from emdkit_core.model.module import Die, Model, Module, Part, Pin
from emdkit_core.model.terminals import (
    DIE,
    EVERY_DESIGNATOR,
    PAD_KINDS,
    PIN_KINDS,
    SUPPLY_KINDS,
    Qualifier,
    Terminal,
    TerminalKind,
)
from emdkit_core.nets.die import DieShorts, Rails

PAD = "PAD"

_PIN_IO = TerminalKind.PIN_IO


class Points:
    """Finds the points of each terminal, for models of one module that are simulated together."""

    def __init__(self, module: Module, models: Iterable[Model] | None = None) -> None:
        """Without `models`, a pad is always a point of its own."""
        self.pins = {pin.address: pin for pin in module.all_pins}
        self._rails: dict[tuple[str, Qualifier, str], list[str]] = {}
        self._signals: dict[str, str] = {}
        for pin in module.all_pins:
            if pin.is_rail:
                self._add_rail(pin.designator, pin.signal, pin.bus, pin.address)
                if pin.designator:
                    self._add_rail(EVERY_DESIGNATOR, pin.signal, pin.bus, pin.address)
        self._shorts: DieShorts | None = None
        if module.die is not None:
            rails = Rails(module, module.die)
            self._add_die(module, module.die, rails)
            if models is not None:
                self._shorts = DieShorts(rails, models, lambda pad: self._lookup(pad, PAD))

    def _add_rail(self, place: str, signal: str, bus: str, point: str) -> None:
        self._rails.setdefault((place, Qualifier.SIGNAL_NAME, signal), []).append(point)
        self._rails.setdefault((place, Qualifier.BUS_LABEL, bus), []).append(point)
        self._signals[point] = signal

    def _add_die(self, module: Module, die: Die, rails: Rails) -> None:
        for pin in module.pins:
            if pin.is_rail:
                self._add_rail(DIE, pin.signal, pin.bus, f"{DIE}.{pin.name}")
        for pad in die.pads:
            self._add_rail(PAD, pad.signal, pad.bus, f"{PAD}.{pad.name}")
        for bus, signal in rails.signal_of.items():
            for place in (DIE, PAD):
                if (place, Qualifier.BUS_LABEL, bus) not in self._rails:
                    self._add_rail(place, signal, bus, f"{place}.{bus}")
        for (name, kind), bus in rails.supplies.items():
            self._add_rail(DIE, rails.signal_of[bus], bus, f"{DIE}.{name}.{kind.value}")

    def _lookup(self, terminal: Terminal, place: str) -> list[str]:
        named = self._rails.get((place, terminal.qualifier, terminal.name))
        return named or [f"{place}.{terminal.name}" if place else terminal.name]

    def of(self, terminal: Terminal) -> list[str]:
        """The points that a terminal shorts together. Ideal ground has none."""
        kind = terminal.kind
        if kind is _PIN_IO:
            return [terminal.address]
        if kind is TerminalKind.A_GND:
            return []
        if kind in PIN_KINDS:
            return self._lookup(terminal, terminal.designator)
        terminal = self.resolved(terminal)
        if terminal.kind in SUPPLY_KINDS:
            return [f"{DIE}.{terminal.name}.{kind.value}"]
        return self._lookup(terminal, PAD if terminal.kind in PAD_KINDS else DIE)

    def resolved(self, terminal: Terminal) -> Terminal:
        """The terminal of the buffer or bus that `terminal` is shorted to, or else itself."""
        return self._shorts.resolved(terminal) if self._shorts else terminal

    def is_known_rail(self, terminal: Terminal) -> bool:
        """Whether any rail has the signal_name or bus_label that a terminal names."""
        place = terminal.designator if terminal.kind in PIN_KINDS else DIE
        return (place, terminal.qualifier, terminal.name) in self._rails

    def is_inner(self, point: str) -> bool:
        """Whether a point is a pad between a model of the package and one of the die."""
        return self._shorts is not None and point in self._shorts.inner_pads

    def pin(self, point: str) -> Pin | None:
        """The pin at a point, or the pin whose pad or buffer the point is."""
        if point in self.pins:
            return self.pins[point]
        place, _, name = point.partition(".")
        return self.pins.get(name) if place in (DIE, PAD) else None

    def net(self, point: str) -> str:
        """The signal at a point. Without a pin list, the pin's name is used instead."""
        if pin := self.pin(point):
            return pin.signal
        return self._signals.get(point) or point.removeprefix(f"{DIE}.").removeprefix(f"{PAD}.")


def series_ends(designator: str, part: Part) -> list[tuple[str, str]]:
    """The two points of each series model of the part on `designator`."""
    pairs = part.model.series_pairs if part.model else ()
    return [(f"{designator}.{first}", f"{designator}.{second}") for first, second in pairs]


def on_nets_of(pins: Collection[str], models: Sequence[Model], points: Points) -> set[str]:
    """The points of `models` on the same nets as `pins`. Raises Fault if a pin is in no model."""
    terminals = [terminal for model in models for terminal in model.terminals]
    used = {point for terminal in terminals for point in points.of(terminal)}
    for pin in pins:
        if pin not in used:
            advice = suggestion(pin, sorted({*used, *map(points.net, used)}))
            message = f"no model has a pin or net {pin}"
            if points.pin(pin):
                message = f"pin {pin} of net {points.net(pin)} is not in any model"
            raise Fault(Code.UNKNOWN_NAME, message, help=advice)
    nets = {points.net(pin) for pin in pins}
    return {point for point in used if points.net(point) in nets}
