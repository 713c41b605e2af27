"""Follows `.include` and `.lib`, so that the files of a netlist read as one list of statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from emdkit.readers.iss.lines import Line, logical_lines, without_title
from emdkit.readers.iss.statements import Statement, split, unquoted
from emdkit.readers.source.session import Source
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault, listing

_MOST_INCLUDES = 1000
_CALL = re.compile(r"\.(?:include|incl?|lib)(?![^\s'\"])", re.IGNORECASE)
_SECTION_END = re.compile(r"^\s*\.endl\b", re.IGNORECASE | re.MULTILINE)
# Only blanks separate here, because a path may have commas, parentheses and any letters.
_WORD = re.compile(r"""'[^']*'|"[^"]*"|[^\s'"]+|\S""")


class _Section(NamedTuple):
    """The statements between `.lib name` and `.endl`."""

    name: str
    line: int
    lines: list[Line]


class _Library(NamedTuple):
    outside: list[Line]
    sections: dict[str, _Section]
    """By name in lower case."""


def statements(source: Source, text: str | None = None, first_line: int = 1) -> Iterator[Statement]:
    """Every statement of `source`, or of a `text` that starts on a line of it."""
    text = without_title(source) if text is None else text
    stack = [(source, _whole_file(source, text, first_line))]
    includes = 0
    while stack:
        current, lines = stack[-1]
        line, written = next(lines, (0, ""))
        if not line:
            stack.pop()
            continue
        try:
            if written[:1] != "." or not _CALL.match(written):
                yield split(current, line, written)
                continue
            stack.append(_called(current, line, _words(written)))
        except Fault as fault:
            source.log.record(fault, current.at(line))
            continue
        includes += 1
        if len(stack) > limits.NESTING_DEPTH + 1 or includes > _MOST_INCLUDES:
            message = f"too many includes, a loop, or more than {limits.NESTING_DEPTH} nested ones"
            raise Fault(Code.LIMIT_EXCEEDED, message, current.at(line, _words(written)[0]))


def _words(text: str) -> list[str]:
    return [unquoted(word) for word in _WORD.findall(text.replace("\n+", ""))]


def _called(source: Source, line: int, words: list[str]) -> tuple[Source, Iterator[Line]]:
    """The file that an `.include` or a `.lib` names, and the lines to read from it."""
    command, *names = words
    is_lib = command.lower() == ".lib"
    if len(names) != 1 and not (is_lib and len(names) == 2):
        needed = "a file and a section" if is_lib else "the name of one file"
        raise Fault(Code.BAD_LINE, f"{command} needs {needed}", source.at(line, command))
    if is_lib and len(names) == 1 and "." not in names[0]:
        raise _unclosed(source, line, names[0])
    file = source.session.open(source.require(names[0], line))
    if is_lib:
        message = f"{command} is not IBIS-ISS; it was read like .include"
        source.report(Code.LOOSE_SYNTAX, message, line, command)
    if len(names) == 1:
        return file, _whole_file(file, file.text, 1)
    sections = source.session.once(lambda _: _library(file, file.text, 1), file.path, _Library)[1]
    if names[1].lower() not in sections:
        message = f"{names[0]} has no section {names[1]}"
        advice = f"it has {listing(each.name for each in sections.values()) or 'no sections'}"
        raise Fault(Code.UNKNOWN_NAME, message, source.at(line, names[1]), advice)
    return file, iter(sections[names[1].lower()].lines)


def _whole_file(source: Source, text: str, first_line: int) -> Iterator[Line]:
    """The lines to read if no section is asked for. A simulator then skips every section."""
    if not _SECTION_END.search(text):
        return logical_lines(source, text, first_line)
    outside, by_name = _library(source, text, first_line)
    sections = list(by_name.values())
    if not sections:
        return iter(outside)
    name, line, lines = sections[0]
    names = listing(each.name for each in sections)
    if any(written.lower() != ".end" for _, written in outside):
        message = f"a .lib section is read only where a .lib line calls it; this file has {names}"
        source.report(Code.LOOSE_SYNTAX, message, line, name)
        return iter(outside)
    if len(sections) > 1:
        message = f"{source.path.name} has the sections {names}, and nothing chooses one"
        advice = f"use a netlist with the line .lib '{source.path.name}' {name}"
        raise Fault(Code.INCOMPLETE, message, source.at(line, name), advice)
    source.report(Code.LOOSE_SYNTAX, f"{name} was read, as the only .lib section", line, name)
    return iter(lines)


def _library(source: Source, text: str, first_line: int) -> _Library:
    library, section = _Library([], {}), None
    for line, written in logical_lines(source, text, first_line):
        command, *names = _words(written) or [""]
        if command.lower() == ".endl":
            if section is None:
                raise Fault(Code.BAD_LINE, f"{command} has no .lib before it", source.at(line))
            section = None
        elif command.lower() == ".lib" and len(names) == 1:
            if section:
                raise _unclosed(source, section.line, section.name)
            section = _Section(names[0], line, [])
            if library.sections.setdefault(section.name.lower(), section) is not section:
                message = f"section {section.name} is defined twice"
                raise Fault(Code.DUPLICATE_NAME, message, source.at(line, section.name))
        else:
            (section.lines if section else library.outside).append((line, written))
    if section:
        raise _unclosed(source, section.line, section.name)
    return library


def _unclosed(source: Source, line: int, name: str) -> Fault:
    message = f"section {name} has no .endl"
    return Fault(Code.TRUNCATED_FILE, message, source.at(line, name), "end it with .endl")
