"""Findings about an input: where, how serious, a stable code, the text, and what to do."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from attrs import frozen

from emdkit_core.codes import Code, Level

Severity = Literal["error", "warning", "note"]

_MOST_PER_CODE = 20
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
    """The line as it stands in the file."""
    repeats: int = 0
    """How many more findings of this code were folded into this one."""

    @property
    def headline(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}" if self.line else self.file
        more = f" (and {self.repeats} more like it)" if self.repeats else ""
        lead = f"{place}: " if place else ""
        return printable(f"{lead}{self.severity}[{self.code}]: {self.message}{more}")

    def __str__(self) -> str:
        lines = [self.headline]
        if self.text:
            start = max(0, self.column - _EXCERPT_WIDTH // 2) * (len(self.text) > _EXCERPT_WIDTH)
            shown = printable(self.text[start : start + _EXCERPT_WIDTH])
            indent = self.column - 1 - start
            lines.append(f"{self.line:5} | {shown}")
            lines.append(f"      | {' ' * indent}{'^' * min(self.length, len(shown) - indent)}")
        if self.help:
            lines.append(f"  help: {printable(self.help)}")
        return "\n".join(lines)


class EmdkitError(Exception):
    """The base of every error that emdkit raises."""


class UsageError(EmdkitError, ValueError):
    """The call is at fault, whatever the files hold."""


class InputError(EmdkitError):
    """An input is at fault, or cannot be written as asked. `diagnostics` says where and why."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = tuple(diagnostics)

    def __str__(self) -> str:
        return "\n".join(str(found) for found in self.diagnostics if found.severity == "error")


class Fault(EmdkitError):
    """Stops one piece of work. Whoever owns the log turns it into a diagnostic."""

    def __init__(
        self, code: Code, message: str, origin: Origin | None = None, help: str | None = None
    ) -> None:
        super().__init__(message)
        self.code, self.message, self.origin, self.help = code, message, origin, help


class Log:
    """Collects findings, folds repeats, and places them in the text of their files."""

    def __init__(self, texts: Mapping[str, str] | None = None, file: str = "") -> None:
        self._texts = {} if texts is None else texts
        self._fallback = Origin(file)
        self._found: dict[Code, dict[str, tuple[Origin, str]]] = {}
        self._repeats: dict[tuple[Code, str], int] = {}
        self.error_count = 0

    def add(
        self, code: Code, message: str, origin: Origin | None = None, help: str | None = None
    ) -> None:
        self.error_count += code.level is Level.ERROR
        found = self._found.setdefault(code, {})
        if message not in found and len(found) < _MOST_PER_CODE:
            found[message] = (origin or self._fallback, code.advice if help is None else help)
            return
        if origin and message in found and found[message][0] == origin:
            return  # One place, reached twice: a package model that several components share.
        key = (code, message if message in found else next(reversed(found)))
        self._repeats[key] = self._repeats.get(key, 0) + 1

    def record(self, fault: Fault, origin: Origin | None = None) -> None:
        """Log a fault, at `origin` if it knows no place of its own."""
        self.add(fault.code, fault.message, fault.origin or origin, fault.help)

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Everything found so far, in the order of files and lines."""
        lines: dict[str, list[str]] = {}
        placed = []
        for code, found in self._found.items():
            for message, (origin, advice) in found.items():
                file, line, word = origin
                if line and file not in lines:
                    lines[file] = self._texts.get(file, "").split("\n")
                text = (
                    lines[file][line - 1].rstrip() if 0 < line <= len(lines.get(file, ())) else ""
                )
                column, length = _locate(word, text) if line else (0, 0)
                repeats = self._repeats.get((code, message), 0)
                placed.append(
                    Diagnostic(
                        _severity(code.level), code.label, message, advice,
                        file, line, column, length, text, repeats,
                    )
                )  # fmt: skip
        return tuple(sorted(placed, key=lambda found: (found.file, found.line, found.column)))

    def raise_errors(self, earlier: Iterable[Diagnostic] = ()) -> None:
        if self.error_count:
            raise InputError((*earlier, *self.diagnostics()))


def _severity(level: Level) -> Severity:
    return "error" if level is Level.ERROR else "note" if level is Level.NOTE else "warning"


def _locate(word: str, text: str) -> tuple[int, int]:
    """The column and length of `word` in `text`, or else of all the text."""
    if word:
        for pattern in (rf"(?<![\w.]){re.escape(word)}(?!\w)", f"(?i){re.escape(word)}"):
            if match := re.search(pattern, text):
                return match.start() + 1, len(word)
    content = text.lstrip()
    return len(text) - len(content) + 1, len(content)


def printable(text: str) -> str:
    """`text` with nothing that could steer a terminal or start a new line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def listing(names: Iterable[str], most: int = 6) -> str:
    """Names for a message: the first few, and a count of the rest."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """Advice that names the nearest of `known`, if any is near."""
    from difflib import get_close_matches
    from itertools import islice

    # Bounded, because a broken file can ask once for each of its lines.
    folded = {other.lower(): other for other in islice(known, 300)}
    near = get_close_matches(name[:80].lower(), folded, n=1)
    return f"did you mean {folded[near[0]]}?" if near else None
