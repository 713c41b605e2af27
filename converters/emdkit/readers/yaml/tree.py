"""Parses YAML text into dicts and lists that remember their lines.

Every scalar stays a string, so names such as 010, 1E5 and NO are safe even without quotes.
"""

import re
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from emdkit.readers.source.session import Source
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault

_DEEPEST = 2 * limits.FORK_DEPTH + 20
_TYPOGRAPHIC_LAYOUT = re.compile(r"^ *\ufeff|(?:^|[:,-]) *[^\S -]|[^\S -]$")


class Map(dict[str, Any]):
    __slots__ = ("line", "lines")
    line: int
    lines: dict[str, int]
    """The line of each key."""


class List(list[Any]):
    __slots__ = ("line",)
    line: int


def load(source: Source) -> Map:
    """The one document of an emdkit YAML file."""
    try:
        documents = _TreeBuilder(source).build()
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
        line = min(mark.line + 1, source.text.count("\n") + 1) if mark else 1
        word = source.text.split("\n")[line - 1][mark.column :].strip() if mark else ""
        message = f"this is not valid YAML: {problem}"
        raise Fault(Code.BAD_YAML, message, source.at(line, word)) from None
    except UnicodeError:
        message = "the file has an escape sequence that is not a valid character"
        raise Fault(Code.BAD_YAML, message, source.at(1)) from None
    if len(documents) != 1 or type(documents[0]) is not Map or "emdkit" not in documents[0]:
        message = "this is not emdkit YAML: it must be one document that starts with `emdkit: 1`"
        raise Fault(Code.NOT_IBIS, message, source.at(0), "")
    return documents[0]


def _text_of(source: Source) -> str:
    """Keep no-break spaces in values, but not in an indent or after a colon, dash or comma."""
    if source.original == source.text:
        return source.text
    pairs = zip(source.original.split("\n"), source.text.split("\n"), strict=True)
    return "\n".join(plain if _TYPOGRAPHIC_LAYOUT.search(line) else line for line, plain in pairs)


class _TreeBuilder:
    """Builds the tree from the parser's events. Forks may nest too deep for recursion."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._current: Any = List()
        self._key: str | None = None
        self._unfinished: list[tuple[Any, str | None, int]] = []
        """For each open list or mapping: its parent, its anchor, and the nodes before it."""
        self._anchors: dict[str, tuple[Any, int]] = {}
        """The value of each anchor, and its number of nodes."""
        self._nodes = self._aliased_nodes = 0

    def build(self) -> Any:
        """The list of the file's documents."""
        for event in YAML(typ="safe").parse(_text_of(self._source)):
            kind = type(event)
            if kind is events.ScalarEvent:
                if event.anchor:
                    self._anchors[event.anchor] = event.value, 1
                self._add(event.value, event)
            elif kind is events.MappingEndEvent or kind is events.SequenceEndEvent:
                parent, anchor, nodes_before = self._unfinished.pop()
                if anchor:
                    self._anchors[anchor] = self._current, self._nodes - nodes_before
                self._current = parent
            elif kind is events.MappingStartEvent:
                mapping = Map()
                mapping.lines = {}
                self._open(mapping, event)
            elif kind is events.SequenceStartEvent:
                self._open(List(), event)
            elif kind is events.AliasEvent:
                self._add(self._aliased_value(event), event)
        return self._current

    def _add(self, value: Any, event: Any) -> None:
        self._nodes += 1
        current = self._current
        if type(current) is List:
            current.append(value)
        elif self._key is not None:
            current[self._key] = value
            self._key = None
        elif type(value) is not str:
            raise self._fault(event, "a key must be text")
        elif value in current:
            raise self._fault(event, f"the key {value} appears twice")
        else:
            self._key = value
            current.lines[value] = event.start_mark.line + 1

    def _open(self, container: Map | List, event: Any) -> None:
        self._add(container, event)
        container.line = event.start_mark.line + 1
        self._unfinished.append((self._current, event.anchor, self._nodes))
        self._current = container
        if len(self._unfinished) > _DEEPEST:
            raise self._fault(event, limits.FORKS_TOO_DEEP, Code.LIMIT_EXCEEDED)

    def _aliased_value(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._fault(event, f"the alias *{event.anchor} must follow its anchored value")
        value, size = self._anchors[event.anchor]
        self._nodes += size
        # A long text counts as one more node for each 80 characters.
        self._aliased_nodes += size + (len(value) // 80 if type(value) is str else 0)
        if self._aliased_nodes > limits.ALIAS_NODES:
            message = f"aliases expand to over {limits.ALIAS_NODES:,} values"
            raise self._fault(event, message, Code.LIMIT_EXCEEDED)
        return value

    def _fault(self, event: Any, message: str, code: Code = Code.BAD_YAML) -> Fault:
        return Fault(code, message, self._source.at(event.start_mark.line + 1))
