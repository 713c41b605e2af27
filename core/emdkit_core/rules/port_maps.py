"""Finds the terminals of a model whose signal names contradict what the model joins."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from emdkit_core.diagnostics import Code, Log, listing
from emdkit_core.model.module import Model, Pin
from emdkit_core.nets.attachments import Points
from emdkit_core.rules.pieces import Pieces

_SWAPPED = "look for two swapped ports, and give connected pins the same signal name"


def check_port_map(model: Model, pins: Mapping[int, Pin], pieces: Pieces, log: Log) -> None:
    """Log where a model joins different signals. `pins` has its signal pins by terminal number."""
    signals = {number: pin.signal for number, pin in pins.items()}
    if len(set(signals.values())) < 2:
        return
    wrong = [piece for piece in pieces.conducting if len(_names(piece, signals)) > 1]
    if pieces.find_nets and _has_split_net(pieces.conducting, signals):
        reported = {number for piece in wrong for number in piece}
        wrong += filter(reported.isdisjoint, _mixed(pieces.find_nets(), signals))
    for piece in wrong:
        ends = {pins[number].signal: pins[number].address for number in piece if number in pins}
        _report(model, ends, log)


def check_rail_ports(model: Model, points: Points, pieces: Pieces, log: Log) -> None:
    """Log where copper joins the port of a rail to a part of another net."""
    if not any(each.is_rail for each in model.terminals):
        return
    terminals = {each.number: each for each in model.terminals if not each.is_ground}
    nets = {number: points.net(points.of(each)[0]) for number, each in terminals.items()}
    sizes = Counter(nets[number] for piece in pieces.copper for number in piece if number in nets)
    for piece in pieces.copper:
        members = [terminals[number] for number in piece if number in terminals]
        signals = [each for each in members if each.is_io]
        if len(signals) == len(members) or len(_names(piece, nets)) < 2:
            continue
        # A whole signal net may be tied to a rail, and a rail may be in several pieces.
        inside = Counter(nets[each.number] for each in signals or members)
        if any(count < sizes[net] for net, count in inside.items()):
            _report(model, {nets[each.number]: each.address for each in members}, log)


def _names(piece: Sequence[int], signals: Mapping[int, str]) -> Counter[str]:
    """The number of terminals of each signal in a piece."""
    return Counter(signals[number] for number in piece if number in signals)


def _has_split_net(pieces: Sequence[Sequence[int]], signals: Mapping[int, str]) -> bool:
    counts = Counter(name for piece in pieces for name in _names(piece, signals))
    return any(count > 1 for count in counts.values())


def _mixed(nets: Sequence[list[int]], signals: Mapping[int, str]) -> Iterator[list[int]]:
    """The nets with only a part of another. Two whole nets may well have a part between them."""
    sizes = Counter(signals.values())
    for net in nets:
        names = _names(net, signals)
        if len(names) > 1 and any(count < sizes[name] for name, count in names.items()):
            yield net


def _report(model: Model, ends: Mapping[str, str], log: Log) -> None:
    """`ends` has one address for each signal."""
    joined = listing(f"{address} ({signal})" for signal, address in ends.items())
    log.add(Code.NET_MISMATCH, f"{model.name} joins {joined}", model.origin, _SWAPPED)
