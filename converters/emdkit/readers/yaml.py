"""emdkit's own YAML."""

from collections.abc import Iterator
from typing import Any

from attrs import asdict

from emdkit.readers.model_sets import read_argument
from emdkit.readers.netlist import Netlist, attach_data
from emdkit.readers.parts import resolve_part
from emdkit.readers.session import Source
from emdkit.readers.yaml_structure import quantity_of, structure, unknown_key
from emdkit.readers.yaml_tree import List, Map, load
from emdkit.syntax import yaml_shapes as shapes
from emdkit.syntax.terminal_lines import parse_terminal, split_address
from emdkit.syntax.yaml_terminals import implied_terminals, labels_of
from emdkit_core.bodies import (
    Branch,
    Conductor,
    Matrices,
    Matrix,
    Route,
    Section,
    Step,
    Tap,
    Termination,
    Touchstone,
    Trace,
)
from emdkit_core.circuit import Circuit, Value
from emdkit_core.codes import Code
from emdkit_core.diagnostics import Fault, Origin, suggestion
from emdkit_core.model import (
    Body,
    Designator,
    Die,
    Document,
    Group,
    Header,
    Model,
    ModelSet,
    Module,
    Part,
    Pin,
    PinType,
    Voltage,
)
from emdkit_core.terminals import Terminal

_STEP_KEYS = ["pin", "fork", *shapes.SECTION_KEYS]


def read(source: Source) -> Document:
    tree = load(source)
    if source.encoding in ("cp1252", "latin-1"):
        message = f"the file is not Unicode, and was read as {source.encoding}"
        source.report(Code.ENCODING, message, help="save it as UTF-8")
    if tree["emdkit"] != str(shapes.VERSION):
        message = f"this emdkit reads version {shapes.VERSION} of its YAML, and the file is another"
        raise Fault(Code.BAD_YAML, message, source.at(tree.lines["emdkit"]), "upgrade emdkit")
    shape = structure(tree, source)
    if shape is None:
        return Document(source.path.stem, ())
    written = [module.name for module in shape.modules]
    names = dict(zip(written, source.session.claim_modules(source, written), strict=True))
    modules = (
        _ModuleReader(source, module, names).read(node)
        for module, node in zip(shape.modules, tree["modules"], strict=True)
    )
    return Document(source.path.stem, tuple(modules), _header(shape.header))


def _header(shape: shapes.HeaderShape) -> Header:
    return Header(**asdict(shape, filter=lambda field, _: field.init))


