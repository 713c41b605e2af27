"""The circuit body: the elements of IBIS-ISS. Names ignore case, as they do in a simulator."""

from collections.abc import Callable
from typing import ClassVar, Literal

from attrs import evolve, field, frozen

from emdkit_core.diagnostics import Origin
from emdkit_core.model.fields import typed


@frozen(field_transformer=typed)
class Expression:
    """Arithmetic on parameters, kept as written."""

    text: str


Number = float | Expression
Value = float | Expression | str
Parameters = tuple[tuple[str, Value], ...]


@frozen(field_transformer=typed)
class Element:
    """One element of a circuit. As in a netlist, `name` starts with the letter of its kind."""

    name: str
    nodes: tuple[str, ...]
    origin: Origin | None = field(default=None, eq=False, repr=False, kw_only=True)
    settings: Parameters = field(default=(), repr=False, kw_only=True)
    """Keys such as TC1= that a simulator needs, but that do not change the frequency response."""
    letter: ClassVar[str] = ""


@frozen(field_transformer=typed)
class Valued(Element):
    """An element that one number describes."""

    value: Number
    unit: ClassVar[str] = ""


class Resistor(Valued):
    __slots__ = ()
    letter, unit = "R", "ohm"


class Inductor(Valued):
    __slots__ = ()
    letter, unit = "L", "H"


class Capacitor(Valued):
    __slots__ = ()
    letter, unit = "C", "F"


class VoltageSource(Valued):
    """A DC source. For a signal it is a short, which can also measure a current."""

    __slots__ = ()
    letter, unit = "V", "V"


class VoltageGain(Valued):
    """A voltage across the first two nodes, set by the voltage across the last two."""

    __slots__ = ()
    letter = "E"


class Transconductance(Valued):
    """A current between the first two nodes, set by the voltage across the last two."""

    __slots__ = ()
    letter, unit = "G", "S"


@frozen(field_transformer=typed)
class Laplace:
    """A ratio of two polynomials in s. The coefficients of each start with the constant."""

    numerator: tuple[Number, ...]
    denominator: tuple[Number, ...]


@frozen(field_transformer=typed)
class PoleZero:
    """`gain` times a factor for each zero, over `divisor` times a factor for each pole.

    A root (alpha, f) is the factor s + alpha - j 2 pi f. Its conjugate is implied unless f is 0.
    """

    gain: Number
    zeros: tuple[tuple[Number, Number], ...]
    divisor: Number
    poles: tuple[tuple[Number, Number], ...]


@frozen(field_transformer=typed)
class Foster:
    """`constant` + `slope` * s, plus A / (s - p) + conj(A) / (s - conj(p)) for each term."""

    constant: Number
    slope: Number
    terms: tuple[tuple[Number, Number, Number, Number], ...]
    """Re A, Im A, Re p and Im p. A real pole is its own conjugate, so it counts twice."""


Response = Laplace | PoleZero | Foster


@frozen(field_transformer=typed)
class RationalSource(Element):
    """A source at the first two nodes: `response` times the voltage across the last two."""

    response: Response


class RationalGain(RationalSource):
    """A `VoltageGain` that depends on frequency."""

    __slots__ = ()
    letter = "E"


class RationalTransconductance(RationalSource):
    """A `Transconductance` that depends on frequency."""

    __slots__ = ()
    letter = "G"


@frozen(field_transformer=typed)
class Linked(Valued):
    """An element that depends on the currents in the other elements that `links` names."""

    links: tuple[str, ...]


class Coupling(Linked):
    """The coupling coefficient of two inductors, dotted at their first nodes."""

    __slots__ = ()
    letter = "K"


class CurrentGain(Linked):
    """A current set by the current in a voltage source."""

    __slots__ = ()
    letter = "F"


class Transresistance(Linked):
    """A voltage set by the current in a voltage source."""

    __slots__ = ()
    letter, unit = "H", "ohm"


@frozen(field_transformer=typed)
class IdealLine(Element):
    """A lossless line. Its nodes are in, reference, out, reference."""

    impedance: Number
    delay: Number
    """In seconds per unit of `length`."""
    length: Number = 1.0
    letter = "T"


@frozen(field_transformer=typed)
class LineModel:
    """Per-length values of coupled lines, each a lower triangle by rows, or empty for zero.

    Z = ro + rs * sqrt(f) * (1 + j) + jw * lo, and Y = go + gd * f + jw * co.
    """

    name: str
    conductors: int
    lo: tuple[Number, ...]
    co: tuple[Number, ...]
    ro: tuple[Number, ...] = ()
    go: tuple[Number, ...] = ()
    rs: tuple[Number, ...] = ()
    gd: tuple[Number, ...] = ()

    @property
    def triangles(self) -> tuple[tuple[Number, ...], ...]:
        return self.lo, self.co, self.ro, self.go, self.rs, self.gd


