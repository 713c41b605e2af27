"""Evaluates the models of a sampled export over `--freq`, and checks between its points."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from emdkit.options import MOST_POINTS, Sweep, frequencies_of
from emdkit.writers.common.output import Output
from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault, counted
from emdkit_core.model.document import Document
from emdkit_core.model.samples import Complex
from emdkit_core.quantities import rounded, scaled
from emdkit_core.solver.bands import KnownBand
from emdkit_core.solver.sampling import Sampling
from emdkit_core.solver.single_model import Measured, SeparateModels

_BYTES_PER_ENTRY = 46


def sampled(
    models: Sequence[Measured], document: Document, output: Output, ohms: float
) -> tuple[list[float], Iterator[Complex]]:
    """The frequencies, which all the models share, and the S-parameters of each model in turn.

    `ohms` is their reference impedance.
    """
    sweep, is_given = output.options.freq, output.options.freq_is_given
    frequencies = frequencies_of(sweep)
    if not models:
        return frequencies, iter(())
    port_counts = [len(ports) for _, ports in models]
    solver = SeparateModels(models, document.samples, ohms)
    known = solver.known_band()
    if not is_given:
        frequencies = _within_data(frequencies, known, solver, output)
    most_points = _most_points(port_counts, len(frequencies))
    sampling = Sampling(solver.entries, frequencies, also_check=known.points)
    if not is_given:
        sampling.refine(most_points)
    frequencies, values = sampling.frequencies, sampling.values
    if gap := sampling.worst:
        name, place = solver.model_of(gap.entry).name, rounded(gap.hertz, "Hz")
        message = f"model {name} is off by {gap.error:.2g} in S between its points, at {place}"
        advice = _finer_sweep(sampling, sweep, most_points) if is_given else None
        output.log.add(Code.COARSE_SWEEP, message, help=advice)
    return frequencies, (solver.scattering(index, values) for index in range(len(models)))


def _within_data(
    default: list[float], known: KnownBand, solver: SeparateModels, output: Output
) -> list[float]:
    """The default sweep, unless it leaves the band of some data. Then the data's own points.

    Data that only gets another reference impedance always keeps its points.
    """
    if known.covers(default) and not (known.points and output.options.z0):
        return default
    own = known.own_sweep(default)
    if not own:
        message = "the data of the models has no frequency range in common"
        raise Fault(Code.CANNOT_EXPRESS, message, help="choose fewer models with --group or --pins")
    is_known_elsewhere = not (known.covers(default) or solver.are_all_sampled())
    if is_known_elsewhere or not known.covers(known.points):
        band = f"{rounded(own[0], 'Hz')} to {rounded(own[-1], 'Hz')}"
        message = f"only {band} is written, the range in which all models are known"
        advice = "--pins exports some nets alone, over their own range"
        output.log.add(Code.NOT_CARRIED, message, help=advice)
    return own


def _most_points(port_counts: list[int], wanted: int) -> int:
    """How many points the export may have. Raises Fault if that is less than `wanted`."""
    per_point = sum(count**2 for count in port_counts) * _BYTES_PER_ENTRY
    if (size := per_point * wanted) > limits.FILE_BYTES:
        models = f"models of up to {counted(max(port_counts), 'port')}"
        sizes = f"{size >> 20:,} MB as Touchstone; the limit is {limits.FILE_BYTES >> 20} MB"
        raise Fault(Code.TOO_MANY_PORTS, f"{models} would take {sizes}")
    return min(limits.FILE_BYTES // per_point, MOST_POINTS)


def _finer_sweep(sampling: Sampling, sweep: Sweep, most_points: int) -> str:
    """Advice that names an even sweep with the smallest step that `sampling` turns out to need."""
    start, stop, _ = sweep
    sampling.refine(most_points, least_step=(stop - start) / (most_points - 1))
    if sampling.worst:
        return (
            f"even {most_points:,} points may be too few; choose a narrower band, "
            "or leave out --freq to get more points only where they are needed"
        )
    step = min(high - low for low, high in pairwise(sampling.frequencies))
    return f"use --freq {scaled(start)}:{scaled(stop)}:{round((stop - start) / step) + 1}"