class _ModuleReader:
    def __init__(
        self, source: Source, shape: shapes.ModuleShape, module_names: dict[str, str]
    ) -> None:
        self._source, self._shape, self._module_names = source, shape, module_names
        # Without a pin list there are no designators to tell by, so any dot parts a name.
        self._designators = (
            {each.name for each in shape.designators} if shape.pins or shape.die else None
        )
        self._own = tuple(self._pin(pin, "", pin.pin) for pin in shape.pins)
        self._mounted = tuple(
            self._pin(pin, *self._split(pin.pin)) for pin in shape.designator_pins
        )
        self._pins = {pin.address: pin for pin in (*self._own, *self._mounted)}

    def _split(self, address: str) -> tuple[str, str]:
        designator, name = split_address(address, self._designators)
        return (designator, name) if designator else split_address(address, None)

    def _pin(self, shape: shapes.PinShape, designator: str, name: str) -> Pin:
        return Pin(
            name,
            shape.signal,
            PinType(shape.type),
            shape.bus,
            designator,
            self._source.at(shape.line, shape.pin),
        )

    def read(self, node: Map) -> Module:
        shape, at = self._shape, self._source.at
        sets = (
            ModelSet(
                each.name,
                tuple(self._models(each, inner)),
                each.manufacturer,
                each.description,
                at(each.line, each.name),
            )
            for each, inner in zip(shape.sets, node.get("sets", ()), strict=True)
        )
        return Module(
            self._module_names[shape.name],
            self._own,
            tuple(map(self._part, shape.parts)),
            tuple(
                Designator(each.name, each.part, at(each.line, each.name))
                for each in shape.designators
            ),
            self._mounted,
            tuple(Voltage(v.rail, v.typ, v.min, v.max, at(v.line, v.rail)) for v in shape.voltages),
            tuple(
                Group(each.name, tuple(each.sets), at(each.line, each.name))
                for each in shape.groups
            ),
            tuple(sets),
            shape.manufacturer,
            shape.description,
            self._die(shape.die) if shape.die else None,
            _header(shape.header) if shape.header else None,
            shape.stem,
            at(shape.line, shape.name),
        )

    def _die(self, shape: shapes.DieShape) -> Die:
        pads = tuple(self._pin(pad, "", pad.pin) for pad in shape.pads)
        supplies = tuple((pin, tuple(buses)) for pin, buses in shape.supplies.items())
        return Die(pads, tuple(shape.bus_labels.items()), supplies)

    def _part(self, shape: shapes.PartShape) -> Part:
        if bool(shape.file) != bool(shape.component) or (shape.file and shape.module):
            message = "a part has a file and a component, or a module, or neither"
            self._source.report(Code.BAD_YAML, message, shape.line)
        elif shape.file:
            return resolve_part(self._source, shape.name, shape.file, shape.component, shape.line)
        module = self._module_names.get(shape.module, shape.module)
        return Part(shape.name, module=module, origin=self._source.at(shape.line, shape.name))

    def _models(self, shape: shapes.SetShape, node: Map) -> Iterator[Model]:
        for model, inner in zip(shape.models, node.get("models", ()), strict=True):
            try:
                yield self._model(model, inner)
            except Fault as fault:
                _, line, word = fault.origin or Origin("")
                fault.origin = (
                    fault.origin
                    if fault.origin and fault.origin.file
                    else self._source.at(line or model.line, word)
                )
                self._source.log.record(fault)

    def _model(self, shape: shapes.ModelShape, node: Map) -> Model:
        bodies = (shape.route, shape.matrices, shape.circuit, shape.touchstone)
        if sum(body is not None for body in bodies) != 1:
            raise Fault(
                Code.BAD_YAML, f"{shape.name} needs one of route, matrices, circuit and touchstone"
            )
        if shape.arguments and shape.circuit is None:
            raise Fault(Code.BAD_YAML, "only a circuit takes arguments")
        terminals = _Terminals(self._listed_terminals(shape, node), self._pins)
        body: Body
        if shape.route is not None:
            body = Route(
                tuple(Trace(_steps(path.steps, terminals), path.path) for path in shape.route)
            )
        elif shape.matrices:
            body = _matrices(shape.matrices, node["matrices"], terminals, self._source)
        elif shape.touchstone:
            body = self._touchstone(shape.touchstone)
        else:
            body = self._circuit(shape.circuit or "", node.lines["circuit"])
        arguments = tuple(map(self._argument, shape.arguments))
        return Model(
            shape.name, terminals.all(), body, arguments, self._source.at(shape.line, shape.name)
        )

    def _listed_terminals(self, shape: shapes.ModelShape, node: Map) -> tuple[Terminal, ...]:
        lines = node["terminals"].lines.values() if shape.terminals else ()
        if len(lines) != len(shape.terminals):
            raise Fault(Code.TERMINAL_COUNT, f"a terminal of {shape.name} is there twice")
        terminals = (
            parse_terminal(number, _words(text), self._designators, self._source.at(line))
            for (number, text), line in zip(shape.terminals.items(), lines, strict=True)
        )
        return tuple(sorted(terminals, key=lambda terminal: terminal.number))

    def _argument(self, shape: shapes.ArgumentShape) -> tuple[str, Value]:
        if (shape.value is None) == (shape.text is None):
            raise Fault(
                Code.BAD_YAML, "an argument has a value or a text", self._source.at(shape.line)
            )
        word = repr(shape.value) if shape.text is None else f'"{shape.text}"'
        return read_argument(self._source, shape.name, word, shape.line)

    def _touchstone(self, shape: shapes.TouchstoneShape) -> Touchstone:
        name = attach_data(self._source, shape.file, shape.line)
        named: dict[str | None, Termination | None] = {
            None: None,
            "open": "open",
            "reference": "reference",
        }
        unused = named[shape.unused] if shape.unused in named else quantity_of(shape.unused)
        return Touchstone(name, self._source.session.samples[name].ports, unused)

    def _circuit(self, text: str, line: int) -> Circuit:
        netlist = Netlist(self._source, text, line + 1)
        roots = netlist.roots()
        circuit = netlist.circuit(roots[0]) if len(roots) == 1 else None
        if circuit is None:
            raise Fault(
                Code.BAD_YAML,
                "a circuit is one .subckt, after any that it calls",
                self._source.at(line),
            )
        return circuit


