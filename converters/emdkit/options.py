"""What a conversion is asked to do. Any change makes a rerun convert again."""

import os
from collections.abc import Iterable
from copy import copy
from math import isfinite

from attrs import field, frozen

from emdkit.formats import format_named, formats
from emdkit_core.diagnostics import UsageError
from emdkit_core.model.fields import typed
from emdkit_core.quantities import METRES, TOLERANCE

IBIS_VERSIONS = ("7.1", "7.2")
MOST_POINTS = 100_000
THROUGH_WORDS = ("modules", "packages", "passives")
_LEAST_Z0, _MOST_Z0 = 1e-3, 1e6
"""Further from 50 ohm, S-parameters lose the digits that the proof needs."""

Sweep = tuple[float, float, int]
"""Start and stop in hertz, and the number of evenly spaced points."""
DEFAULT_SWEEP: Sweep = (0.0, 10e9, 201)
Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def names(value: str | Iterable[str]) -> tuple[str, ...]:
    """Names from a list, or from a text with commas."""
    listed = value.split(",") if isinstance(value, str) else value
    return tuple(name.strip() for name in listed if name.strip())


def path_names(value: Folders) -> tuple[str, ...]:
    """One path or several, each once."""
    listed = [value] if isinstance(value, str | os.PathLike) else value
    return tuple(dict.fromkeys(os.fspath(each) for each in listed))


def through_words(value: str | Iterable[str]) -> tuple[str, ...]:
    """What `--through` brings into the circuit, sorted, and with `all` spelled out."""
    words = set(names(value))
    if unknown := sorted(words - {"all", *THROUGH_WORDS}):
        raise UsageError(f"--through takes passives, modules, packages or all, not {unknown[0]!r}")
    return THROUGH_WORDS if "all" in words else tuple(sorted(words))


def sweep(value: str | Sweep | None) -> Sweep:
    """A sweep from a tuple, or from a text such as `10M:20G:401`. None gives the default."""
    if value is None or value is DEFAULT_SWEEP:
        return DEFAULT_SWEEP
    from emdkit.syntax.numbers import quantity

    try:
        start, stop, points = value.split(":") if isinstance(value, str) else value
        low, high, count = quantity(str(start)), quantity(str(stop)), int(points)
    except ValueError:
        raise UsageError(f"{value!r} is not START:STOP:POINTS, such as 10M:20G:401") from None
    if not (0 <= low <= high and 0 < count <= MOST_POINTS and (low == high) == (count == 1)):
        raise UsageError(f"a sweep needs 0 <= START < STOP and 2 to {MOST_POINTS:,} points")
    return low, high, count


def frequencies_of(value: Sweep) -> list[float]:
    start, stop, points = value
    return [start + (stop - start) * index / max(points - 1, 1) for index in range(points)]


@frozen(kw_only=True, field_transformer=typed)
class Options:
    """The keywords of `write`, `convert` and `convert_all`, each named after its flag."""

    to: str = "emd"
    verify: bool = False
    tolerance: float = TOLERANCE
    tolerance_stays: bool = field(init=False)
    """Not a keyword. The usual tolerance was given, so an approximate export gets no wider one."""
    ems: bool = False
    ibis_version: str = "7.2"
    reference: str | None = None
    length_unit: str | None = None
    component: str | None = None
    group: str | None = None
    freq: Sweep = field(default=DEFAULT_SWEEP, converter=sweep)
    freq_is_given: bool = field(init=False)
    """Not a keyword. A writer may add points to the default sweep, but not to a given one."""
    pins: tuple[str, ...] = field(default=(), converter=names)
    through: tuple[str, ...] = field(default=(), converter=through_words)
    z0: float | None = None
    exact_lines: bool = False
    report: bool = False
    strict: bool = False
    part_folders: tuple[str, ...] = field(default=(), converter=path_names)
    """The flag is `--parts`. As a keyword, `parts` has another meaning in `wrap`."""

    @tolerance_stays.default
    def _tolerance_stays(self) -> bool:
        return given_tolerance(self.tolerance) == TOLERANCE

    @property
    def given_tolerance(self) -> float | None:
        return self.tolerance if self.tolerance_stays or self.tolerance != TOLERANCE else None

    @freq_is_given.default
    def _freq_is_given(self) -> bool:
        # By identity, since a user may give the same numbers as the default.
        return self.freq is not DEFAULT_SWEEP

    def __attrs_post_init__(self) -> None:
        target = format_named(self.to)
        check_tolerance(self.tolerance)
        if self.ibis_version not in IBIS_VERSIONS:
            raise UsageError(f"the IBIS version must be {' or '.join(IBIS_VERSIONS)}")
        if self.length_unit not in (None, *METRES):
            raise UsageError(f"the length unit must be one of {', '.join(METRES)}")
        if self.z0 is not None:
            check_z0(self.z0)
        if self.verify and "circuits" in target.lacks:
            raise UsageError(f"--verify does not work with --to {self.to}, which holds no circuit")
        for option in ("pins", "ems", "z0", "exact_lines"):
            if getattr(self, option) and option not in target.options:
                takers = (each.name for each in formats() if each.writer and option in each.options)
                flag = option.replace("_", "-")
                raise UsageError(f"--{flag} works only with --to {' or '.join(takers)}")

    def with_pins(self, pins: tuple[str, ...]) -> "Options":
        # `evolve` would work out `freq_is_given` again, which is wrong in a worker's copy.
        options = copy(self)
        object.__setattr__(options, "pins", pins)
        return options


def check_z0(ohms: float) -> None:
    if not _LEAST_Z0 <= ohms <= _MOST_Z0:
        raise UsageError(f"z0 must be from {_LEAST_Z0:g} to {_MOST_Z0:,.0f} ohm")


def given_tolerance(tolerance: float) -> float | None:
    """None for the default. It is known by identity, since a user may give the same number."""
    return None if tolerance is TOLERANCE else tolerance


def check_tolerance(tolerance: float) -> None:
    if not (isfinite(tolerance) and tolerance >= 0):
        raise UsageError("the tolerance must be a finite number, zero or more")
