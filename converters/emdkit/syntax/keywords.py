"""The one scanner for keyword files. It finds keywords, and leaves their lines unread."""

import re
from collections.abc import Iterator
from typing import NamedTuple

TEXT_KEYWORDS = ("source", "notes", "disclaimer", "copyright")
HEADER_KEYWORDS = ("ibis ver", "comment char", "file name", "file rev", "date", *TEXT_KEYWORDS)

_OPENERS = frozenset(
    (
        *HEADER_KEYWORDS,
        *("begin board description", "begin emd", "component", "define package model"),
        *("emd set", "interconnect model set"),
    )
)
_SLOPPY_INDENT = 4
# [Row] stays in the body of its matrix, which is read much faster in one piece.
_BRACKET = re.compile(r"\[(?![Rr][Oo][Ww]\])([^\][\n]{1,60})\]")
_COMMENT_CHAR = re.compile(r"\s*([!\"#$%&'()*,:;<>?@\\^`{|}~])_char", re.IGNORECASE)


class Block(NamedTuple):
    """A keyword and the text up to the next one."""

    name: str
    """In lower case, with single blanks."""
    argument: str
    line: int
    body: str
    comment: str = "|"
    head: str = ""
    """The keyword's own line as it was written."""

    @property
    def title(self) -> str:
        """The keyword for a message."""
        return self.head[self.head.find("[") : self.head.find("]") + 1] or f"[{self.name}]"

    @property
    def words(self) -> str:
        """The argument with single blanks, for a name that may have some."""
        return " ".join(self.argument.split())

    def lines(self) -> Iterator[tuple[int, str]]:
        """The number and text of each line of the body, without its comment."""
        body = self.body
        if self.comment in body:
            body = re.sub(f"{re.escape(self.comment)}.*", "", body)
        return enumerate(body.split("\n"), self.line + 1)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The number and words of each line that has any."""
        return ((line, words) for line, text in self.lines() if (words := text.split()))


def _brackets(text: str) -> Iterator[re.Match[str]]:
    # `find` crosses a long table many times faster than a pattern does.
    start = text.find("[")
    while start >= 0 and (match := _BRACKET.search(text, start)):
        yield match
        start = text.find("[", match.end())


def scan(text: str) -> list[Block]:
    """Every keyword in order, after a nameless block for what precedes the first."""
    blocks = []
    name, argument, head, comment = "", "", "", "|"
    line, start, indent, resume = 0, 0, 0, 0
    for match in _brackets(text):
        at = match.start()
        # A keyword opens its line, so only a few characters before it need a look.
        before = text[max(at - 200, 0) : at]
        lead = before[before.rfind("\n") + 1 :]
        if at < resume or (lead and not lead.isspace()):
            continue
        found = " ".join(match[1].replace("_", " ").lower().split())
        # Notes often quote keywords. There, a deeper indent means text.
        in_text = name in TEXT_KEYWORDS and len(lead) > indent
        if in_text and (len(lead) > _SLOPPY_INDENT or found not in _OPENERS):
            continue
        body = text[start : at - len(lead)]
        blocks.append(Block(name, argument, line, body, comment, head))
        line += body.count("\n") + 1
        start = resume = text.find("\n", at) + 1 or len(text)
        name, head, indent = found, text[at - len(lead) : start], len(lead)
        argument = text[match.end() : start]
        if name == "comment char" and (chosen := _COMMENT_CHAR.match(argument)):
            comment, argument = chosen[1], chosen[1] + "_char"
        else:
            argument = argument.partition(comment)[0].strip()
    blocks.append(Block(name, argument, line, text[start:], comment, head))
    return blocks
