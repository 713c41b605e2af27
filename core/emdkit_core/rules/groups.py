"""Rules for a whole group: its sets, its victims, and whether signal names match connections."""

from collections import Counter
from collections.abc import Mapping

from attrs import evolve

from emdkit_core.diagnostics import Code, Log, listing, suggestion
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.module import Group, Model, Module, ModuleKind, Pin, PinType
from emdkit_core.model.terminals import TerminalKind
from emdkit_core.nets.attachments import Points, series_ends
from emdkit_core.rules.modules import check_unique
from emdkit_core.rules.pieces import Pieces
from emdkit_core.rules.port_maps import check_port_map, check_rail_ports


def check_groups(module: Module, pieces: Mapping[int, Pieces | None], log: Log) -> None:
    """`pieces` says how the terminals of each model are connected, by the `id` of the model."""
    _check_sets(module, log)
    sets = dict.fromkeys(each.name for each in module.sets)
    for group in module.choices:
        if not group.sets:
            log.add(Code.INCOMPLETE, f"group {group.name} has no set", group.origin)
        if len(set(group.sets)) < len(group.sets):
            log.add(Code.DUPLICATE_NAME, f"group {group.name} lists a set twice", group.origin)
            continue
        for name in group.sets:
            if name not in sets:
                message = f"group {group.name} lists the set {name}, which is not defined"
                log.add(Code.UNKNOWN_SET, message, group.origin, suggestion(name, sets))
        models = module.models(group.name)
        _check_victims(group, models, log)
        if module.kind is ModuleKind.BOARD:
            _check_nets(module, models, pieces, log)
    if not log.error_count:
        _check_coverage(module, log)


def _check_sets(module: Module, log: Log) -> None:
    for each in module.sets:
        check_unique(each.models, "model", log)
        if not each.models and {pin.type for pin in module.pins} == {PinType.NC}:
            message = f"{module.name} has only NC pins, so there is nothing to convert"
            log.add(Code.INCOMPLETE, message, each.origin, "give it a signal, POWER or GND pin")
        elif not each.models:
            log.add(Code.INCOMPLETE, f"set {each.name} has no model", each.origin)
        if not any(each.name in group.sets for group in module.choices):
            log.add(Code.UNUSED_SET, f"set {each.name} is not in any group", each.origin)


def _check_victims(group: Group, models: list[Model], log: Log) -> None:
    first: dict[tuple[TerminalKind, str], Model] = {}
    for model in models:
        for terminal in model.terminals:
            is_victim = terminal.is_io and not terminal.aggressor_only
            if is_victim and terminal.kind is not TerminalKind.PAD_IO:
                other = first.setdefault((terminal.kind, terminal.address), model)
                if other is not model:
                    both = f"both {other.name} and {model.name} of group {group.name}"
                    message = f"{terminal.address} is a victim in {both}"
                    log.add(Code.TWO_VICTIMS, message, terminal.origin)


def _check_nets(
    module: Module, models: list[Model], pieces: Mapping[int, Pieces | None], log: Log
) -> None:
    """Check that pins are connected if, and only if, they have the same signal name."""
    pins = {pin.address: pin for pin in module.all_pins if pin.type is PinType.SIGNAL}
    net_sizes = Counter(pin.signal for pin in pins.values())
    joined = DisjointSets[str]()
    to_check: dict[str, Pin] = {}
    # Nearly every net is complete in one model, and its pins need no further check.
    complete: set[str] = set()
    points: Points | None = None
    folded: DisjointSets[str] | None = None
    for model in models:
        on = {t.number: pin for t in model.terminals if t.is_io and (pin := pins.get(t.address))}
        found = pieces.get(id(model))
        if found and found.copper:
            points = points or Points(module)
            check_rail_ports(model, points, found, log)
        if found and _is_complete_net(on, found, net_sizes):
            complete.update(pin.address for pin in on.values())
            continue
        to_check |= {pin.address: pin for pin in on.values()}
        # If the connections are not known, assume that they agree with the names.
        found = found or Pieces(conducting=[], linked=[list(on)])
        for piece in found.linked:
            joined.join_all(on[number].address for number in piece if number in on)
        if folded is None:
            folded = _nets_of_folded_parts(module, models, pins)
        as_one = {number: _on_net(pin, folded.find(pin.signal)) for number, pin in on.items()}
        check_port_map(model, as_one, found, log)
    _check_split_nets(list(to_check.values()), complete, joined, log)


def _on_net(pin: Pin, signal: str) -> Pin:
    return pin if pin.signal == signal else evolve(pin, signal=signal)


def _nets_of_folded_parts(
    module: Module, models: list[Model], pins: Mapping[str, Pin]
) -> DisjointSets[str]:
    """Joins the two nets of each series part that has no terminals. A model may contain it."""
    unused = pins.keys() - {t.address for model in models for t in model.terminals if t.is_io}
    nets = DisjointSets[str]()
    for designator, part in module.mounted().items():
        for ends in series_ends(designator, part):
            if unused.issuperset(ends):
                nets.join_all(pins[end].signal for end in ends)
    return nets


def _is_complete_net(pins: dict[int, Pin], pieces: Pieces, net_sizes: Counter[str]) -> bool:
    """Whether `pins`, by terminal number, are all the pins of one net and are all connected."""
    signals = {pin.signal for pin in pins.values()}
    is_one_net = len(signals) == 1 and net_sizes[signals.pop()] == len(pins)
    return is_one_net and any(pins.keys() <= set(piece) for piece in pieces.linked)


def _check_split_nets(
    pins: list[Pin], complete: set[str], joined: DisjointSets[str], log: Log
) -> None:
    # An extended net may pass through a series part, so pins of one part count as joined.
    first_on_part: dict[tuple[str, str], str] = {}
    for pin in pins:
        if pin.designator:
            first = first_on_part.setdefault((pin.designator, pin.signal), pin.address)
            joined.join(first, pin.address)
    first_on_net: dict[str, str] = {}
    for pin in pins:
        if pin.address not in complete:
            first = first_on_net.setdefault(pin.signal, pin.address)
            if joined.join(first, pin.address):
                both = f"{first} and {pin.address} are both {pin.signal}"
                log.add(Code.NET_MISMATCH, f"{both}, but no model joins them", pin.origin)


def _modeled_pins(module: Module) -> set[str]:
    models = [model for group in module.groups for model in module.models(group.name)]
    return {t.address for model in models for t in model.terminals if t.is_io}


def _check_coverage(module: Module, log: Log) -> None:
    modeled = _modeled_pins(module)
    net_sizes = Counter(pin.signal for pin in module.all_pins)
    absent = [p for p in module.all_pins if p.address not in modeled and p.type is PinType.SIGNAL]
    # A part's pin that is the only pin of its net has nothing to connect to.
    missing = [pin for pin in absent if not pin.designator or net_sizes[pin.signal] > 1]
    if missing:
        names = listing(f"{pin.address} ({pin.signal})" for pin in missing)
        message = f"these signal pins of {module.name} are not in any model: {names}"
        log.add(Code.UNMODELED_PIN, message, missing[0].origin)
