"""Splits one IBIS-ISS statement into its words and values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from emdkit.readers.source.session import Source
from emdkit_core.circuits.expressions import circuit_number, parse
from emdkit_core.diagnostics import Code, Fault, Origin
from emdkit_core.model.circuit import Expression, Number, Parameters, Value

FILE_KEY = re.compile(
    r"""(?P<key>file[\s+]*=[\s+]*)(?P<file>str\([^()]*\)|'[^']*'|"[^"]*"|[^\s,]+)""", re.IGNORECASE
)
"""A key such as `TSTONEFILE=`, and the file that it names."""

_MICRO = re.compile(r"(?<=[\d.])[\u00b5\u03bc]")
_PARAMS = re.compile(r"(?<=\sparams:)(?=\S)", re.IGNORECASE)
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|\{[^{}]*\}|[^\s,=()'"{}]+|\S""")
_NEEDS_TOKENS = re.compile(r"""['"(){}]""")
_PLAIN_WORDS = re.compile(r"\w[\w .+-]*", re.ASCII)
_DEPTH_CHANGE = {"(": 1, ")": -1}
_TEXT = re.compile(r"""str\(\s*(['"])([^'"]*)\1\s*\)""", re.IGNORECASE)
PARAMETER_NAME = re.compile(r"[A-Za-z_][\w!#%\[\]]*", re.ASCII)


class Statement(NamedTuple):
    source: Source
    origin: Origin
    text: str
    """As written, with its continuation lines and without comments."""
    words: list[str]
    """The words before the first `name=`, starting with the statement's own name."""
    keyed: dict[str, list[str]]
    """The values after each `name=`, by the name as written."""

    def fault(self, problem: str, code: Code = Code.BAD_ELEMENT) -> Fault:
        return Fault(code, f"{self.words[0]} {problem}", self.origin)

    def options(self) -> dict[str, str]:
        """The value of each `name=`, by its name in lower case. Each must have exactly one."""
        for name, values in self.keyed.items():
            if len(values) != 1:
                raise self.fault(f"needs one value for {name}; put quotes around an expression")
        return {name.lower(): values[0] for name, values in self.keyed.items()}

    def parameters(self) -> Parameters:
        for name in self.keyed:
            if not PARAMETER_NAME.fullmatch(name):
                raise self.fault(f"sets {name}, which is not a valid parameter name")
        return tuple(zip(self.keyed, map(value_of, self.options().values()), strict=True))


def unquoted(word: str) -> str:
    return word[1:-1].strip() if word[:1] in "'\"{" and len(word) > 1 else word


def number_of(word: str) -> Number:
    text = unquoted(word)
    number = circuit_number(text)
    if number is not None:
        return number
    parse(text)
    return Expression(text)


def value_of(word: str) -> Value:
    match = _TEXT.fullmatch(word)
    return match[2] if match else number_of(word)


def file_of(word: str) -> Value:
    """The value of a key such as `TSTONEFILE=`. Only `str(name)` is a parameter."""
    return value_of(word) if word.lower().startswith("str(") else unquoted(word)


def split(source: Source, line: int, text: str) -> Statement:
    if _PLAIN_WORDS.fullmatch(text):  # As for most elements.
        words = text.split()
        return Statement(source, Origin(source.file, line, words[0]), text, words, {})
    text, tokens = _text_and_tokens(text)
    words = []
    keyed: dict[str, list[str]] = {}
    values, names = words, set[str]()
    for token in tokens:
        if token != "=":
            values.append(token)
            continue
        if len(values) < 2:
            raise Fault(Code.BAD_LINE, "an = has no name or no value")
        name = values.pop()
        if name.lower() in names:
            advice = "names ignore case; remove or rename one of them"
            raise Fault(Code.BAD_LINE, f"{name} is set twice", source.at(line, name), advice)
        names.add(name.lower())
        values = keyed[name] = []
    if not words:
        raise Fault(Code.BAD_LINE, "this line is not a valid statement")
    return Statement(source, Origin(source.file, line, words[0]), text, words, keyed)


def _text_and_tokens(text: str) -> tuple[str, list[str]]:
    """The text with `u` for each micro sign, and its words and equals signs."""
    if not text.isascii():
        text = _MICRO.sub("u", text)
        _require_printable_ascii(FILE_KEY.sub("", text))  # The copy of a file gets a legal name.
    else:
        _require_printable_ascii(text)
    flat = text.replace("\n+", "")
    if ":" in flat:
        flat = _PARAMS.sub(" ", flat)
    if _NEEDS_TOKENS.search(flat):
        return text, list(_tokens(flat))
    return text, flat.replace(",", " ").replace("=", " = ").split()


def _require_printable_ascii(text: str) -> None:
    if not text.isascii() or not text.replace("\t", " ").replace("\n", " ").isprintable():
        raise Fault(Code.BAD_LINE, "a netlist must be printable ASCII, except in comments")


def _tokens(text: str) -> Iterator[str]:
    """Split at blanks, commas and parentheses, but keep a value such as `f(a, b)` after = whole."""
    value_start, value_end, depth, after_equals = -1, -1, 0, False
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in ("'", '"', "{", "}"):
            raise Fault(Code.BAD_LINE, f"unmatched {token}")
        if value_start >= 0 and not depth and (match.start() > value_end or token in ",=)"):
            yield text[value_start:value_end]
            value_start = -1
        if after_equals:
            value_start = match.start()
        after_equals = token == "=" and value_start < 0
        if value_start >= 0:
            depth += _DEPTH_CHANGE.get(token, 0)
            value_end = match.end()
        elif token not in "(),":
            yield token
    if value_start >= 0:
        yield text[value_start:value_end]
