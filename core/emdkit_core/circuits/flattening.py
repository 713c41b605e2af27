"""A circuit as plain elements: subcircuits expanded, parameters evaluated, node names unified."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, cast

from attrs import evolve, fields, has

from emdkit_core import limits
from emdkit_core.circuits.expressions import UndefinedParameter, evaluate
from emdkit_core.diagnostics import Code, Fault, counted
from emdkit_core.model.circuit import (
    Circuit,
    Element,
    Expression,
    IdealLine,
    Instance,
    Line,
    LineModel,
    Linked,
    LossyLine,
    NPort,
    Number,
    Parameters,
    RationalSource,
    TabularLine,
    TabularModel,
    Value,
    Valued,
    Verbatim,
)
from emdkit_core.unique_names import GROUND_NAMES

GROUND = "0"


def canonical(node: str) -> str:
    """A node's name in its standard form: lower case, no leading zeros, and `0` for ground."""
    name = node.lower()
    if name.isdigit():
        name = name.lstrip("0") or GROUND
    return GROUND if name in GROUND_NAMES else name


def known(value: Number) -> float:
    """A value of a flattened element as a float. Flattening has evaluated every expression."""
    return cast(float, value)


def flatten(circuit: Circuit, arguments: Parameters = ()) -> list[Element]:
    """The elements of `circuit`. Element and node names inside an instance X1 start with `x1.`."""
    library = {inner.name.lower(): inner for inner in circuit.subcircuits}
    if library and _count_elements(circuit, library, {}, 0) > limits.FLAT_ELEMENTS:
        message = f"{circuit.name} expands to more than {limits.FLAT_ELEMENTS:,} elements"
        raise Fault(Code.LIMIT_EXCEEDED, message, circuit.origin)
    if _is_flat(circuit):
        return list(circuit.elements)
    scope = _Scope(circuit, {name.lower(): value for name, value in arguments}, None)
    return list(_expand(circuit, library, scope, "", {}))


def _is_flat(circuit: Circuit) -> bool:
    """Whether flattening would change nothing, as for most circuits that emdkit writes."""
    nodes = {node for element in circuit.elements for node in element.nodes}
    has_standard_nodes = all(canonical(node) == node for node in nodes)
    return has_standard_nodes and all(map(_is_evaluated, circuit.elements))


def _count_elements(
    circuit: Circuit, library: Mapping[str, Circuit], sizes: dict[str, int], depth: int
) -> int:
    if depth > limits.NESTING_DEPTH:
        message = f"{circuit.name} calls itself, or is over {limits.NESTING_DEPTH} subcircuits deep"
        raise Fault(Code.LIMIT_EXCEEDED, message, circuit.origin)
    total = len(circuit.elements)
    for element in circuit.elements:
        if isinstance(element, Instance) and (name := element.circuit.lower()) in library:
            if name not in sizes:
                sizes[name] = _count_elements(library[name], library, sizes, depth + 1)
            total += sizes[name]
    return total


class _Scope:
    """The parameters of one instance. A name that it does not define is looked up in its caller."""

    def __init__(
        self, circuit: Circuit, arguments: Mapping[str, Value], caller: "_Scope | None"
    ) -> None:
        own = (*circuit.parameters, *circuit.constants)
        self._values = {name.lower(): value for name, value in own} | dict(arguments)
        self._caller = caller
        self._pending: list[str] = []

    def lookup(self, name: str) -> float | str:
        if name not in self._values or name in self._pending:
            # In a definition such as r='2*r', the second r is the caller's.
            if self._caller:
                return self._caller.lookup(name)
            if name in self._pending:
                raise Fault(Code.BAD_EXPRESSION, f"parameter {name} depends on itself")
            raise UndefinedParameter(name)
        self._pending.append(name)
        value = self._values[name] = self.value(self._values[name])
        self._pending.pop()
        return value

    def value(self, value: Value) -> float | str:
        return evaluate(value.text, self.lookup) if isinstance(value, Expression) else value

    def number(self, value: Number) -> float:
        result = self.value(value)
        if isinstance(result, str):
            raise Fault(Code.BAD_EXPRESSION, f"a number is needed, not the text '{result}'")
        return result

    def numbers(self, value: Any) -> Any:
        """A tuple or a model class, with every expression in it replaced by its number."""
        if isinstance(value, Expression):
            return self.number(value)
        if isinstance(value, tuple):
            return tuple(map(self.numbers, value))
        if isinstance(value, float) or not has(type(value)):
            return value
        names = (field.name for field in fields(type(value)))
        return evolve(value, **{name: self.numbers(getattr(value, name)) for name in names})


class _Nodes(dict[str, str]):
    """The flat name of each node of one instance, computed on first use."""

    def __init__(self, prefix: str, outer: Mapping[str, str]) -> None:
        self._prefix, self._outer = prefix, outer

    def __missing__(self, node: str) -> str:
        name = canonical(node)
        flat = self[node] = name if name == GROUND else self._outer.get(name, self._prefix + name)
        return flat


