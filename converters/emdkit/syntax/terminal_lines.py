"""The words of a terminal line, which EMD, .ims, YAML and the comments of a netlist all use."""

from collections.abc import Container, Sequence

from emdkit_core.diagnostics import Code, Fault, Origin, suggestion
from emdkit_core.model.terminals import EVERY_DESIGNATOR, Qualifier, Terminal, TerminalKind

_KINDS = {kind.value.lower(): kind for kind in TerminalKind}
_QUALIFIERS = {qualifier.value: qualifier for qualifier in Qualifier}


def split_address(address: str, designators: Container[str] | None) -> tuple[str, str]:
    """Split into designator and name. Both may contain dots, so known designators decide where."""
    dot = address.find(".")
    while dot > 0:
        head = address[:dot]
        if designators is None or head in designators or head == EVERY_DESIGNATOR:
            return head, address[dot + 1 :]
        dot = address.find(".", dot + 1)
    return "", address


def parse_terminal(
    number: int, words: Sequence[str], designators: Container[str] | None, origin: Origin
) -> Terminal:
    """Parse the words that follow a terminal's number, in upper or lower case."""

    def fault(word: str, problem: str, advice: str | None = None) -> Fault:
        return Fault(Code.BAD_TERMINAL, problem, origin._replace(word=word), advice)

    first, *rest = words or [""]
    kind = _KINDS.get(first.lower())
    if kind is None:
        advice = suggestion(first, (each.value for each in TerminalKind))
        raise fault(first, f"{first or 'an empty word'} is not a terminal type", advice)
    if kind is TerminalKind.A_GND:
        if rest:
            raise fault(rest[0], "nothing may follow A_gnd")
        return Terminal(number, kind, origin=origin._replace(word=first))
    if len(rest) < 2:
        raise fault(first, f"{first} needs a qualifier and a name, such as pin_name A1")
    qualifier, address, *flags = rest
    if qualifier.lower() not in _QUALIFIERS:
        advice = suggestion(qualifier, _QUALIFIERS)
        raise fault(qualifier, f"{qualifier} is not a terminal qualifier", advice)
    if flags and [flag.lower() for flag in flags] != ["aggressor_only"]:
        raise fault(flags[-1], f"only Aggressor_Only may follow {address}")
    designator, name = split_address(address, designators)
    known_qualifier = _QUALIFIERS[qualifier.lower()]
    place = Origin(origin.file, origin.line, address)
    return Terminal(number, kind, name, designator, known_qualifier, bool(flags), place)
