"""Walks a [Path Description], and cuts it into pieces where it goes through a series part."""

from typing import NamedTuple

from emdkit.readers.ebd.board import Address, Board
from emdkit.syntax.keywords import Block
from emdkit.syntax.sections import Word, parse_items
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault
from emdkit_core.model.bodies import Branch, Section, Step, Tap

_UNNUMBERED = Tap(0)
_NO_CONNECT = object()


class Piece:
    """A whole path, or the stretch of it between series parts. It belongs to one net."""

    def __init__(self, path: Block, before: "Piece | None" = None, series_part: str = "") -> None:
        self.path = path
        self.before, self.series_part = before, series_part
        """If it starts at a series part: the piece on the other side, and the designator."""
        self.steps: list[Step] = []
        self.taps: dict[int, Address] = {}
        """The pin at each index of `steps` that is a Tap. It gets its number with the net."""


def read_path(board: Board, path: Block) -> list[Piece]:
    return _PathWalker(board, path).walk()


class _Fork(NamedTuple):
    """The state of the walker at a Fork, which it returns to at the Endfork."""

    line: int
    piece: Piece
    joined: list[Address]
    end_count: int
    has_used_branch: bool


class _PathWalker:
    def __init__(self, board: Board, path: Block) -> None:
        self._board, self._path, self._report = board, path, board.source.report
        self._piece = Piece(path)
        self._pieces = [self._piece]
        self._forks: list[_Fork] = []
        self._joined: list[Address] = []
        """The pins at the current point, with no R or L between them."""
        self._end_count = 0
        """The number of Pin, Node and NC lines so far."""
        self._has_used_branch = False
        """Whether a branch from the current point has reached a Pin, a Node or NC."""

    def walk(self) -> list[Piece]:
        source, name = self._board.source, self._path.argument
        previous: object = None
        for line, item in parse_items(self._path.lines(), source.file, source.log):
            if previous is None and (type(item) is not Word or item.keyword != "pin"):
                self._report(Code.BAD_PATH, f"path {name} does not start with Pin", line)
            elif previous is _NO_CONNECT and item is not Branch.END:
                self._report(Code.BAD_PATH, f"path {name} continues after NC", line)
            if type(item) is Section:
                self._piece.steps.append(item)
                if item.resistance or item.inductance:
                    self._joined, self._has_used_branch = [], False
                previous = item
            elif type(item) is Word:
                previous = self._read_word(item, previous, line)
            else:
                self._read_branch(item is Branch.FORK, line)
                previous = item
        if previous is None:
            self._report(Code.BAD_PATH, f"path {name} is empty", self._path.line)
        message = f"Fork in path {name} has no Endfork"
        for fork in self._forks:
            self._report(Code.UNCLOSED_FORK, message, fork.line, "Fork")
        return self._pieces

    def _read_branch(self, is_fork: bool, line: int) -> None:
        if is_fork:
            if len(self._forks) == limits.FORK_DEPTH:
                raise Fault(Code.LIMIT_EXCEEDED, limits.FORKS_TOO_DEEP, self._board.source.at(line))
            self._piece.steps.append(Branch.FORK)
            fork = _Fork(line, self._piece, self._joined, self._end_count, self._has_used_branch)
            self._forks.append(fork)
        elif self._forks:
            fork = self._forks.pop()
            self._piece, self._joined = fork.piece, fork.joined
            self._has_used_branch = fork.has_used_branch or self._end_count > fork.end_count
            self._piece.steps.append(Branch.END)
        else:
            message = f"Endfork in path {self._path.argument} has no Fork"
            self._report(Code.STRAY_ENDFORK, message, line)

    def _read_word(self, word: Word, previous: object, line: int) -> object:
        """Read a Pin, Node or NC line. Returns the word, or _NO_CONNECT if it means NC."""
        self._end_count += 1
        is_listed_pin = word.keyword == "pin" and word.name in self._board.pins
        if word.name.upper() == "NC" and not is_listed_pin:
            if word.keyword:
                self._report(Code.LOOSE_SYNTAX, f"{word.keyword.title()} NC was read as NC", line)
            return _NO_CONNECT
        if address := self._board.address_of(word, line):
            if previous is Branch.END and not self._has_used_branch and word.keyword == "node":
                message = f"{word.name} is at the start of the fork, so the branches are left open"
                self._report(Code.DANGLING_BRANCHES, message, line, word.name)
            self._add_pin(address, line, follows_pin=type(previous) is Word)
        return word

    def _add_pin(self, address: Address, line: int, *, follows_pin: bool) -> None:
        if self._joined and address.designator:
            if follows_pin and self._board.passes_through(self._joined[-1], address, line):
                self._piece = Piece(self._path, self._piece, address.designator)
                self._pieces.append(self._piece)
                self._joined = []
            else:
                self._board.check_short(self._joined, address, line)
        self._joined.append(address)
        self._piece.taps[len(self._piece.steps)] = address
        self._piece.steps.append(_UNNUMBERED)
