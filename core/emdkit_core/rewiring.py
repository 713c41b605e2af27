"""Changes to the terminals of a model that leave its body's meaning alone."""

from collections.abc import Callable, Iterable, Sequence

from attrs import evolve

from emdkit_core.bodies import Conductor, Matrices, Route, Section, Step, Tap, Touchstone, Trace
from emdkit_core.circuit import Circuit, VoltageSource
from emdkit_core.codes import Code
from emdkit_core.diagnostics import Fault, listing
from emdkit_core.model import Body, Model, Module
from emdkit_core.naming import Namespace
from emdkit_core.points import Points
from emdkit_core.quantities import METRES, tidy
from emdkit_core.terminals import PAD_KINDS, Qualifier, Terminal, TerminalKind


def map_models(module: Module, change: Callable[[Model], Model]) -> Module:
    sets = (evolve(each, models=tuple(map(change, each.models))) for each in module.sets)
    return evolve(module, sets=tuple(sets))


def map_steps(route: Route, change: Callable[[Step], Step]) -> Route:
    return Route(tuple(Trace(tuple(map(change, t.steps)), t.name) for t in route.traces))


def numbered(terminals: Iterable[Terminal]) -> tuple[Terminal, ...]:
    return tuple(evolve(terminal, number=n) for n, terminal in enumerate(terminals, 1))


def reattach(model: Model, terminals: Sequence[Terminal]) -> Model:
    """`model` with `terminals` in place of its own. Those that now name one place become one."""
    keys = [t.words if not t.is_ground else (str(t.number),) for t in terminals]
    # Of equal terminals the last is kept, so that a reference stays the last.
    kept = dict(zip(keys, terminals, strict=True))
    if len(kept) == len(terminals):
        return evolve(model, terminals=tuple(terminals))
    survivors = sorted(kept.values(), key=lambda terminal: terminal.number)
    places = {terminal.number: place for place, terminal in enumerate(survivors, 1)}
    numbers = {t.number: places[kept[key].number] for key, t in zip(keys, terminals, strict=True)}
    body = _renumbered(model.body, numbers, [terminal.number for terminal in survivors])
    return evolve(model, terminals=numbered(survivors), body=body)


def _renumbered(body: Body, numbers: dict[int, int], survivors: list[int]) -> Body:
    if isinstance(body, Route):
        return map_steps(body, lambda s: Tap(numbers[s.terminal]) if isinstance(s, Tap) else s)
    if isinstance(body, Matrices):
        conductors = (
            Conductor(numbers[each.pin], numbers[each.die], tuple(numbers[n] for n in each.merged))
            for each in body.conductors
        )
        return evolve(body, conductors=tuple(conductors))
    if isinstance(body, Touchstone):
        message = f"two ports of {body.file} would fall on one terminal"
        raise Fault(Code.CANNOT_EXPRESS, message)
    return _tied(body, numbers, survivors)


def _tied(circuit: Circuit, numbers: dict[int, int], survivors: list[int]) -> Circuit:
    nodes = tuple(circuit.nodes[number - 1] for number in survivors)
    names = Namespace((element.name for element in circuit.elements), ignore_case=True)
    ties = (
        VoltageSource(names.claim("Vtie"), (node, nodes[numbers[number] - 1]), 0.0)
        for number, node in enumerate(circuit.nodes, 1)
        if node not in nodes
    )
    return evolve(circuit, nodes=nodes, elements=(*circuit.elements, *ties))


def with_group_alone(module: Module, name: str) -> Module:
    group = module.group(name)
    sets = tuple(each for each in module.sets if each.name in group.sets)
    return evolve(module, groups=(group,) if module.groups else (), sets=sets)


def has_rail(module: Module, signal: str) -> bool:
    return any(pin.is_rail and pin.signal == signal for pin in module.pins)


def with_reference(module: Module, signal: str) -> Module:
    """`module` with the rail `signal` wherever its models had ideal ground."""
    pins = [pin for pin in module.pins if pin.is_rail and pin.signal == signal]
    if not pins:
        rails = listing(dict.fromkeys(pin.signal for pin in module.pins if pin.is_rail))
        advice = f"its rails are {rails}" if rails else "it has no rails: leave out --reference"
        raise Fault(Code.UNKNOWN_RAIL, f"{module.name} has no rail {signal}", module.origin, advice)
    # A dot in a signal name would be read as the end of a designator.
    by_pin = "." in signal
    rail = Terminal(
        0,
        TerminalKind.PIN_RAIL,
        pins[0].name if by_pin else signal,
        qualifier=Qualifier.PIN_NAME if by_pin else Qualifier.SIGNAL_NAME,
    )
    points = Points(module)
    covered = set(points.of(rail))

    def referenced(model: Model) -> Model:
        if not any(terminal.is_ground for terminal in model.terminals):
            return model
        if any(terminal.kind in PAD_KINDS for terminal in model.terminals):
            message = f"model {model.name} ends on die pads, so it cannot refer to a rail's pins"
            raise Fault(Code.CANNOT_EXPRESS, message, model.origin, "leave out --reference")
        terminals = [
            evolve(rail, number=t.number) if covered.issuperset(points.of(t)) else t
            for t in model.terminals
        ]
        return reattach(model, terminals)

    return map_models(module, referenced)


def in_metres(module: Module, unit: str) -> Module:
    """`module` with the lengths of its routes, taken to be in `unit`, rescaled to metres."""
    metres = METRES[unit]

    def rescaled(step: Step) -> Step:
        if not isinstance(step, Section) or not step.length:
            return step
        values = (step.resistance, step.inductance, step.capacitance)
        return Section(tidy(step.length * metres), *(tidy(value / metres) for value in values))

    def change(model: Model) -> Model:
        body = model.body
        return evolve(model, body=map_steps(body, rescaled)) if isinstance(body, Route) else model

    return map_models(module, change)
