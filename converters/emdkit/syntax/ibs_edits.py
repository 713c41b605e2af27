"""Edits to the copy of an .ibs or .pkg file. All other text in the file stays unchanged."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from emdkit.syntax.keywords import Block, scan
from emdkit.syntax.text import joined, to_ascii

COMPONENT_ENDERS = frozenset(
    (
        *("component", "model", "submodel", "model selector", "external circuit", "test data"),
        *("test load", "define package model", "interconnect model set", "end"),
    )
)
"""The keywords that end a [Component]."""

_PACKAGE_CHOICES = (
    *("package model", "alternate package models", "end alternate package models"),
    *("interconnect model group", "end interconnect model group"),
)
_PACKAGE_SPANS = {
    "define package model": "end package model",
    "interconnect model set": "end interconnect model set",
}
EMPTY_PACKAGE = ("R_pkg  0  NA  NA", "L_pkg  0  NA  NA", "C_pkg  0  NA  NA")
_WORD = re.compile(r"\S+")
_PIN_VALUES = re.compile(r"^([ \t]*\S+[ \t]+\S+[ \t]+\S+)[ \t].*\S")
_PIN_HEADINGS = re.compile(r"(?i)[ \t]+[RLC]_pin\b")


class Edit(NamedTuple):
    """A new word for one line. Columns count from 0, and one past the last adds to the line."""

    line: int
    column: int
    word: str


def with_keywords(blocks: Iterable[Block]) -> Iterator[tuple[str, Block]]:
    """Each block with the keyword that its body belongs to. [Comment Char] does not end one."""
    keyword = ""
    for block in blocks:
        if block.name != "comment char":
            keyword = block.name
        yield keyword, block


def _with_data(line: str, comment: str, change: Callable[[str], str]) -> str:
    """Change the text of a line before its comment. `comment` is empty if there can be none."""
    data, sign, remark = line.partition(comment) if comment else (line, "", "")
    return change(data) + sign + remark


def _with_argument(block: Block, argument: str) -> str:
    keyword, bracket, rest = block.head.partition("]")
    rest = rest.replace(block.argument, argument, 1) if block.argument else f" {argument}{rest}"
    return keyword + bracket + rest + block.body


def with_arguments(text: str, changes: Mapping[str, Callable[[str], str]]) -> str:
    """`text` with the argument of each keyword in `changes` passed through its function."""
    pieces = []
    for block in scan(text):
        if block.name in changes:
            pieces.append(_with_argument(block, changes[block.name](block.argument)))
        else:
            pieces.append(block.head + block.body)
    return "".join(pieces)


def with_words(text: str, edits: Sequence[Edit]) -> str:
    """`text` with the edits made. Every line keeps its number."""
    if not edits:
        return text
    lines, comments = text.split("\n"), _comment_characters(text)
    for number, column, word in edits:
        data, sign, remark = lines[number - 1].partition(comments[number - 1])
        spans = [found.span() for found in _WORD.finditer(data)]
        if column < len(spans):
            start, end = spans[column]
            # Padding keeps the next column in its place.
            data = data[:start] + (word.ljust(end - start) if data[end:] else word) + data[end:]
        else:
            data = f"{data.rstrip()}  {word}{' ' if sign else ''}"
        lines[number - 1] = data + sign + remark
    return "\n".join(lines)


def _comment_characters(text: str) -> list[str]:
    """The comment character of each line."""
    characters: list[str] = []
    for block in scan(text + "\n"):
        characters += block.comment * (block.head + block.body).count("\n")
    return characters


def within_length(text: str, longest: int) -> str:
    """`text` with lines over `longest` shortened: fewer blanks, and the comment on its own line."""
    lines = text.split("\n")
    if max(map(len, lines)) <= longest:
        return text
    fitted = []
    for line, comment in zip(lines, _comment_characters(text), strict=True):
        data, sign, remark = line.partition(comment)
        if len(line) <= longest or "_char" in remark[:5].lower():
            fitted.append(line)
            continue
        if data.strip():
            # The indent stays, because a bracket in column 1 would start a keyword.
            fitted.append(re.sub(r"(?<=\S)\s+", " ", data.rstrip()))
        room = longest - len(sign)
        fitted += [sign + remark[start : start + room] for start in range(0, len(remark), room)]
    return "\n".join(fitted)


def in_ascii(text: str) -> str:
    """`text` with only the characters that IBIS allows. Tabs are among them."""
    return "\t".join(map(to_ascii, text.split("\t")))


def without_packages(blocks: Iterable[Block]) -> str:
    """The text of an .ibs file with all package data removed, so its components are bare dies."""
    pieces = []
    skip_until = None
    for keyword, block in with_keywords(blocks):
        if block.name in COMPONENT_ENDERS:
            skip_until = _PACKAGE_SPANS.get(block.name)
        if skip_until and block.name != skip_until:
            pieces.append(_comment_switch(block))
        elif keyword == "package":
            pieces.append(_empty_package(block))
        elif keyword == "pin":
            pieces.append(_bare_pins(block))
        elif skip_until or keyword in _PACKAGE_CHOICES:
            pieces.append(_comment_switch(block) + "".join(_without_rows(block)))
            skip_until = None
        else:
            pieces.append(block.head + block.body)
    return "".join(pieces)


def _comment_switch(block: Block) -> str:
    """What must stay of a keyword that is removed."""
    return block.head if block.name == "comment char" else ""


def _without_rows(block: Block) -> list[str]:
    """The comments and the empty lines of a body."""
    lines = re.findall(r".*\n", block.body)
    return [line for line in lines if line.lstrip()[:1] in ("", block.comment)]


def _empty_package(block: Block) -> str:
    kept = _without_rows(block)
    if block.name == "package":
        first_row = next((line for line, _ in block.rows()), block.line + 1)
        kept.insert(first_row - block.line - 1, joined(EMPTY_PACKAGE))
    return block.head + "".join(kept)


def _bare_pins(block: Block) -> str:
    head = block.head
    if block.name == "pin":
        head = _with_data(head, block.comment, lambda data: _PIN_HEADINGS.sub("", data))
    rows = (
        _with_data(line, block.comment, lambda data: _PIN_VALUES.sub(r"\1", data))
        for line in block.body.split("\n")
    )
    return head + "\n".join(rows)


def with_component_lines(text: str, lines: Mapping[str, Sequence[str]]) -> str:
    """An .ibs file with only the components in `lines`, each with its lines added at its end."""
    pieces = []
    component: str | None = None
    for block in scan(text):
        if block.name in COMPONENT_ENDERS:
            if component is not None and lines.get(component):
                pieces.append(_as_data(joined(lines[component]), block.comment))
            component = block.argument if block.name == "component" else None
        if component is None or component in lines:
            pieces.append(block.head + block.body)
        else:
            pieces.append(_comment_switch(block))
    return "".join(pieces)


def _as_data(text: str, comment: str) -> str:
    """`text` for a place where `comment` starts a comment, although a name may contain it."""
    if comment == "|" or comment not in text:
        return text
    return f"[Comment Char] |_char\n{text}[Comment Char] {comment}_char\n"
