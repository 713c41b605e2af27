"""One finding about an input: its place, severity, code, text and advice."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from attrs import frozen

from emdkit_core.diagnostics.wording import printable

Severity = Literal["error", "warning", "note"]
_EXCERPT_WIDTH = 160


class Origin(NamedTuple):
    """Where something was read. The column is looked up from `word` only if it is reported."""

    file: str
    line: int = 0
    word: str = ""


@frozen
class Diagnostic:
    """One finding. `line` and `column` count from 1, and are 0 where there is no such place."""

    severity: Severity
    code: str
    message: str
    help: str = ""
    file: str = ""
    line: int = 0
    column: int = 0
    length: int = 0
    text: str = ""
    """The text of that line in the file."""
    repeats: int = 0
    """How many more findings of this code are counted here instead of being listed."""

    @property
    def headline(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}" if self.line else self.file
        more = f" (and {self.repeats} more like it)" if self.repeats else ""
        prefix = f"{place}: " if place else ""
        return printable(f"{prefix}{self.severity}[{self.code}]: {self.message}{more}")

    def __str__(self) -> str:
        lines = [self.headline]
        if self.text:
            is_long = len(self.text) > _EXCERPT_WIDTH
            start = max(0, self.column - _EXCERPT_WIDTH // 2) if is_long else 0
            shown = printable(self.text[start : start + _EXCERPT_WIDTH])
            indent = self.column - 1 - start
            lines.append(f"{self.line:5} | {shown}")
            lines.append(f"      | {' ' * indent}{'^' * min(self.length, len(shown) - indent)}")
        if self.help:
            lines.append(f"  help: {printable(self.help)}")
        return "\n".join(lines)


def tally(diagnostics: Iterable[Diagnostic], severity: str) -> int:
    """The number of findings of one severity, with those that are only counted as repeats."""
    return sum(1 + found.repeats for found in diagnostics if found.severity == severity)
