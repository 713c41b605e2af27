"""Rational fits, by scikit-rf, of what SPICE has no element for."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from attrs import evolve
from skrf import Frequency, Network
from skrf.vectorFitting import VectorFitting

from emdkit.options import frequencies_of
from emdkit.writers.output import Output
from emdkit_core.circuit import Circuit, IdealLine, LossyLine, NPort
from emdkit_core.codes import Code
from emdkit_core.diagnostics import Fault
from emdkit_core.model import Document, Model
from emdkit_core.quantities import rounded
from emdkit_core.solver.alone import scattering_of
from emdkit_core.terminals import Terminal, TerminalKind

MOST_PORTS = 32
FEWEST_POINTS = 10

_TARGET_ERROR = 1e-3


def fitted_subcircuit(
    element: LossyLine | IdealLine | NPort,
    name: str,
    subject: str,
    document: Document,
    output: Output,
) -> list[str]:
    """The lines of a subcircuit whose nodes are each port's own and its reference."""
    network = _sampled(element, document, frequencies_of(output.options.freq))
    if network.nports > MOST_PORTS or len(network.f) < FEWEST_POINTS:
        advice = f"a fit takes {FEWEST_POINTS} frequencies or more, and {MOST_PORTS} ports at most"
        raise Fault(Code.CANNOT_EXPRESS, f"{subject} cannot be fitted", element.origin, advice)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            fit, is_passive = _fit(network)
            error = _error(fit, network)
    except (ArithmeticError, ValueError, RuntimeError, IndexError) as failure:
        raise Fault(
            Code.CANNOT_EXPRESS, f"{subject} cannot be fitted: {failure}", element.origin
        ) from None

    band = f"{rounded(float(network.f[0]), 'Hz')} to {rounded(float(network.f[-1]), 'Hz')}"
    verdict = f"is a rational fit whose S is off by at most {error:.2g} from {band}"
    verdict += "" if is_passive else "; it is not passive at all frequencies"
    output.log.add(Code.FITTED_MODEL, f"{subject} {verdict}", element.origin)
    with TemporaryDirectory() as folder:
        path = Path(folder, "fit.sp")
        fit.write_spice_subcircuit_s(str(path), fitted_model_name=name, create_reference_pins=True)
        statements = [
            line for line in path.read_text().splitlines() if line.strip() and line[0] != "*"
        ]
    return [f"* {name} {verdict}", *statements]


def _sampled(
    element: LossyLine | IdealLine | NPort, document: Document, frequencies: list[float]
) -> Any:
    if isinstance(element, NPort):
        data = document.samples[str(element.file)]
        return Network(
            frequency=Frequency.from_f(data.frequencies, unit="Hz"),
            s=data.s,
            z0=np.tile(data.impedances, (len(data.s), 1)),
        )
    count = len(element.nodes) - 2
    ports = [f"p{number}" for number in range(1, count + 1)]
    nodes = (*ports[: count // 2], "ref", *ports[count // 2 :], "ref")
    terminals = [
        Terminal(number, TerminalKind.PIN_IO, port) for number, port in enumerate(ports, 1)
    ]
    circuit = Circuit("line", (*ports, "ref"), (evolve(element, nodes=nodes),))
    model = Model("line", (*terminals, Terminal(count + 1, TerminalKind.A_GND)), circuit)
    s = scattering_of(model, range(1, count + 1), {}, frequencies)
    return Network(frequency=Frequency.from_f(frequencies, unit="Hz"), s=s, z0=50)


def _fit(network: Any) -> tuple[Any, bool]:
    """The fit, made passive if that costs little accuracy, and whether it is passive."""
    fit = VectorFitting(network)
    fit.auto_fit(target_error=_TARGET_ERROR, model_order_max=min(200, len(network.f)))
    if fit.is_passive():
        return fit, True
    error = _error(fit, network)
    unchanged = fit.residues.copy(), fit.constant_coeff.copy()
    try:
        fit.passivity_enforce()
        if fit.is_passive() and _error(fit, network) <= max(2 * error, 5 * _TARGET_ERROR):
            return fit, True
    except (ArithmeticError, ValueError, RuntimeError):
        pass
    fit.residues, fit.constant_coeff = unchanged
    return fit, False


def _error(fit: Any, network: Any) -> float:
    return max(
        float(np.abs(fit.get_model_response(i, j, network.f) - network.s[:, i, j]).max())
        for i in range(network.nports)
        for j in range(network.nports)
    )
