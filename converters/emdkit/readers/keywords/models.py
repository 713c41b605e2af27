"""One [EMD Model] or [Interconnect Model]."""

import re
from collections.abc import Container

from emdkit.readers.iss.files import attach_data, attach_if_data
from emdkit.readers.iss.netlist import Netlist
from emdkit.readers.iss.statements import PARAMETER_NAME
from emdkit.readers.keywords.keyword_file import KeywordFile
from emdkit.readers.source.session import Source
from emdkit.syntax.dialects import EMD, Dialect
from emdkit.syntax.keywords import Block
from emdkit.syntax.numbers import count, number
from emdkit.syntax.terminal_lines import parse_terminal
from emdkit_core.diagnostics import Code, Fault, counted, suggestion
from emdkit_core.model.bodies import Termination, Touchstone
from emdkit_core.model.circuit import Circuit, Value
from emdkit_core.model.module import Body, Model
from emdkit_core.model.terminals import Terminal

_SETTINGS = ("File_IBIS-ISS", "File_TS", "Unused_port_termination", "Number_of_terminals", "Param")
_SPELLING = {name.lower(): name for name in _SETTINGS}


class ModelReader:
    """Reads the subparameters and the terminal lines of one model."""

    def __init__(
        self, file: KeywordFile, block: Block, dialect: Dialect, designators: Container[str] | None
    ) -> None:
        self._has_prefixes = dialect is EMD
        self._source, self._block, self._designators = file.source, block, designators
        self._name, self._origin = file.name_of(block), file.origin_of(block)
        file.forbid_data_after_name(block)
        self._settings: dict[str, tuple[int, list[str]]] = {}
        self._arguments: list[tuple[str, Value]] = []
        self._terminals: dict[int, Terminal] = {}

    def read(self) -> Model | None:
        """The model, or None if it cannot be built. Errors go to the log."""
        log, origin = self._source.log, self._origin
        errors = log.error_count
        for line, text in self._block.lines():
            try:
                self._read_line(line, text.strip())
            except Fault as fault:
                log.record(fault, self._source.at(line))
        try:
            if log.error_count == errors:
                self._check_count()
            body = self._body()
        except Fault as fault:
            log.record(fault, origin)
            return None
        terminals = tuple(self._terminals[key] for key in sorted(self._terminals))
        return Model(self._name, terminals, body, tuple(self._arguments), origin)

    def _loose(self, message: str, line: int) -> None:
        self._source.report(Code.LOOSE_SYNTAX, message, line)

    def _read_line(self, line: int, text: str) -> None:
        if text[:1].isdigit():
            self._read_terminal(line, text.split())
        elif text:
            self._read_setting(line, text)

    def _read_setting(self, line: int, text: str) -> None:
        first = re.split(r"[\s=]", text, maxsplit=1)[0]
        name = _SPELLING.get(first.lower())
        if name is None:
            message = f"{first} is not a subparameter of a model"
            raise Fault(Code.BAD_LINE, message, help=suggestion(first, _SETTINGS))
        if first != name:
            self._loose(f"{first} must be spelled {name}", line)
        if "Number_of_terminals" in self._settings or self._terminals:
            order = "Number_of_terminals must be the last subparameter, before the terminals"
            self._loose(f"{name} comes too late: {order}", line)
        rest = text[len(first) :]
        if name == "Param":
            self._read_argument(line, rest.split(maxsplit=2))
            return
        if name in self._settings:
            raise Fault(Code.BAD_LINE, f"{name} appears twice")
        if name == "Number_of_terminals":
            if not re.match(r"\s+=\s", rest):
                self._loose("Number_of_terminals needs = with a space on each side", line)
            rest = rest.replace("=", " ", 1)
        self._settings[name] = line, rest.split()

    def _read_terminal(self, line: int, words: list[str]) -> None:
        position = count(self._source.at(line, words[0]), self._source.log)
        if position is None:
            return
        terminal = parse_terminal(position, words[1:], self._designators, self._source.at(line))
        if list(terminal.words) != words[1:]:
            self._loose(f"terminal keywords are case-sensitive: write {terminal}", line)
        elif "." in terminal.name and not terminal.designator and self._has_prefixes:
            self._loose(f"other tools read {terminal.name} as a designator and a name", line)
        if position in self._terminals:
            raise Fault(Code.TERMINAL_COUNT, f"terminal {position} appears twice")
        self._terminals[position] = terminal

    def _read_argument(self, line: int, words: list[str]) -> None:
        if len(words) != 3 or words[1].lower() != "value":
            raise Fault(Code.BAD_LINE, "this Param is incomplete", help="write Param name Value 5n")
        if words[1] != "Value":
            self._loose(f"{words[1]} must be spelled Value", line)
        self._arguments.append(read_argument(self._source, words[0], words[2], line))

    def _check_count(self) -> None:
        if "Number_of_terminals" not in self._settings:
            raise Fault(Code.INCOMPLETE, f"{self._name} has no Number_of_terminals")
        line, words = self._settings["Number_of_terminals"]
        origin = self._source.at(line, " ".join(words))
        declared = count(origin, self._source.log)
        if declared is None:
            return
        listed, highest = len(self._terminals), max(self._terminals, default=0)
        stated = f"{self._name} declares {counted(declared, 'terminal')}"
        if highest > declared:
            raise Fault(Code.TERMINAL_COUNT, f"{stated}, but has terminal {highest}", origin)
        # A Touchstone model may leave ports out, but not the last terminal, its reference.
        if (highest if "File_TS" in self._settings else listed) != declared:
            raise Fault(Code.TERMINAL_COUNT, f"{stated}, but lists {listed}", origin)

    def _body(self) -> Body:
        if ("File_TS" in self._settings) == ("File_IBIS-ISS" in self._settings):
            message = f"{self._name} needs File_IBIS-ISS or File_TS, but not both"
            raise Fault(Code.INCOMPLETE, message)
        return self._touchstone() if "File_TS" in self._settings else self._subcircuit()

    def _touchstone(self) -> Touchstone:
        source = self._source
        line, words = self._settings["File_TS"]
        if len(words) != 1 or self._arguments:
            raise Fault(Code.BAD_LINE, "File_TS takes one file, and no Param", source.at(line))
        name = attach_data(source, words[0], line)
        return Touchstone(name, source.session.samples[name].ports, self._termination())

    def _subcircuit(self) -> Circuit:
        source = self._source
        line, words = self._settings["File_IBIS-ISS"]
        if len(words) != 2:
            message = "File_IBIS-ISS needs a file name and a subcircuit name"
            raise Fault(Code.BAD_LINE, message, source.at(line))
        if unused := self._settings.get("Unused_port_termination"):
            message = "Unused_port_termination is allowed only with File_TS"
            raise Fault(Code.UNUSED_PORTS, message, source.at(unused[0]))
        reference, name = words
        netlist = Netlist.of_file(source, source.require(reference, line))
        grounded = [number for number, terminal in self._terminals.items() if terminal.is_ground]
        circuit = netlist.circuit(name, tuple(self._arguments), grounded)
        if circuit is None:
            message = f"{reference} has no subcircuit {name}"
            advice = suggestion(name, netlist.roots())
            raise Fault(Code.UNKNOWN_SUBCIRCUIT, message, source.at(line, name), advice)
        return circuit

    def _termination(self) -> Termination | None:
        if "Unused_port_termination" not in self._settings:
            return None
        line, words = self._settings["Unused_port_termination"]
        kind = words[0].capitalize() if words else ""
        if words and words[0] != kind:
            self._loose(f"{words[0]} must be spelled {kind}", line)
        if kind == "Resistance" and len(words) == 2:
            return number(self._source.at(line, words[1]), self._source.log)
        if kind in ("Open", "Reference") and len(words) == 1:
            return "open" if kind == "Open" else "reference"
        message = "Unused_port_termination must be Open, Reference or Resistance"
        advice = "write Open, Reference, or Resistance and a value"
        raise Fault(Code.BAD_LINE, message, self._source.at(line), advice)


def read_argument(source: Source, name: str, word: str, line: int) -> tuple[str, Value]:
    """A parameter for a subcircuit: an IBIS number, or a string in double quotes."""
    if not PARAMETER_NAME.fullmatch(name):
        raise Fault(Code.BAD_LINE, f"{name} is not a valid parameter name", source.at(line, name))
    if not word.startswith('"'):
        return name, number(source.at(line, word), source.log)
    if not re.fullmatch(r'"[!#-&(-{}~]*"', word):
        advice = "put double quotes around a string, with no space, quote or | inside"
        raise Fault(Code.BAD_LINE, f"{word} is not a valid string", source.at(line, word), advice)
    return name, attach_if_data(source, word[1:-1], line)
