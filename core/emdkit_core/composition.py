"""Several models as one: a subcircuit that calls each of them, wired at their shared points."""

from collections.abc import Sequence

from attrs import evolve

from emdkit_core.bodies import Touchstone
from emdkit_core.circuit import Circuit, Element, Instance
from emdkit_core.disjoint import DisjointSets
from emdkit_core.lowering import lower, node_names
from emdkit_core.model import Document, Model
from emdkit_core.naming import Namespace, circuit_names, identifier
from emdkit_core.points import Points
from emdkit_core.rewiring import numbered
from emdkit_core.terminals import Terminal, TerminalKind


def circuit_of(model: Model, document: Document) -> Circuit:
    """Any body as a circuit, with what its document knows of Touchstone files."""
    body = model.body
    return lower(
        model, document.samples[body.file].impedances if isinstance(body, Touchstone) else ()
    )


class Library:
    """The subcircuits of one netlist. Equal ones share a name, and different ones never do."""

    def __init__(self, reserved: Sequence[str] = ()) -> None:
        self.circuits: list[Circuit] = []
        """Each after those that it calls."""
        self._names = circuit_names()
        self._added: dict[str, list[tuple[Circuit, str]]] = {}
        for name in reserved:
            self._names.claim(name)

    def add(self, circuit: Circuit) -> str:
        """Add a circuit and those that it calls. Returns the name that it got."""
        inner = {each.name.lower(): each for each in circuit.subcircuits}
        return self._add(circuit, inner, {})

    def _add(self, circuit: Circuit, inner: dict[str, Circuit], done: dict[str, str]) -> str:
        def linked(element: Element) -> Element:
            if not isinstance(element, Instance):
                return element
            callee = element.circuit.lower()
            if callee not in done:
                done[callee] = self._add(inner[callee], inner, done)
            return evolve(element, circuit=done[callee])

        if inner:
            circuit = evolve(circuit, elements=tuple(map(linked, circuit.elements)), subcircuits=())
        namesakes = self._added.setdefault(circuit.name, [])
        for other, name in namesakes:
            if other == circuit:
                return name
        name = self._names.claim(identifier(circuit.name, "net_"))
        namesakes.append((circuit, name))
        self.circuits.append(circuit if name == circuit.name else evolve(circuit, name=name))
        return name


def compose(name: str, models: Sequence[Model], points: Points, document: Document) -> Model:
    """One model for all of `models`. Pads that lie between two of them become inner nodes."""
    joined = DisjointSets[str]()
    every = [terminal for model in models for terminal in model.terminals]
    for terminal in every:
        joined.join_all(points.of(terminal))

    def place(terminal: Terminal) -> str:
        return "" if terminal.is_ground else joined.find(points.of(terminal)[0])

    # Of the terminals on one node, the one that names most pins stands for it.
    widest: dict[str, Terminal] = {}
    for terminal in every:
        other = widest.setdefault(place(terminal), terminal)
        if len(points.of(terminal)) > len(points.of(other)):
            widest[place(terminal)] = terminal
    nodes = dict(zip(widest, node_names(tuple(widest.values())), strict=True))
    outer = sorted(
        (point for point in widest if not points.is_inner(point)),
        key=lambda point: (widest[point].kind is TerminalKind.A_GND, widest[point].is_rail),
    )

    top = identifier(name, "module_")
    library, instances = Library([top]), Namespace(ignore_case=True)
    elements = tuple(
        Instance(
            instances.claim("X" + identifier(model.name, "")),
            tuple(nodes[place(terminal)] for terminal in model.terminals),
            library.add(circuit_of(model, document)),
            model.arguments,
        )
        for model in models
    )
    body = Circuit(
        top, tuple(nodes[p] for p in outer), elements, subcircuits=tuple(library.circuits)
    )
    return Model(name, numbered(widest[point] for point in outer), body)
