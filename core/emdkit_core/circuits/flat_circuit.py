"""One view of a model's flattened circuit: its terminals, its planes, and which nodes are joined.

The solver does not use this view, so that a mistake here cannot hide from `verify`.
"""

from functools import cached_property

from emdkit_core.circuits.flattening import GROUND, canonical, conductors, flatten
from emdkit_core.circuits.folded import owners
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.circuit import (
    Circuit,
    Coupling,
    Element,
    Inductor,
    Line,
    Linked,
    Resistor,
    Transresistance,
    VoltageSource,
)
from emdkit_core.model.module import Model
from emdkit_core.model.terminals import Terminal

_CAN_SHORT = (Resistor, Inductor, VoltageSource)


class FlatCircuit:
    """`circuit`, flattened with the arguments of `model`. The rest is computed on first use."""

    def __init__(self, model: Model, circuit: Circuit) -> None:
        self.model, self.circuit = model, circuit
        self.elements = flatten(circuit, model.arguments)

    @cached_property
    def _by_name(self) -> dict[str, Element]:
        return {element.name.lower(): element for element in self.elements}

    def element(self, name: str) -> Element | None:
        """The element with that name, in upper or lower case."""
        return self._by_name.get(name.lower())

    @cached_property
    def first_on(self) -> dict[str, Element]:
        """The first element on each node."""
        return {node: element for element in reversed(self.elements) for node in element.nodes}

    def inductors(self, coupling: Coupling) -> list[Inductor]:
        """The inductors that a K element couples, except any that emdkit could not interpret."""
        return [each for each in map(self.element, coupling.links) if isinstance(each, Inductor)]

    @cached_property
    def terminals(self) -> dict[str, Terminal]:
        """The terminal at each outer node. The rules reject two terminals on one node."""
        return dict(zip(map(canonical, self.circuit.nodes), self.model.terminals, strict=True))

    @cached_property
    def planes(self) -> dict[str, int]:
        """The nodes of ground and the rails, each with its terminal number. Node 0 has number 0."""
        return {GROUND: 0} | {node: t.number for node, t in self.terminals.items() if not t.is_io}

    def merge_shorts(self, *, keep_linked: bool) -> tuple[list[Element], DisjointSets[str]]:
        """The elements that are not shorts, and the sets of nodes that the shorts join.

        With `keep_linked`, a short that another element names, such as an ammeter, is kept.
        """
        kept: set[str] = set()
        if keep_linked:
            kept = {n.lower() for e in self.elements if isinstance(e, Linked) for n in e.links}
        others, shorted = [], DisjointSets[str]()
        for element in self.elements:
            is_short = isinstance(element, _CAN_SHORT) and element.value == 0
            if is_short and element.name.lower() not in kept:
                shorted.join(*element.nodes)
            else:
                others.append(element)
        return others, shorted

    def conducting_pieces(
        self, *, through_planes: bool, through_parts: bool = True
    ) -> DisjointSets[str]:
        """The sets of nodes that are connected at DC. Parts are those of `--through`."""
        stops = {} if through_planes else self.planes
        pieces = DisjointSets[str]()
        for element in self.elements:
            paths = _dc_paths(element)
            if paths and not through_parts and _is_in_a_part(element):
                continue
            for near, far in paths:
                if near not in stops and far not in stops:
                    pieces.join(near, far)
        return pieces

    def linked_pieces(self, *, through_planes: bool) -> DisjointSets[str]:
        """The sets of nodes that are connected by elements of any kind."""
        stops = {} if through_planes else self.planes
        pieces = DisjointSets[str]()
        for element in self.elements:
            first = None
            for node in element.nodes:
                if node in stops:
                    continue
                if first is None:
                    first = node
                else:
                    pieces.join(first, node)
        return pieces


def _is_in_a_part(element: Element) -> bool:
    return any(owner.kind != "package" for owner in owners(element.name))


def _dc_paths(element: Element) -> list[tuple[str, str]]:
    """The pairs of nodes between which an element conducts at DC."""
    if isinstance(element, Line):
        return conductors(element)
    if isinstance(element, (Resistor, Inductor, VoltageSource, Transresistance)):
        return [(element.nodes[0], element.nodes[1])]
    return []