def _words(text: str) -> list[str]:
    """The words of a terminal. Its name may have blanks, as a signal of an EBD can."""
    words = text.split()
    flags = words[-1:] if words[3:] and words[-1].lower() == "aggressor_only" else []
    name = " ".join(words[2 : len(words) - len(flags)])
    return [*words[:2], *([name] if name else []), *flags]


class _Terminals:
    """The numbers of a model's terminals: as it lists them, or else as it mentions its pins."""

    def __init__(self, listed: tuple[Terminal, ...], pins: dict[str, Pin]) -> None:
        self._listed, self._pins = listed, pins
        self._numbers = {f"#{terminal.number}": terminal.number for terminal in listed}
        self._numbers |= {label: number for number, label in labels_of(listed).items()}

    def number(self, label: Any, line: int) -> int:
        if not isinstance(label, str):
            raise Fault(Code.BAD_YAML, "the name of a pin is needed here", Origin("", line))
        if label not in self._numbers:
            known = self._numbers if self._listed else self._pins
            if label not in known:
                message = f"{label} is not among the {'terminals' if self._listed else 'pins'}"
                raise Fault(
                    Code.UNKNOWN_PIN, message, Origin("", line, label), suggestion(label, known)
                )
            self._numbers[label] = len(self._numbers) + 1
        return self._numbers[label]

    def all(self) -> tuple[Terminal, ...]:
        return self._listed or implied_terminals(self._numbers, self._pins)


def _steps(nodes: Any, terminals: _Terminals) -> tuple[Step, ...]:
    steps: list[Step] = []
    stack = [(iter(nodes), nodes.line)]
    while stack:
        for node in stack[-1][0]:
            if type(node) is not Map or not node:
                raise Fault(
                    Code.BAD_YAML, "a step is a pin, a fork or a section", Origin("", stack[-1][1])
                )
            if len(node) == 1 and "pin" in node:
                steps.append(Tap(terminals.number(node["pin"], node.line)))
            elif len(node) == 1 and type(node.get("fork")) is List:
                steps.append(Branch.FORK)
                stack.append((iter(node["fork"]), node.line))
                break
            else:
                steps.append(_section(node))
        else:
            stack.pop()
            steps += [Branch.END] if stack else []
    return tuple(steps)


def _section(node: Map) -> Section:
    values = {}
    for key, text in node.items():
        if key not in _STEP_KEYS:
            raise unknown_key(key, _STEP_KEYS, node.lines[key])
        if key not in shapes.SECTION_KEYS:
            raise Fault(
                Code.BAD_YAML,
                "a step is one pin, one list after fork, or a section",
                Origin("", node.line),
            )
        try:
            values[shapes.SECTION_KEYS[key]] = value = quantity_of(text)
        except Fault as fault:
            fault.origin = Origin("", node.lines[key], text if isinstance(text, str) else "")
            raise
        if value < 0:
            raise Fault(
                Code.BAD_SECTION, f"{key} is negative", Origin("", node.lines[key], text), ""
            )
    return Section(**values)


def _matrices(
    shape: shapes.MatricesShape, node: Map, terminals: _Terminals, source: Source
) -> Matrices:
    conductors = []
    for each in shape.conductors.values():
        pin, die, *merged = (
            terminals.number(label, each.line) for label in (each.pin, each.die, *each.merged)
        )
        conductors.append(Conductor(pin, die, tuple(merged)))
    order = {name: index for index, name in enumerate(shape.conductors)}

    def matrix(key: str) -> Matrix:
        rows: list[dict[int, float]] = [{} for _ in order]
        for row, entries in getattr(shape, key).items():
            for column, value in entries.items():
                if row not in order or column not in order:
                    name, line = (
                        (row, node[key].lines[row])
                        if row not in order
                        else (column, node[key][row].lines[column])
                    )
                    raise Fault(
                        Code.BAD_MATRIX,
                        f"{name} is no conductor",
                        source.at(line, name),
                        suggestion(name, order),
                    )
                first, second = sorted((order[row], order[column]))
                if rows[first].setdefault(second, value) != value:
                    place = source.at(node[key][row].lines[column])
                    raise Fault(
                        Code.BAD_MATRIX,
                        f"{row} and {column} have two different values",
                        place,
                        "give each pair once",
                    )
        kept = ({column: value for column, value in row.items() if value} for row in rows)
        return Matrix(tuple(kept), source.at(node.lines.get(key, node.line), key))

    return Matrices(
        tuple(conductors), matrix("resistance"), matrix("inductance"), matrix("capacitance")
    )
