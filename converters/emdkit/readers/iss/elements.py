"""Turns one IBIS-ISS statement into an element, or None if it is legal but not understood."""

import re

from attrs import evolve

from emdkit.readers.iss.cards import Cards, card_of, size_of
from emdkit.readers.iss.lossy_lines import parse_lossy_line
from emdkit.readers.iss.rational_sources import RATIONAL_FORMS, parse_response
from emdkit.readers.iss.settings import settings_of
from emdkit.readers.iss.statements import Statement, file_of, number_of
from emdkit_core.diagnostics import Code
from emdkit_core.model.circuit import (
    Capacitor,
    Coupling,
    CurrentGain,
    Element,
    IdealLine,
    Inductor,
    Instance,
    NPort,
    RationalGain,
    RationalTransconductance,
    Resistor,
    Transconductance,
    Transresistance,
    VoltageGain,
    VoltageSource,
)

_PASSIVES = {"R": Resistor, "L": Inductor, "C": Capacitor}
_CONTROL_WORDS = {"E": "vcvs", "G": "vccs", "F": "cccs", "H": "ccvs"}
_LINEAR_FORMS = {*RATIONAL_FORMS, "delay", "freq", "transformer"}
_NONLINEAR_FORMS = {"poly", "pwl", "npwl", "ppwl", "table", "value", "vol", "cur", "opamp", "vcr"}
_WAVEFORMS = {"ac", "pulse", "pwl", "sin", "exp", "sffm", "am", "pat", "lfsr"}
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|\{[^{}]*\}""")
_SUM_AFTER_PARENTHESIS = re.compile(r"\)[-+]")


def parse_element(statement: Statement, cards: Cards) -> Element | None:
    """The element, or None if it must be kept as text. Raises Fault if IBIS-ISS forbids it."""
    letter = statement.words[0][0].upper()
    if letter in _PASSIVES:
        return _passive(statement, letter)
    if letter in _CONTROL_WORDS:
        return _controlled(statement, letter)
    if letter == "W":
        return parse_lossy_line(statement, cards)
    if letter == "S":
        return _n_port(statement, cards)
    parser = {"K": _coupling, "V": _source, "T": _ideal_line, "X": _instance}.get(letter)
    if parser is None:
        raise statement.fault("is not an IBIS-ISS element", Code.NOT_ISS)
    return parser(statement)


def _operands(statement: Statement, key: str) -> list[str] | None:
    """Two names and a value, which may be written as `key=`. None if there is more."""
    if len(statement.words) == 4 and not statement.keyed:
        return statement.words[1:]
    options, words = statement.options(), statement.words[1:]
    if key in options:
        words.append(options.pop(key))
    if len(words) < 3 or (len(words) > 3 and not options):
        raise statement.fault("needs 2 names and one value")
    return words if len(words) == 3 else None


def _passive(statement: Statement, letter: str) -> Element | None:
    if len(statement.words) == 4 and not statement.keyed:  # The usual form needs no search.
        name, near, far, word = statement.words
        return _PASSIVES[letter](name, (near, far), number_of(word), origin=statement.origin)
    statement, key = _with_separate_coefficients(statement), letter.lower()
    words, settings = _operands(statement, key), settings_of(statement, letter, (key,))
    if words is None or settings is None:
        return None
    name, nodes, value = statement.words[0], (words[0], words[1]), number_of(words[2])
    return _PASSIVES[letter](name, nodes, value, origin=statement.origin, settings=settings)


def _with_separate_coefficients(statement: Statement) -> Statement:
    """`TC=a,b` is the short form of `TC1=a TC2=b`."""
    names = {name.upper(): name for name in statement.keyed}
    if "TC" not in names or names.keys() & {"TC1", "TC2"}:
        return statement
    keyed = dict(statement.keyed)
    values = keyed.pop(names["TC"])
    if len(values) not in (1, 2) or values[0].startswith("("):
        return statement
    keyed |= {f"TC{order}": [value] for order, value in enumerate(values, 1)}
    return statement._replace(keyed=keyed)


def _coupling(statement: Statement) -> Element | None:
    words = _operands(statement, "k")
    if words is None or (statement.keyed and statement.options().keys() - {"k"}):
        return None
    name, origin = statement.words[0], statement.origin
    return Coupling(name, (), number_of(words[2]), (words[0], words[1]), origin=origin)


def _source(statement: Statement) -> Element:
    name, *words = statement.words
    options = statement.options()
    if _WAVEFORMS & {*options, *(word.lower() for word in words[2:])}:
        raise statement.fault("must be a DC source in IBIS-ISS", Code.NOT_ISS)
    values = [word for word in words[2:] if word.lower() != "dc"] + list(options.values())
    if len(words) < 2 or len(values) > 1 or options.keys() - {"dc"}:
        raise statement.fault("needs two nodes and a DC value")
    volts = number_of(values[0]) if values else 0.0
    return VoltageSource(name, (words[0], words[1]), volts, origin=statement.origin)


def _controlled(statement: Statement, letter: str) -> Element | None:
    words = statement.words[1:]
    form = words[2].lower() if len(words) > 2 else next(iter(statement.keyed), "").lower()
    if form in _NONLINEAR_FORMS:
        raise statement.fault(f"uses {form.upper()}, which IBIS-ISS does not allow", Code.NOT_ISS)
    settings = settings_of(statement, letter)
    if settings is None:
        return None
    if form in _LINEAR_FORMS:
        element = _rational_source(statement, letter, form)
    else:
        if form == _CONTROL_WORDS[letter]:
            del words[2]
        element = _constant_source(statement, letter, words)
    return evolve(element, settings=settings) if element and settings else element


def _rational_source(statement: Statement, letter: str, form: str) -> Element | None:
    name, *words = statement.words
    if letter not in "EG" or form not in RATIONAL_FORMS:
        return None
    # Parentheses only separate values here, so (a)-b would be read as the two values a and -b.
    if _SUM_AFTER_PARENTHESIS.search(_QUOTED.sub("", statement.text)):
        raise statement.fault("has a sign directly after ); put quotes around an expression")
    nodes, response = (*words[:2], *words[3:5]), parse_response(form, words[5:])
    kind = RationalGain if letter == "E" else RationalTransconductance
    return kind(name, nodes, response, origin=statement.origin) if response else None


def _constant_source(statement: Statement, letter: str, words: list[str]) -> Element | None:
    name = statement.words[0]
    if statement.keyed and len(words) != (5 if letter in "EG" else 4):
        return None
    if letter in "EG":
        if len(words) != 5:
            raise statement.fault("needs two nodes, two controlling nodes and a gain")
        by_voltage = VoltageGain if letter == "E" else Transconductance
        return by_voltage(name, tuple(words[:4]), number_of(words[4]), origin=statement.origin)
    if len(words) != 4:
        raise statement.fault("needs two nodes, a V source and a gain")
    by_current = CurrentGain if letter == "F" else Transresistance
    nodes, gain = tuple(words[:2]), number_of(words[3])
    return by_current(name, nodes, gain, (words[2],), origin=statement.origin)


def _ideal_line(statement: Statement) -> Element | None:
    name, *nodes = statement.words
    options = {key.replace("0", "o"): value for key, value in statement.options().items()}
    if len(nodes) != 4 or "zo" not in options or not options.keys() & {"td", "f"}:
        raise statement.fault("needs four nodes, Zo= and TD=")
    if options.keys() - {"zo", "td", "l"}:
        return None
    values = (number_of(options.get(key, "1")) for key in ("zo", "td", "l"))
    return IdealLine(name, tuple(nodes), *values, origin=statement.origin)


def _instance(statement: Statement) -> Element | None:
    name, *words = [word for word in statement.words if word.lower() != "params:"]
    if len(words) < 2:
        raise statement.fault("needs its nodes and the name of a subcircuit")
    if number_of(statement.options().get("m", "1")) != 1:
        return None
    *nodes, subcircuit = words
    arguments = tuple(pair for pair in statement.parameters() if pair[0].lower() != "m")
    return Instance(name, tuple(nodes), subcircuit, arguments, origin=statement.origin)


def _n_port(statement: Statement, cards: Cards) -> Element | None:
    name, *nodes = statement.words
    if "mname" not in statement.options() or not nodes:
        raise statement.fault("needs its nodes and MNAME=")
    card = card_of(statement, "mname", "S", cards)
    options = card.options()
    own = settings_of(statement, "S", ("mname",))
    shared = settings_of(card, "S", ("n", "tstonefile"))
    if own is None or shared is None or "tstonefile" not in options:
        return None
    file = file_of(options["tstonefile"])
    if isinstance(file, float):
        raise card.fault("needs a file name after TSTONEFILE=")
    ports = size_of(card, [options["n"]]) if "n" in options else None
    element = NPort(name, tuple(nodes), card.words[1], file, ports, origin=statement.origin)
    return evolve(element, settings=own, model_settings=shared)
