"""Rules for the contents of subcircuits, which the official checker does not read."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise
from operator import attrgetter

from emdkit_core.circuits.flat_circuit import FlatCircuit
from emdkit_core.circuits.flattening import GROUND, canonical, known, port_pairs
from emdkit_core.circuits.folded import owners
from emdkit_core.circuits.rational import has_real_foster_pole, products_of
from emdkit_core.diagnostics import Code, Fault, Log, Origin, counted, listing
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model import circuit as iss
from emdkit_core.model.document import Document
from emdkit_core.model.module import Model
from emdkit_core.quantities import rounded
from emdkit_core.rules.modules import check_unique
from emdkit_core.rules.passivity import is_passive
from emdkit_core.rules.pieces import Pieces

_MEASURED_GAIN = 1.01
"""Measured and extracted data often has a gain slightly above 1, so this much is allowed."""


def check_circuit(
    model: Model, circuit: iss.Circuit, document: Document, log: Log
) -> Pieces | None:
    errors = log.error_count
    for each in (circuit, *circuit.subcircuits):
        _check_names(each, log)
    _check_arguments(model, circuit, log)
    flat = FlatCircuit(model, circuit)
    for element in flat.elements:
        try:
            _check_element(element, flat, document, log)
        except Fault as fault:
            log.record(fault, element.origin)
    if log.error_count > errors or any(isinstance(each, iss.Verbatim) for each in flat.elements):
        return None
    _check_capacitors(flat, log)
    _check_coupled_inductors(flat, log)
    _check_connections(flat, log)
    # A part may join two nets that keep their names, as a resistor across a pair does.
    copper = flat.conducting_pieces(through_planes=False, through_parts=False)
    conducting = _terminal_numbers(flat, copper)
    linked = _terminal_numbers(flat, flat.linked_pieces(through_planes=False))

    def find_nets() -> list[list[int]]:
        # The nets of a circuit with parts were named from that circuit, so a solve adds nothing.
        if any(owners(element.name) for element in flat.elements):
            return []
        from emdkit_core.rules.measured_pieces import nets_of_circuit

        return nets_of_circuit(model, circuit, document)

    return Pieces(conducting, linked, find_nets)


def _terminal_numbers(flat: FlatCircuit, pieces: DisjointSets[str]) -> list[list[int]]:
    terminals = flat.terminals
    return [[terminals[node].number for node in piece] for piece in pieces.partition(terminals)]


def _check_names(circuit: iss.Circuit, log: Log) -> None:
    check_unique(circuit.elements, "element", log, lambda element: element.name.upper())
    name, nodes = circuit.name, [canonical(node) for node in circuit.nodes]
    if GROUND in nodes:
        message = f"a terminal of {name} has the name of ideal ground"
        log.add(Code.BAD_TERMINAL, message, circuit.origin, "use an ordinary node, tied to A_gnd")
    elif len(set(nodes)) < len(nodes):
        log.add(Code.DUPLICATE_NAME, f"{name} has one node on two terminals", circuit.origin)


def _check_arguments(model: Model, circuit: iss.Circuit, log: Log) -> None:
    declared = {name.lower() for name, _ in circuit.parameters}
    for name, _ in model.arguments:
        if name.lower() not in declared:
            log.add(Code.UNKNOWN_PARAMETER, f"{circuit.name} has no parameter {name}", model.origin)
    if len({name.lower() for name, _ in model.arguments}) < len(model.arguments):
        log.add(Code.DUPLICATE_NAME, f"{model.name} sets a parameter twice", model.origin)


def check_samples(file: str, document: Document, origin: Origin | None, log: Log) -> int:
    """Check that a Touchstone file exists and is passive. Returns its number of ports."""
    import numpy as np

    if file not in document.samples:
        raise Fault(Code.MISSING_FILE, f"the Touchstone file {file} was not found", origin)
    data = document.samples[file]
    gains = np.linalg.norm(data.s, 2, axis=(1, 2))
    if gains.max() > _MEASURED_GAIN:
        where = rounded(float(data.frequencies[gains.argmax()]), "Hz")
        log.add(Code.NON_PASSIVE, f"{file} has a gain of {gains.max():.3g} at {where}", origin)
    return data.ports


def _check_element(element: iss.Element, flat: FlatCircuit, document: Document, log: Log) -> None:
    name, origin = element.name, element.origin
    if isinstance(element, (iss.Resistor, iss.Inductor)) and known(element.value) < 0:
        value = rounded(known(element.value), element.unit)
        log.add(Code.NON_PASSIVE, f"{name} has the negative value {value}", origin)
    elif isinstance(element, iss.Linked):
        _check_links(element, flat)
    elif isinstance(element, iss.IdealLine):
        if known(element.impedance) <= 0 or min(known(element.delay), known(element.length)) < 0:
            raise Fault(Code.BAD_ELEMENT, f"{name} needs Zo above zero and a delay of zero or more")
    elif isinstance(element, iss.LossyLine | iss.TabularLine):
        _check_line(element, log)
    elif isinstance(element, iss.RationalSource):
        _check_response(element, log)
        if has_real_foster_pole(element.response):
            message = f"the residue of each real pole of {name} is counted twice"
            log.add(Code.AMBIGUOUS_ELEMENT, message, origin)
    elif isinstance(element, iss.NPort):
        ports = check_samples(str(element.file), document, origin, log)
        if element.ports not in (None, ports):
            message = f"{element.file} has {counted(ports, 'port')}, not {element.ports}"
            raise Fault(Code.BAD_ELEMENT, message)
        port_pairs(element, ports)  # Raises if the number of nodes does not fit.


def _check_line(line: iss.LossyLine | iss.TabularLine, log: Log) -> None:
    if known(line.length) < 0:
        raise Fault(Code.BAD_ELEMENT, f"{line.name} has a negative length")
    if isinstance(line, iss.LossyLine):
        triangles = line.model.triangles
    else:
        tables = line.model.tables.values()
        triangles = tuple(each for table in tables for each in (*table.triangles, table.infinity))
        for table in tables:
            grid = list(map(known, table.frequencies))
            if grid[0] < 0 or any(low >= high for low, high in pairwise(grid)):
                message = f"the frequencies of the table {table.name} must rise, from 0 or more"
                raise Fault(Code.BAD_ELEMENT, message)
    if not all(map(_is_passive_triangle, triangles)):
        message = f"a matrix of the line model {line.model.name} is not positive definite"
        log.add(Code.NON_PASSIVE, message, line.origin)


def _check_response(source: iss.RationalSource, log: Log) -> None:
    denominators = [ratio.denominator for ratio in chain(*products_of(source.response))]
    if not all(denominators):
        raise Fault(Code.BAD_ELEMENT, f"{source.name} has a denominator of zero")
    # Mixed signs prove an unstable pole. Above the second degree, equal signs do not rule one out.
    if any(min(each) < 0 < max(each) for each in denominators):
        message = f"{source.name} is unstable: it has a pole in the right half-plane"
        log.add(Code.NON_PASSIVE, message, source.origin)


def _check_links(element: iss.Linked, flat: FlatCircuit) -> None:
    name, is_coupling = element.name, isinstance(element, iss.Coupling)
    kind, noun = (iss.Inductor, "an inductor") if is_coupling else (iss.VoltageSource, "a V source")
    for link in element.links:
        if not isinstance(flat.element(link), (kind, iss.Verbatim)):
            message = f"{name} refers to {link}, which is not {noun} in the same subcircuit"
            raise Fault(Code.BAD_ELEMENT, message)
    if len({link.lower() for link in element.links}) < len(element.links):
        raise Fault(Code.BAD_ELEMENT, f"{name} couples {element.links[0]} to itself")
    if is_coupling and abs(known(element.value)) > 1:
        raise Fault(Code.COUPLING_TOO_STRONG, f"{name} has k = {known(element.value):g}")


def _is_passive_triangle(triangle: Sequence[iss.Number]) -> bool:
    if len(triangle) <= 1:
        return not triangle or known(triangle[0]) >= 0
    places = ((row, column) for row in range(len(triangle)) for column in range(row + 1))
    entries = dict(zip(places, map(known, triangle), strict=False))
    return is_passive(
        {row: value for (row, column), value in entries.items() if row == column},
        {place: value for place, value in entries.items() if place[0] != place[1]},
    )


def _check_capacitors(flat: FlatCircuit, log: Log) -> None:
    """A negative capacitor is harmless if its neighbors outweigh it, so test them together."""
    capacitors = [element for element in flat.elements if isinstance(element, iss.Capacitor)]
    worst = min(capacitors, key=attrgetter("value"), default=None)
    if worst is None or known(worst.value) >= 0:
        return
    diagonal: dict[str, float] = defaultdict(float)
    mutuals: dict[tuple[str, str], float] = defaultdict(float)
    for each in capacitors:
        near, far = sorted(each.nodes)
        if near != far:
            diagonal[near] += known(each.value)
            diagonal[far] += known(each.value)
            mutuals[near, far] -= known(each.value)
    if not is_passive(diagonal, mutuals):
        value = rounded(known(worst.value), "F")
        message = f"{worst.name} is {value}, and the other capacitors do not compensate for it"
        log.add(Code.NON_PASSIVE, message, worst.origin)


def _check_coupled_inductors(flat: FlatCircuit, log: Log) -> None:
    couplings = [element for element in flat.elements if isinstance(element, iss.Coupling)]
    factors = {(k.links[0].lower(), k.links[1].lower()): known(k.value) for k in couplings}
    if not is_passive({inductor: 1.0 for pair in factors for inductor in pair}, factors):
        message = f"the coupled inductors of {flat.circuit.name} are not positive definite"
        log.add(Code.NON_PASSIVE, message, flat.circuit.origin)


def _check_connections(flat: FlatCircuit, log: Log) -> None:
    name, terminals = flat.circuit.name, flat.terminals
    uses = Counter(chain.from_iterable(element.nodes for element in flat.elements))
    piece = flat.linked_pieces(through_planes=True).find
    accepted = {piece(node) for node in (GROUND, *terminals)}
    for node, count in uses.items():
        if piece(node) not in accepted:
            accepted.add(piece(node))  # One warning is enough for each floating piece.
            message = f"node {node} of {name} is not connected to any terminal"
            log.add(Code.FLOATING_NODE, message, flat.first_on[node].origin)
        elif count == 1 and node not in terminals and not _is_open_on_purpose(node):
            element = flat.first_on[node]
            message = f"node {node} of {name} is connected only to {element.name}"
            log.add(Code.FLOATING_NODE, message, element.origin)
    _check_unused_terminals(flat, uses, log)


def _check_unused_terminals(flat: FlatCircuit, uses: Counter[str], log: Log) -> None:
    terminals = {node: each for node, each in flat.terminals.items() if not each.is_ground}
    unused = [terminal for node, terminal in terminals.items() if not uses[node]]
    if unused and len(terminals) > 1:
        message = f"{flat.circuit.name} connects nothing to {listing(t.address for t in unused)}"
        log.add(Code.UNCONNECTED_TERMINAL, message, unused[0].origin or flat.model.origin)


def _is_open_on_purpose(node: str) -> bool:
    return node == GROUND or node.rpartition(".")[2].startswith(("open", "nc"))
