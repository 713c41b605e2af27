"""Makes the model of one data file: its terminals, and what happens to the other ports."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import evolve

from emdkit.wrapping.placing import Placed, check_signals_once
from emdkit.wrapping.ports import IDEAL_GROUND, OPEN
from emdkit.wrapping.rail_paths import check_rails_once
from emdkit.wrapping.terminals import Terminals, terminals_of_port, with_one_qualifier
from emdkit_core.diagnostics import Code, Fault, Log, listing
from emdkit_core.model.bodies import Termination, Touchstone
from emdkit_core.model.circuit import Circuit, VoltageSource
from emdkit_core.model.editing import numbered
from emdkit_core.model.module import Model, Module, Pin
from emdkit_core.model.terminals import Terminal, TerminalKind
from emdkit_core.nets.attachments import Points
from emdkit_core.unique_names import Namespace

_GIVE_A_PIN = f"in --ports, give each a pin, or {IDEAL_GROUND} for ground, or {OPEN} for open"


def model_of(file: Placed, name: str, module: Module, log: Log) -> Model:
    """`module` must list every pin that the file's rows name."""
    points, rows_by_port = Points(module), defaultdict(list)
    for row in file.rows:
        rows_by_port[row.port].append(row)
    terminals = {}
    for port, rows in sorted(rows_by_port.items()):
        terminals[port] = terminals_of_port(rows, points)
        pin = points.pins[rows[0].address]
        if len(rows) == 1 and not file.is_from_table and _may_have_more(pin, module):
            message = f"port {port} of {file.data.name} is put on pin {pin.address} alone"
            message += f", but may stand for more pins of {pin.signal}"
            log.add(Code.RAIL_PIN_GROUP, message, rows[0].origin)
    terminals = with_one_qualifier(terminals, points, log, can_tie=bool(file.data.circuit))
    if file.data.circuit:
        _check_references(file, points)
        return _circuit_model(file, name, file.data.circuit, terminals)
    return _touchstone_model(file, name, terminals, log)


def _may_have_more(pin: Pin, module: Module) -> bool:
    """Whether a pin is on a rail that may have other pins on the same component."""
    if not pin.is_rail:
        return False
    is_new = not module.sets  # A new module lists only the pins of the map.
    same_rail = (p for p in module.all_pins if p.signal == pin.signal and p is not pin)
    return is_new or any(other.designator == pin.designator for other in same_rail)


def _check_references(file: Placed, points: Points) -> None:
    """A reference on a signal pin shows differential ports, so no other one is ground by itself."""
    references = {port.reference for port in file.data.ports}
    nodes = {port.number: port.node for port in file.data.ports}
    on_signals = (row for row in file.rows if not points.pins[row.address].is_rail)
    row = next((row for row in on_signals if nodes[row.port] in references), None)
    if row and file.assumed_grounds:
        left = listing((nodes[port] for port in sorted(file.assumed_grounds)), 12)
        message = f"the reference {nodes[row.port]} is on the signal pin {row.address},"
        message += f" but these references have no pin: {left}"
        raise Fault(Code.TERMINAL_COUNT, message, row.origin, _GIVE_A_PIN)


def _touchstone_model(file: Placed, name: str, terminals: Terminals, log: Log) -> Model:
    data, samples = file.data, file.data.samples
    assert samples is not None
    for port, (first, *others) in terminals.items():
        if others:
            pins = listing(row.address for row in file.rows if row.port == port)
            message = f"port {port} of {data.name} is on {pins}, which cannot be one terminal"
            advice = "a port takes one signal pin, or rail pins of one component with one bus label"
            raise Fault(Code.BAD_TERMINAL, message, first.origin, advice)
    ends = [each[0] for each in terminals.values()]
    reference = Terminal(samples.ports + 1, TerminalKind.A_GND)
    body = Touchstone(samples.file, samples.ports, _termination(file, log))
    return Model(name, (*ends, reference), body, origin=data.source.at(0))


def _termination(file: Placed, log: Log) -> Termination | None:
    name, origin = file.data.name, file.data.source.at(0)
    left_out = listing(map(str, file.left_out), 12)
    if left_out and file.open_ports:
        message = f"some ports of {name} are NC, but these have no row: {left_out}"
        advice = "EMD ends all unused ports in one way, so mark all of them NC, or none"
        raise Fault(Code.UNUSED_PORTS, message, origin, advice)
    if left_out:
        message = f"these ports of {name} have no pin, and end in their reference impedance"
        log.add(Code.PORT_LEFT_OUT, f"{message}: {left_out}", origin)
        return "reference"
    return "open" if file.open_ports else None


def _circuit_model(file: Placed, name: str, circuit: Circuit, terminals: Terminals) -> Model:
    if file.left_out:
        # A reference that is left open would give a wrong circuit, with no sign of it.
        nodes_left = listing((circuit.nodes[port - 1] for port in file.left_out), 12)
        message = f"these terminals of {circuit.name} have no pin: {nodes_left}"
        raise Fault(Code.TERMINAL_COUNT, message, circuit.origin, _GIVE_A_PIN)
    ends: list[tuple[str, Terminal]] = []
    for port, node in enumerate(circuit.nodes, 1):
        if port in file.grounded:
            ends.append((node, Terminal(port, TerminalKind.A_GND)))
        elif port in terminals:
            ends.append((node, terminals[port][0]))
    # Each further terminal of a node gets a node of its own, which a source of 0 V ties to it.
    ties, names = [], _names_in(circuit)
    for port, (_, *others) in terminals.items():
        node = circuit.nodes[port - 1]
        for terminal in others:
            new_node = names.claim("tied_pin")
            ties.append(VoltageSource(names.claim("Vtie"), (new_node, node), 0.0))
            ends.append((new_node, terminal))
    nodes = tuple(node for node, _ in ends)
    body = evolve(circuit, nodes=nodes, elements=(*circuit.elements, *ties))
    return Model(name, numbered(terminal for _, terminal in ends), body, origin=circuit.origin)


def _names_in(circuit: Circuit) -> Namespace:
    used = [name for element in circuit.elements for name in (element.name, *element.nodes)]
    return Namespace([*circuit.nodes, *used], ignore_case=True)


def models_of(files: Sequence[Placed], module: Module, log: Log) -> tuple[Model, ...]:
    """A model for each file, named after it."""
    check_signals_once(files, module, log)
    check_rails_once(files, Points(module), log)
    names = Namespace(model.name for model in module.all_models)
    return tuple(
        model_of(each, names.claim(each.data.source.path.stem), module, log) for each in files
    )