@frozen(field_transformer=typed)
class LossyLine(Element):
    """Coupled lines. The nodes are the inputs, their reference, the outputs, their reference."""

    length: Number
    model: LineModel
    gd_cutoff: Number = 0.0
    """The frequency above which dielectric loss stops growing, or 0 for none."""
    letter = "W"


@frozen(field_transformer=typed)
class MatrixTable:
    """A symmetric matrix at each of some frequencies, as a lower triangle by rows."""

    name: str
    frequencies: tuple[Number, ...]
    triangles: tuple[tuple[Number, ...], ...]
    interpolation: Literal["linear", "step", "spline"] | None = None
    """None leaves the choice to the simulator. emdkit then draws straight lines."""
    extrapolation: Literal["none", "step"] | None = None
    """With "step", the first and the last row also hold outside the table."""
    infinity: tuple[Number, ...] = ()
    """The matrix that the values approach above the last frequency, if it is given."""

    @property
    def is_constant(self) -> bool:
        return len({*self.triangles, self.infinity} - {()}) == 1


@frozen(field_transformer=typed)
class TabularModel:
    """Per-length values of coupled lines, from tables. Z = R + jw * L, and Y = G + jw * C."""

    name: str
    conductors: int
    inductance: MatrixTable
    capacitance: MatrixTable
    resistance: MatrixTable | None = None
    conductance: MatrixTable | None = None

    @property
    def tables(self) -> dict[str, MatrixTable]:
        """The tables that are given, by their letters L, C, R and G."""
        every = self.inductance, self.capacitance, self.resistance, self.conductance
        return {letter: table for letter, table in zip("LCRG", every, strict=True) if table}

    @property
    def is_constant(self) -> bool:
        return all(table.is_constant for table in self.tables.values())


@frozen(field_transformer=typed)
class TabularLine(Element):
    """Coupled lines whose values depend on frequency. The nodes are those of a `LossyLine`."""

    length: Number
    model: TabularModel
    letter = "W"


Line = IdealLine | LossyLine | TabularLine


@frozen(field_transformer=typed)
class NPort(Element):
    """A Touchstone file. Its N ports have N nodes, N and a common reference, or N pairs."""

    model: str
    file: str | Expression
    ports: int | None = None
    model_settings: Parameters = field(default=(), repr=False, kw_only=True)
    """Like `settings`, for the keys on its .model statement."""
    letter = "S"


@frozen(field_transformer=typed)
class Instance(Element):
    """A call of the subcircuit that `circuit` names."""

    circuit: str
    arguments: Parameters = ()
    letter = "X"


@frozen(field_transformer=typed)
class Verbatim(Element):
    """A statement that emdkit copies but does not understand, so its `nodes` are empty."""

    text: str


@frozen(field_transformer=typed)
class Circuit:
    """A subcircuit with everything that it needs. Node k is terminal k of its model."""

    name: str
    nodes: tuple[str, ...]
    elements: tuple[Element, ...]
    parameters: Parameters = ()
    """Defaults that a caller may override."""
    constants: Parameters = ()
    subcircuits: tuple["Circuit", ...] = ()
    """All circuits that this one calls, at any depth. Their own `subcircuits` are empty."""
    origin: Origin | None = field(default=None, eq=False, repr=False)


def map_texts(parameters: Parameters, change: Callable[[str], str]) -> Parameters:
    """`parameters` with `change` applied to each text value."""
    return tuple((name, change(v) if isinstance(v, str) else v) for name, v in parameters)


def map_files(circuit: Circuit, change: Callable[[str], str]) -> Circuit:
    """`circuit` with `change` applied to every text that may be the name of a file."""

    def changed(element: Element) -> Element:
        if isinstance(element, NPort) and isinstance(element.file, str):
            return evolve(element, file=change(element.file))
        if isinstance(element, Instance):
            return evolve(element, arguments=map_texts(element.arguments, change))
        return element

    return evolve(
        circuit,
        elements=tuple(map(changed, circuit.elements)),
        parameters=map_texts(circuit.parameters, change),
        constants=map_texts(circuit.constants, change),
        subcircuits=tuple(map_files(inner, change) for inner in circuit.subcircuits),
    )
