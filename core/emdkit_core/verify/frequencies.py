"""Chooses the frequencies at which two circuits are compared, and says what that leaves out."""

from collections.abc import Iterable
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from emdkit_core.model.samples import (
    SAME_FREQUENCY,
    Samples,
    common_band,
    distinct,
    is_same_frequency,
)
from emdkit_core.verify.verdicts import frequency_text

FREQUENCIES = (0.0, 1e3, 1e6, 3.1e7, 3.3e8, 1.1e9, 2.3e9, 4.7e9, 9.7e9, 1.9e10)
"""Unevenly spaced, so that no delay can look the same at all of them."""
_BAND_POINTS = 100


class Choice(NamedTuple):
    frequencies: tuple[float, ...]
    is_sampled: bool = False
    """Whether Touchstone data or an approximation limits the result to these frequencies."""
    unverified: str = ""
    """Why it is not enough that the circuits agree at these frequencies."""
    interpolates: bool = False
    """Whether both circuits are sampled, but not at the same points."""


def band_points(top: float) -> tuple[float, ...]:
    """Where to check an approximation. The points are closest at the top, where it is worst."""
    rising = (top * sqrt(step / _BAND_POINTS) for step in range(1, _BAND_POINTS + 1))
    return distinct([*(hertz for hertz in FREQUENCIES if hertz < top), *rising])


def choose(
    old: list[Samples],
    new: list[Samples],
    rows: set[float],
    *,
    is_resampled: bool = False,
    up_to: float | None = None,
) -> Choice:
    """Where to compare two circuits that hold the Touchstone data `old` and `new`.

    `rows` are the frequencies of line tables. A change in one row shows only near that row.
    `is_resampled` says that `new` is `old` evaluated over a sweep, which is then the scope.
    `up_to` says that one circuit approximates the other, and only up to that frequency.
    """
    if old or new:
        return _among_samples(old, new, rows, is_resampled, inf if up_to is None else up_to)
    if up_to is None:
        return Choice(tuple(sorted(rows.union(FREQUENCIES))))
    below = (row for row in rows if row < up_to)
    return Choice(distinct([*band_points(up_to), *below]), is_sampled=True)


def _among_samples(
    old: list[Samples], new: list[Samples], rows: set[float], is_resampled: bool, up_to: float
) -> Choice:
    low, high = common_band([*old, *new])
    if low > high and not is_same_frequency(low, high):
        return Choice((), True, "its Touchstone files have no frequency range in common")
    if low > up_to:
        return Choice((), True, f"its Touchstone data starts above {frequency_text(up_to)}")
    high = min(high, up_to)

    def within_band(points: Iterable[float]) -> tuple[float, ...]:
        start, stop = low * (1 - SAME_FREQUENCY), high * (1 + SAME_FREQUENCY)
        return distinct(hertz for hertz in points if start <= hertz <= stop)

    # Data that both circuits hold is interpolated alike in both, so it needs no points.
    before, after = _points(_without(old, new)), _points(_without(new, old))
    interpolates = False
    if not before and not after:
        frequencies = within_band(_points(old) | rows)
    elif before and after and not is_resampled:
        frequencies = within_band(before | after | rows)
        interpolates = len(frequencies) > min(len(within_band(before)), len(within_band(after)))
    else:  # One side is known between the samples of the other, so those are the scope.
        frequencies = within_band(after or before)
    if not frequencies:
        return Choice((), True, "its Touchstone files have no point in their common range")
    if old and new and not is_resampled:
        return Choice(frequencies, True, _band_of_only_one(old, new), interpolates)
    return Choice(frequencies, True, "" if frequencies[-1] else "one file has no data above DC")


def _points(files: list[Samples]) -> set[float]:
    return {hertz for data in files for hertz in data.frequencies.tolist()}


def _without(files: list[Samples], others: list[Samples]) -> list[Samples]:
    return [data for data in files if not any(_is_copy(data, other) for other in others)]


def _is_copy(one: Samples, other: Samples) -> bool:
    return (
        one.impedances == other.impedances
        and np.array_equal(one.frequencies, other.frequencies)
        and np.array_equal(one.s, other.s)
    )


def _band_of_only_one(old: list[Samples], new: list[Samples]) -> str:
    """Says where only one of the circuits has data. Empty if their bands are the same."""
    (old_low, old_high), (new_low, new_high) = common_band(old), common_band(new)
    gaps = []
    if not is_same_frequency(old_low, new_low):
        which, edge = ("old", new_low) if old_low < new_low else ("new", old_low)
        gaps.append(f"only the {which} file has data below {frequency_text(edge)}")
    if not is_same_frequency(old_high, new_high):
        which, edge = ("old", new_high) if old_high > new_high else ("new", old_high)
        gaps.append(f"only the {which} file has data above {frequency_text(edge)}")
    return ", and ".join(gaps)
