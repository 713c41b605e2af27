"""Circuits as IBIS-ISS text."""

from collections.abc import Iterable, Iterator, Sequence

from emdkit.syntax.text import aligned, joined, one_line
from emdkit.writers.header import notice_lines
from emdkit_core.circuit import (
    Circuit,
    Element,
    Expression,
    IdealLine,
    Instance,
    LineModel,
    Linked,
    LossyLine,
    NPort,
    Parameters,
    Value,
    Valued,
    Verbatim,
)
from emdkit_core.model import Header, Model
from emdkit_core.points import Points
from emdkit_core.quantities import plain

_WIDTH = 100
_TRIANGLE_KEYS = ("Lo", "Co", "Ro", "Go", "Rs", "Gd")


def value_text(value: Value) -> str:
    """Numbers go without scale letters, on which IBIS and SPICE disagree."""
    if isinstance(value, Expression):
        return f"'{value.text}'"
    return f"str('{value}')" if isinstance(value, str) else plain(value)


def netlist_text(title: str, header: Header, blocks: Iterable[Iterable[str]]) -> str:
    lines = [f"* {one_line(title)}; written by emdkit", *notice_lines(header, "*")]
    for block in blocks:
        lines.append("")
        lines += block
    return joined(lines)


def terminal_comments(circuit: Circuit, model: Model, points: Points) -> Iterator[str]:
    """Ties each node to its pin. A netlist read on its own gets its terminals from these."""
    rows = []
    for node, terminal in zip(circuit.nodes, model.terminals, strict=True):
        net = "" if terminal.is_ground else f"| {points.net(points.of(terminal)[0])}"
        rows.append((node, one_line(str(terminal)), one_line(net).rstrip("\\")))
    return (f"*   {line}" for line in aligned(rows))


def subcircuit_lines(circuit: Circuit, comments: Iterable[str] = ()) -> list[str]:
    lines = [
        _wrapped([".subckt", circuit.name, *circuit.nodes, *_assignments(circuit.parameters)]),
        *comments,
    ]
    lines += [f".param {assignment}" for assignment in _assignments(circuit.constants)]
    elements = circuit.elements
    name_width = max((len(e.name) for e in elements if e.nodes or isinstance(e, Linked)), default=0)
    node_width = max(map(len, circuit.nodes), default=0)
    cards: dict[str, LineModel | NPort] = {}
    for element in elements:
        name, nodes = element.name.ljust(name_width), element.nodes
        if isinstance(element, LossyLine):
            cards[element.model.name] = element.model
        elif isinstance(element, NPort):
            cards[element.model] = element
        if isinstance(element, Verbatim):
            lines.append(element.text)
        elif len(nodes) <= 4 and not isinstance(element, Instance):
            ends = "".join([node.ljust(node_width) + " " for node in nodes])
            lines.append(f"{name} {ends}{_settings(element)}")
        else:
            lines.append(_wrapped([name, *nodes, _settings(element)]))
    carried = {e.name.lower() for e in elements if isinstance(e, Verbatim)}
    for name, card in cards.items():
        if not carried or f".model {name.lower()}" not in carried:
            lines.append(_line_card(card) if isinstance(card, LineModel) else _n_port_card(card))
    lines.append(f".ends {circuit.name}")
    return lines


def _assignments(parameters: Parameters) -> list[str]:
    return [f"{name}={value_text(value)}" for name, value in parameters]


def _wrapped(words: Sequence[str]) -> str:
    lines = [words[0]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) >= _WIDTH:
            lines.append("+")
        lines[-1] += " " + word
    return "\n".join(lines)


def _settings(element: Element) -> str:
    if isinstance(element, LossyLine):
        model = element.model
        cutoff = f" FGD={value_text(element.gd_cutoff)}" if element.gd_cutoff else ""
        return (
            f"N={model.conductors} L={value_text(element.length):7} RLGCMODEL={model.name}{cutoff}"
        )
    if isinstance(element, Linked):
        return f"{' '.join(element.links)} {value_text(element.value)}"
    if isinstance(element, Valued):
        return value_text(element.value)
    if isinstance(element, IdealLine):
        length = "" if element.length == 1 else f" L={value_text(element.length)}"
        return f"Zo={value_text(element.impedance)} TD={value_text(element.delay)}{length}"
    if isinstance(element, Instance):
        return "\n+ ".join([element.circuit, *_assignments(element.arguments)])
    assert isinstance(element, NPort)
    return f"MNAME={element.model}"


def _line_card(model: LineModel) -> str:
    opening = f".model {model.name} W MODELTYPE=RLGC N={model.conductors}"
    given = [pair for pair in zip(_TRIANGLE_KEYS, model.triangles, strict=True) if pair[1]]
    if model.conductors == 1:
        return opening + "".join([f" {key}={value_text(values[0])}" for key, values in given])
    lines = [opening]
    for key, values in given:
        for row in range(model.conductors):
            start = row * (row + 1) // 2
            words = [value_text(value) for value in values[start : start + row + 1]]
            lines.append(_wrapped(["+    " if row else f"+ {key}=", *words]))
    return "\n".join(lines)


def _n_port_card(element: NPort) -> str:
    file = element.file
    name = f"'{file}'" if isinstance(file, str) else file.text
    size = f" N={element.ports}" if element.ports else ""
    return f".model {element.model} S TSTONEFILE={name}{size}"
