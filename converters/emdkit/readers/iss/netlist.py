"""Builds each subcircuit of an IBIS-ISS file, with everything that it needs from the file."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from weakref import finalize

from attrs import evolve

from emdkit.readers.iss.elements import parse_element
from emdkit.readers.iss.files import attach_data, text_with_files, with_file, with_files
from emdkit.readers.iss.includes import statements
from emdkit.readers.iss.nodes import (
    check_grounded,
    ground_terminals,
    shorts,
    with_ordinary_terminals,
)
from emdkit.readers.iss.scopes import Scope, ScopeParser
from emdkit.readers.iss.shadowing import Shadowing
from emdkit.readers.iss.statements import Statement
from emdkit.readers.source.session import Source
from emdkit_core.circuits.expressions import names_in
from emdkit_core.diagnostics import Code, Fault
from emdkit_core.model.circuit import Circuit, Element, Instance, NPort, Parameters, Verbatim
from emdkit_core.unique_names import Namespace

_BRACES = re.compile(r"""\{([^{}'"]*)\}""")
_CALL = re.compile(r"(\w+)\s*\(")
_WORD = re.compile(r"[^\s,=()'\"]+")


class Netlist:
    def __init__(self, source: Source, given: Iterable[Statement] | None = None) -> None:
        """The subcircuits of `source`, or of some statements that are `given` for it."""
        self._log = source.log
        parsed = ScopeParser(statements(source) if given is None else given, source.log)
        self._file, self._scopes = parsed.file, parsed.subcircuits
        # Scopes refer to each other. Without this, their statements would outlive the netlist.
        finalize(self, self._file.children.clear)
        # Nested subcircuits move to the top level, so they are renamed if their name is taken.
        names = Namespace(self._file.children, ignore_case=True, limit=1024)
        for scope in self._scopes:
            if scope.parent is not self._file:
                scope.name = names.claim(scope.name)
        self._redefined = {
            name for name in self._file.constants if any(s.declares(name) for s in self._scopes)
        }
        self._by_name = {scope.name.lower(): scope for scope in self._scopes}
        self._shadowing = Shadowing(self._file, self._by_name, self._log)
        self._circuits = {scope.name.lower(): self._build(scope) for scope in self._scopes}

    @classmethod
    def of_file(cls, source: Source, path: Path) -> "Netlist":
        return source.session.once(lambda path: cls(source.session.open(path)), path, cls)

    def roots(self) -> list[str]:
        """The subcircuits that no other one calls."""
        called = {name for circuit in self._circuits.values() for name in _callees(circuit)}
        return [scope.name for key, scope in self._file.children.items() if key not in called]

    @property
    def is_empty(self) -> bool:
        return not self._scopes

    def terminals(self, name: str) -> tuple[str, ...]:
        """The nodes of a subcircuit's terminals, as the file writes them."""
        return self._circuits[name.lower()].nodes

    def ground_terminals(self, name: str) -> list[int]:
        """The numbers of a subcircuit's terminals that must be tied to ground."""
        return ground_terminals(self._circuits[name.lower()].nodes)

    def circuit(
        self, name: str, arguments: Parameters = (), grounded: Collection[int] = ()
    ) -> Circuit | None:
        """A top-level subcircuit, with all the subcircuits that it calls.

        Its model gives it `arguments`, and ties the terminals with the numbers `grounded` to A_gnd.
        """
        own = self._file.children.get(name.lower())
        if own is None:
            return None
        top = self._circuits[name.lower()]
        if all(number in grounded for number in self.ground_terminals(name)):
            top = self._legal(name.lower())  # If not, the rules refuse the terminal.
        called = self._called_by(top)
        if called:
            top = evolve(top, subcircuits=tuple(map(self._legal, sorted(called))))
        if self._redefined:
            # Set a redefined name only in the outermost circuit, so that the nearest value wins.
            scopes = [scope for scope in self._scopes if scope.name.lower() in called]
            users = [statement for scope in (own, *scopes) for statement in scope.statements()]
            top = evolve(top, constants=self._constants(own, users, ()))
        self._shadowing.check(top, arguments)
        return top

    def _legal(self, key: str) -> Circuit:
        return with_ordinary_terminals(self._circuits[key], self._by_name[key], self._log)

    def _called_by(self, top: Circuit) -> set[str]:
        called, pending = set(), [top]
        while pending:
            for callee in _callees(pending.pop()):
                if callee not in called and callee in self._circuits:
                    called.add(callee)
                    pending.append(self._circuits[callee])
        return called

    def _build(self, scope: Scope) -> Circuit:
        header = scope.header
        assert header is not None
        elements: list[Element] = []
        cards: dict[str, Verbatim] = {}
        for statement in scope.elements:
            try:
                element = _element(statement, scope)
                elements.append(element or self._as_text(statement, scope, cards))
            except Fault as fault:
                self._log.record(fault, statement.origin)
        elements += (*shorts(scope), *cards.values())
        try:
            parameters = with_files(header, header.parameters())
            constants = self._constants(scope, scope.statements(), self._redefined)
        except Fault as fault:
            self._log.record(fault, header.origin)
            parameters = constants = ()
        nodes, origin = tuple(scope.terminals), header.origin._replace(word=scope.name)
        return Circuit(scope.name, nodes, tuple(elements), parameters, constants, origin=origin)

    def _as_text(self, statement: Statement, scope: Scope, cards: dict[str, Verbatim]) -> Element:
        """Keep a statement as text, and add the models and functions that it uses to `cards`."""
        name = statement.words[0]
        if name[0] in "Xx":
            raise statement.fault("has a multiplier or a user function, which is not supported")
        self._log.add(Code.CARRIED_VERBATIM, f"{name} is not interpreted", statement.origin)
        pending = [statement]
        while pending:
            for word in _WORD.findall(pending.pop().text.lower()):
                if word not in cards and (card := scope.card(word)):
                    cards[word] = _verbatim(card, f"{card.words[0].lower()} {word}")
                    pending.append(card)
        return _verbatim(statement, name)

    def _constants(self, scope: Scope, users: list[Statement], skip: Collection[str]) -> Parameters:
        """The global `.param`s that `users` need, followed by the subcircuit's own."""
        shared, needed = self._file.constants, set[str]()
        pending = users if shared else []
        while pending:
            for name in set(names_in(pending.pop().text)) - needed:
                needed.add(name)
                if card := scope.card(name):
                    pending.append(card)
                if name in shared and not scope.declares(name):
                    pending.append(shared[name].statement)
        needed.difference_update(skip)
        chosen = [shared[name] for name in shared if name in needed and not scope.declares(name)]
        chosen += scope.constants.values()
        return tuple((c.name, with_file(c.statement, c.value)) for c in chosen)


def _element(statement: Statement, scope: Scope) -> Element | None:
    """The element with its subcircuit or file looked up, or None if it must be kept as text."""
    if "(" in statement.text and any(map(scope.card, _CALL.findall(statement.text))):
        return None
    element = parse_element(statement, scope.card)
    if isinstance(element, Instance):
        key = element.circuit.lower()
        callee = next((s.children[key] for s in scope.outward() if key in s.children), None)
        if callee is None:
            raise Fault(Code.UNKNOWN_SUBCIRCUIT, f"subcircuit {element.circuit} is not defined")
        if "m" in statement.options() and callee.declares("m"):
            return None  # M is a multiplier to some simulators, and the parameter to others.
        check_grounded(element, callee.terminals)
        arguments = with_files(statement, element.arguments)
        return evolve(element, circuit=callee.name, arguments=arguments)
    if isinstance(element, NPort) and isinstance(element.file, str):
        card = scope.card(element.model) or statement
        return evolve(element, file=attach_data(card.source, element.file, card.origin.line))
    return element


def _callees(circuit: Circuit) -> Iterator[str]:
    return (each.circuit.lower() for each in circuit.elements if isinstance(each, Instance))


def _verbatim(statement: Statement, name: str) -> Verbatim:
    # IBIS-ISS puts an expression in quotes, where other dialects use braces.
    text = _BRACES.sub(r"'\1'", text_with_files(statement))
    return Verbatim(name, (), text, origin=statement.origin)
