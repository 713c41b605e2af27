"""Expressions in circuit parameters. They are parsed here, and never passed to Python's eval."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from emdkit_core.diagnostics import Code, Fault

Lookup = Callable[[str], float | str]
_Term = Callable[[Lookup], float | str]

_MAX_DEPTH = 60
_MAX_TOKENS = 500
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ed]([+-]?\d{1,4}))?([a-z]*)", re.I | re.ASCII)
_PLAIN_NUMBER = re.compile(r"-?\d{1,20}(?:\.\d*|)(?:e-\d{1,4}|)", re.ASCII)
"""The usual form. It has no scale letter, and cannot be infinite."""
_TOKEN = re.compile(
    r"(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?[a-z]*|[a-z_][\w!#%\[\]]*|\*\*|[<>=!]=|&&|\|\||\S",
    re.ASCII,
)
_POWERS = {"t": 12, "g": 9, "x": 6, "k": 3, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18}


class UndefinedParameter(Fault):
    """What a `Lookup` raises for a name that it does not know."""

    def __init__(self, name: str) -> None:
        super().__init__(Code.BAD_EXPRESSION, f"parameter {name} is not defined")
        self.name = name


def _signed(function: Callable[[float], float]) -> Callable[[float], float]:
    """Simulators apply roots and logarithms to the magnitude, and keep the sign."""
    return lambda x: math.copysign(1, x) * function(abs(x))


_FROM_MATH = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp")
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _FROM_MATH},
    "abs": abs,
    "sqrt": _signed(math.sqrt),
    "log": _signed(math.log),
    "log10": _signed(math.log10),
    "db": _signed(lambda x: 20 * math.log10(x)),
    "pow": lambda x, y: math.pow(x, int(y)),
    "pwr": lambda x, y: math.copysign(math.pow(abs(x), y), x),
    "int": math.trunc,
    "nint": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "sgn": lambda x: math.copysign(1, x) if x else 0,
    "sign": math.copysign,
    "min": lambda x, y: min(x, y),
    "max": lambda x, y: max(x, y),
}
_POWER_PRECEDENCE = 8
# The precedence and the function of each operator.
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "||": (1, lambda x, y: bool(x or y)),
    "&&": (2, lambda x, y: bool(x and y)),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "<": (4, operator.lt),
    "<=": (4, operator.le),
    ">": (4, operator.gt),
    ">=": (4, operator.ge),
    "+": (5, operator.add),
    "-": (5, operator.sub),
    "*": (6, operator.mul),
    "/": (6, operator.truediv),
    "**": (_POWER_PRECEDENCE, math.pow),
    "^": (_POWER_PRECEDENCE, math.pow),
}


def circuit_number(text: str) -> float | None:
    """A number as simulators read it: case is ignored, M is milli and MEG is mega."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    mantissa, exponent, suffix = match[1], int(match[2] or 0), match[3].lower()
    if suffix.startswith("mil"):
        value = float(f"{mantissa}e{exponent}") * 25.4e-6
    elif suffix.startswith("meg"):
        value = float(f"{mantissa}e{exponent + 6}")
    else:
        power = 0 if suffix == "amp" else _POWERS.get(suffix[:1], 0)
        value = float(f"{mantissa}e{exponent + power}")
    return value if math.isfinite(value) else None


def names_in(text: str) -> Iterator[str]:
    """The words of an expression that could be parameters, in lower case."""
    return (token for token in _TOKEN.findall(text.lower()) if _is_name(token))


def evaluate(text: str, lookup: Lookup) -> float | str:
    """The value of an expression. `lookup` gives a parameter's value from its lower-case name."""
    try:
        value = parse(text)(lookup)
    except (ArithmeticError, ValueError, TypeError) as error:
        raise Fault(Code.BAD_EXPRESSION, f"'{text}' cannot be evaluated: {error}") from None
    if isinstance(value, float) and not math.isfinite(value):
        raise Fault(Code.BAD_EXPRESSION, f"'{text}' is not finite")
    return value


@lru_cache(maxsize=4096)
def parse(text: str) -> _Term:
    """An expression as a function of its parameters. Raises Fault if it is malformed."""
    parser = _Parser(text)
    term = parser.expression(0)
    parser.expect("")
    return term


def _is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


def _is_defined(name: str, lookup: Lookup) -> bool:
    try:
        lookup(name)
    except UndefinedParameter as fault:
        if fault.name != name:  # The parameter exists, but its value needs one that does not.
            raise
        return False
    return True


def _apply(function: Callable[..., float], *operands: _Term) -> _Term:
    def applied(lookup: Lookup) -> float:
        values = [operand(lookup) for operand in operands]
        if any(isinstance(value, str) for value in values):
            raise TypeError("text is used where a number is needed")
        return float(function(*values))

    return applied


class _Parser:
    """Parses one expression by precedence climbing. The empty token marks its end."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = ["", *reversed(_TOKEN.findall(text.lower()))]
        if len(self._tokens) > _MAX_TOKENS:
            raise Fault(Code.LIMIT_EXCEEDED, f"an expression has more than {_MAX_TOKENS} terms")

    def _fault(self, problem: str) -> Fault:
        return Fault(Code.BAD_EXPRESSION, f"'{self._text}' {problem}")

    def _accept(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found and token:
            self._tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self._accept(token):
            found = self._tokens[-1]
            raise self._fault(f"has an unexpected {found}" if found else f"is missing a {token}")

    def expression(self, depth: int) -> _Term:
        condition = self._binary(1, depth)
        if not self._accept("?"):
            return condition
        first = self.expression(depth + 1)
        self.expect(":")
        second = self.expression(depth + 1)
        return lambda lookup: first(lookup) if condition(lookup) else second(lookup)

    def _binary(self, weakest: int, depth: int) -> _Term:
        left = self._operand(depth + 1)
        while self._tokens[-1] in _OPERATORS:
            precedence, function = _OPERATORS[self._tokens[-1]]
            if precedence < weakest:
                break
            self._tokens.pop()
            # Powers group from the right, and all other operators from the left.
            on_right = precedence if precedence == _POWER_PRECEDENCE else precedence + 1
            right = self._binary(on_right, depth + 1)
            left = _apply(function, left, right)
        return left

    def _operand(self, depth: int) -> _Term:
        if depth > _MAX_DEPTH:
            raise Fault(Code.LIMIT_EXCEEDED, "an expression is nested too deeply")
        token = self._tokens[-1]
        if not token:
            raise self._fault("ends too early")
        self._tokens.pop()
        if token in ("-", "+"):
            sign = operator.neg if token == "-" else operator.pos
            return _apply(sign, self._binary(_POWER_PRECEDENCE, depth))
        if token == "(":
            inner = self.expression(depth)
            self.expect(")")
            return inner
        if _is_name(token):
            return self._call(token, depth) if self._accept("(") else lambda lookup: lookup(token)
        number = circuit_number(token)
        if number is None:
            raise self._fault(f"has an unexpected {token}")
        return lambda lookup: number

    def _call(self, name: str, depth: int) -> _Term:
        if name == "def" and _is_name(self._tokens[-1]):
            parameter = self._tokens.pop()
            self.expect(")")
            return lambda lookup: float(_is_defined(parameter, lookup))
        arguments = [self.expression(depth)]
        while self._accept(","):
            arguments.append(self.expression(depth))
        self.expect(")")
        if name == "str" and len(arguments) == 1:
            return arguments[0]
        if name not in _FUNCTIONS:
            raise self._fault(f"calls {name}(), which is not a built-in function")
        return _apply(_FUNCTIONS[name], *arguments)
