"""Rules that a circuit must meet to be written as a netlist and mean the same there.

A circuit that was read from a netlist always meets them. One that a script builds may not.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from math import isfinite

from emdkit_core.circuits.settings import WORD_KEYS, is_setting
from emdkit_core.diagnostics import Code, Fault, counted
from emdkit_core.model.circuit import (
    Capacitor,
    Circuit,
    Element,
    Expression,
    Foster,
    IdealLine,
    Inductor,
    Instance,
    Laplace,
    Linked,
    LossyLine,
    MatrixTable,
    NPort,
    Number,
    Parameters,
    RationalSource,
    Resistor,
    Response,
    TabularLine,
    Value,
    Valued,
    Verbatim,
)
from emdkit_core.model.module import Model

_NAME = re.compile(r"""(?!\$)(?:(?![=,(){}'"])[!-~])+(?<!\\)""")
_NODE_COUNTS = {"K": 0} | dict.fromkeys("RLCVFH", 2) | dict.fromkeys("EGT", 4)
_QUOTABLE = re.compile(r"[ -&(-~]*")


def check_writable(model: Model, circuit: Circuit) -> None:
    for name, value in model.arguments:
        if isinstance(value, Expression):
            raise Fault(Code.BAD_ELEMENT, f"Param {name} must be a number or a text")
    for each in (circuit, *circuit.subcircuits):
        parameters = (*model.arguments, *each.parameters, *each.constants)
        _check_names(*each.nodes, *(name for name, _ in parameters))
        _check_values(each.name, *(value for _, value in parameters))
        cards: dict[str, object] = {}
        for element in each.elements:
            if not _is_plainly_writable(element) and not isinstance(element, Verbatim):
                _check_element(element)
                _check_cards(element, cards)


def _is_plainly_writable(element: Element) -> bool:
    """A quick test that nearly every R, L and C passes. The full rules look at the rest."""
    return (
        isinstance(element, (Capacitor, Inductor, Resistor))
        and element.name[:1] == element.letter
        and len(element.nodes) == 2
        and not element.settings
        and isinstance(element.value, float)
        and isfinite(element.value)
        and all(map(_is_name, (element.name, *element.nodes)))
    )


def _check_element(element: Element) -> None:
    name, nodes = element.name, _NODE_COUNTS.get(element.letter, len(element.nodes))
    if isinstance(element, (LossyLine, TabularLine)):
        nodes = 2 * element.model.conductors + 2
    _check_names(name, *element.nodes)
    problem = ""
    if name[0].upper() != element.letter:
        problem = f"needs a name that starts with {element.letter or 'the letter of its kind'}"
    elif len(element.nodes) != nodes:
        problem = f"needs {counted(nodes, 'node')}"
    elif isinstance(element, Linked) and len(element.links) != (1 if element.nodes else 2):
        problem = f"must name {'one V source' if element.nodes else 'two inductors'}"
    if problem:
        raise Fault(Code.BAD_ELEMENT, f"{name} {problem}", element.origin)
    if element.settings:
        _check_settings(element, element.settings)
    _check_values(name, *_values(element))
    if isinstance(element, Instance):
        _check_names(*(key for key, _ in element.arguments))


def _values(element: Element) -> Iterator[Value]:
    if isinstance(element, Valued):
        yield element.value
    elif isinstance(element, IdealLine):
        yield from (element.impedance, element.delay, element.length)
    elif isinstance(element, LossyLine):
        yield from (element.length, element.gd_cutoff, *chain(*element.model.triangles))
    elif isinstance(element, TabularLine):
        yield element.length
        for table in element.model.tables.values():
            yield from chain(table.frequencies, table.infinity, *table.triangles)
    elif isinstance(element, RationalSource):
        yield from _coefficients(element.response)
    elif isinstance(element, Instance):
        yield from (value for _, value in element.arguments)


def _coefficients(response: Response) -> Iterable[Number]:
    if isinstance(response, Laplace):
        return chain(response.numerator, response.denominator)
    if isinstance(response, Foster):
        return chain((response.constant, response.slope), *response.terms)
    return chain((response.gain, response.divisor), *response.zeros, *response.poles)


def _check_settings(element: Element, settings: Parameters) -> None:
    """The solver ignores settings, so a key that has an effect must not be among them."""
    seen = set()
    for key, value in settings:
        is_word = isinstance(value, str)
        fits = is_word == (key.lower() in WORD_KEYS) and is_setting(element.letter, key, value)
        if not fits or key.lower() in seen:
            message = f"{element.name} cannot have this {key} among its settings"
            advice = "each key may be set once, and must not change the frequency response"
            raise Fault(Code.BAD_ELEMENT, message, element.origin, advice)
        seen.add(key.lower())
        _check_values(element.name, value)
        if isinstance(value, str):
            _check_names(value)


def _cards(element: Element) -> Iterator[tuple[str, object]]:
    """The name and the content of each .model statement of an element, once it is checked."""
    if isinstance(element, LossyLine):
        name, size = element.model.name, _triangle_size(element.model.conductors)
        lo, co, *losses = map(len, element.model.triangles)
        if (lo, co) != (size, size) or not {0, size}.issuperset(losses):
            message = f"each matrix of the line model {name} needs {counted(size, 'value')}"
            raise Fault(Code.BAD_ELEMENT, message, element.origin)
        yield name, element.model
    elif isinstance(element, TabularLine):
        yield element.model.name, element.model
        for table in element.model.tables.values():
            _check_table(table, element)
            yield table.name, table
    elif isinstance(element, NPort):
        _check_settings(element, element.model_settings)
        yield element.model, (element.file, element.ports, element.model_settings)


def _triangle_size(conductors: int) -> int:
    return conductors * (conductors + 1) // 2


def _check_table(table: MatrixTable, line: TabularLine) -> None:
    size = _triangle_size(line.model.conductors)
    is_full = set(map(len, table.triangles)) == {size} and len(table.infinity) in (0, size)
    if not is_full or len(table.triangles) != len(table.frequencies):
        message = f"the table {table.name} needs {counted(size, 'value')} for each frequency"
        raise Fault(Code.BAD_ELEMENT, message, line.origin)


def _check_cards(element: Element, cards: dict[str, object]) -> None:
    """W and S elements refer to a .model statement by its name."""
    for name, card in _cards(element):
        _check_names(name)
        if cards.setdefault(name.lower(), card) != card:
            message = f"two different models are called {name}"
            raise Fault(Code.DUPLICATE_NAME, message, element.origin)


@lru_cache(maxsize=4096)
def _is_name(name: str) -> bool:
    """The circuits of a file use the same few names, such as R1 and n1."""
    return _NAME.fullmatch(name) is not None


def _check_names(*names: str) -> None:
    for name in names:
        if not _is_name(name):
            advice = "use letters, digits and underscores"
            raise Fault(Code.BAD_ELEMENT, f"{name!r} is not a legal name in a netlist", help=advice)


def _check_values(owner: str, *values: Value) -> None:
    for value in values:
        text = value.text if isinstance(value, Expression) else value
        if not (isfinite(text) if isinstance(text, float) else _QUOTABLE.fullmatch(text)):
            raise Fault(
                Code.BAD_ELEMENT, f"{owner} has a value that a netlist cannot hold: {text!r}"
            )
