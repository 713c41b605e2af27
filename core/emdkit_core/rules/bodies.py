"""Chooses the rules for a model's body. The rules for routes are here too."""

from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault, Log
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.bodies import Branch, Matrices, Route, Section, Tap, Touchstone, Trace
from emdkit_core.model.document import Document
from emdkit_core.model.module import Model
from emdkit_core.rules.pieces import Pieces

_HUGE = 1e30


def check_body(model: Model, document: Document, log: Log) -> Pieces | None:
    """Log what is wrong with the body. Returns how its terminals are connected, if known."""
    body = model.body
    try:
        if isinstance(body, Route):
            return _check_route(model, body)
        if isinstance(body, Matrices):
            from emdkit_core.rules.matrices import check_matrices

            return check_matrices(model, body, log)
        from emdkit_core.rules.circuits import check_circuit, check_samples
        from emdkit_core.rules.elements import check_writable

        if isinstance(body, Touchstone):
            from emdkit_core.rules.measured_pieces import pieces_of_samples

            check_samples(body.file, document, model.origin, log)
            return pieces_of_samples(model, document.samples[body.file])
        check_writable(model, body)
        return check_circuit(model, body, document, log)
    except Fault as fault:
        log.record(fault, model.origin)
        return None


def _check_route(model: Model, route: Route) -> Pieces:
    pieces = [_check_trace(model, trace) for trace in route.traces]
    if len(pieces) > 1:
        joined: DisjointSets[int] = DisjointSets()
        for taps in pieces:
            joined.join_all(taps)
        pieces = joined.partition(terminal.number for terminal in model.terminals)
    return Pieces(pieces, pieces)


def _check_trace(model: Model, trace: Trace) -> list[int]:
    """Returns the numbers of the signal terminals on the trace."""
    name, depth, taps = model.name, 0, []
    for step in trace.steps:
        if type(step) is Section:
            if not (
                0 <= step.length < _HUGE
                and 0 <= step.resistance < _HUGE
                and 0 <= step.inductance < _HUGE
                and 0 <= step.capacitance < _HUGE
            ):
                raise Fault(Code.BAD_SECTION, f"a value in {name} is negative or too large")
        elif type(step) is Tap:
            if not 0 < step.terminal <= len(model.terminals):
                raise Fault(Code.TERMINAL_COUNT, f"{name} has no terminal {step.terminal}")
            if model.terminals[step.terminal - 1].is_io:
                taps.append(step.terminal)
        else:
            depth += 1 if step is Branch.FORK else -1
            if depth < 0:
                raise Fault(Code.STRAY_ENDFORK, f"{name} has an Endfork without a Fork")
            if depth > limits.FORK_DEPTH:
                raise Fault(Code.LIMIT_EXCEEDED, limits.FORKS_TOO_DEEP)
    if depth:
        raise Fault(Code.UNCLOSED_FORK, f"a Fork in {name} has no Endfork")
    return taps