def _expand(
    circuit: Circuit,
    library: Mapping[str, Circuit],
    scope: _Scope,
    prefix: str,
    outer: Mapping[str, str],
) -> Iterator[Element]:
    flat_node = _Nodes(prefix, outer).__getitem__
    for element in circuit.elements:
        nodes = tuple(map(flat_node, element.nodes))
        try:
            if isinstance(element, Instance):
                inner = _callee(element, library)
                given = {name.lower(): scope.value(value) for name, value in element.arguments}
                bound = dict(zip(map(canonical, inner.nodes), nodes, strict=True))
                path = f"{prefix}{element.name.lower()}."
                yield from _expand(inner, library, _Scope(inner, given, scope), path, bound)
            elif not prefix and nodes == element.nodes and _is_evaluated(element):
                yield element
            else:
                yield _evaluated(element, scope, prefix, nodes)
        except Fault as fault:
            fault.origin = fault.origin or element.origin
            raise
        except RecursionError:
            message = f"the parameters of {element.name} are nested too deeply"
            raise Fault(Code.LIMIT_EXCEEDED, message, element.origin) from None


def _callee(instance: Instance, library: Mapping[str, Circuit]) -> Circuit:
    inner = library.get(instance.circuit.lower())
    if inner is None:
        raise Fault(Code.UNKNOWN_SUBCIRCUIT, f"subcircuit {instance.circuit} is not defined")
    if len(inner.nodes) != len(instance.nodes):
        message = f"{instance.name} has {counted(len(instance.nodes), 'node')}"
        raise Fault(Code.BAD_ELEMENT, f"{message}, but {inner.name} has {len(inner.nodes)}")
    return inner


def _is_evaluated(element: Element) -> bool:
    if element.settings:
        return False
    if isinstance(element, Valued):
        return not isinstance(element.value, Expression)
    if isinstance(element, LossyLine):
        values = chain((element.length, element.gd_cutoff), *element.model.triangles)
        return Expression not in map(type, values)
    return isinstance(element, Verbatim)


def _evaluated(element: Element, scope: _Scope, prefix: str, nodes: tuple[str, ...]) -> Element:
    changes: dict[str, object] = {"name": prefix + element.name, "nodes": nodes}
    if element.settings:
        changes["settings"] = scope.numbers(element.settings)
    if isinstance(element, Valued):
        changes["value"] = scope.number(element.value)
    if isinstance(element, Linked):
        changes["links"] = tuple(prefix + name for name in element.links)
    elif isinstance(element, IdealLine):
        for name in ("impedance", "delay", "length"):
            changes[name] = scope.number(getattr(element, name))
    elif isinstance(element, LossyLine):
        model = element.model
        triangles = (tuple(map(scope.number, triangle)) for triangle in model.triangles)
        changes["model"] = LineModel(model.name, model.conductors, *triangles)
        changes["length"] = scope.number(element.length)
        changes["gd_cutoff"] = scope.number(element.gd_cutoff)
    elif isinstance(element, TabularLine):
        changes["model"] = scope.numbers(element.model)
        changes["length"] = scope.number(element.length)
    elif isinstance(element, RationalSource):
        changes["response"] = scope.numbers(element.response)
    elif isinstance(element, NPort):
        changes["file"] = str(scope.value(element.file))
        changes["model_settings"] = scope.numbers(element.model_settings)
    return evolve(element, **changes)  # type: ignore[arg-type]


def port_pairs(element: NPort, ports: int) -> list[tuple[str, str]]:
    """The node and the reference node of each port.

    `ports` comes from the file, so the form is never guessed. N + 1 and 2N are the same number
    only for one port, and there they mean the same.
    """
    nodes = element.nodes
    if len(nodes) in (ports, ports + 1):
        reference = nodes[ports] if len(nodes) > ports else GROUND
        return [(node, reference) for node in nodes[:ports]]
    if len(nodes) == 2 * ports:
        return list(zip(nodes[::2], nodes[1::2], strict=True))
    message = f"{element.name} has {counted(len(nodes), 'node')} for {counted(ports, 'port')}"
    raise Fault(Code.BAD_ELEMENT, message, element.origin)


def line_pairs(element: Line) -> list[tuple[str, str]]:
    """The node and the reference node of each input of a line, then of each output."""
    half = len(element.nodes) // 2
    ends = element.nodes[:half], element.nodes[half:]
    return [(node, end[-1]) for end in ends for node in end[:-1]]


def has_two_references(element: Line) -> bool:
    """Whether each end of a line has its own reference node. It then acts as a transformer."""
    return element.nodes[len(element.nodes) // 2 - 1] != element.nodes[-1]


def conductors(element: Line) -> list[tuple[str, str]]:
    """The two ends of each signal conductor of a line."""
    half = len(element.nodes) // 2
    return list(zip(element.nodes[: half - 1], element.nodes[half:-1], strict=True))


def line_model(element: Line) -> tuple[float, LineModel]:
    """The length and the per-length values of a flattened line. Tables give only typical ones."""
    if isinstance(element, TabularLine):
        return known(element.length), _typical(element.model)
    if isinstance(element, LossyLine):
        return known(element.length), element.model
    impedance, delay = known(element.impedance), known(element.delay)
    return known(element.length), LineModel("", 1, (impedance * delay,), (delay / impedance,))


def _typical(model: TabularModel) -> LineModel:
    """L and C at the highest frequency, where they set the delay, and R and G at the lowest."""
    lo, co = model.inductance.triangles[-1], model.capacitance.triangles[-1]
    ro, go = (
        table.triangles[0] if table else () for table in (model.resistance, model.conductance)
    )
    return LineModel(model.name, model.conductors, lo, co, ro, go)
