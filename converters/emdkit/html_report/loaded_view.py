"""The loaded view: a step into each net, with its packages, receivers and terminators in place."""

from collections.abc import Collection
from math import inf, tau
from typing import Any, NamedTuple

import numpy as np

from emdkit.html_report.below_band import ANCHORS, continued, reaches_dc
from emdkit.html_report.curves import packed
from emdkit.html_report.differential_pairs import differential_pairs
from emdkit.html_report.net_drawing import four_digits
from emdkit.html_report.receivers import Receivers
from emdkit.html_report.step_response import TOP_TIMES_RISE, Response, Step, crossing
from emdkit.html_report.survey import Survey
from emdkit_core.diagnostics import Fault
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module
from emdkit_core.model.samples import Complex, Real
from emdkit_core.quantities import rounded

RISE = 200e-12
MOST_CURVES = 24

_ERROR = 0.005
"""In volts. A net with a larger error is solved again, over a longer time."""
_PERIODS = (1, 2, 4)
_MOST_FREQUENCIES = 250
"""For the first period. A net that is too long for them gets a slower edge."""
_LEAST_SWING = 0.05
_SETTLED = 0.02
_MOST_POINTS = 150
_PROBE_HERTZ = 10e6
_MOST_TURNS = 0.125
"""Of the phase at a die, below the band of sampled data. An echo turns twice as far."""


class _Levels(NamedTuple):
    """The DC volts at the ports of a net."""

    before: Real
    swings: Real
    """How far the step moves them."""


class LoadedView:
    """The step responses of a module whose passives, modules and packages are in its circuit."""

    def __init__(self, module: Module, document: Document, drivers: Collection[str]) -> None:
        self._receivers = Receivers(module)
        self._survey = Survey(module, document, drivers, self._receivers.load)
        pairs = differential_pairs(module, self._survey)
        self._partners = {name: pair.other(name) for name, pair in pairs.items()}
        self._low, self._high = self._survey.band()

    def responses(self, longest_path: float) -> dict[str, dict[str, Any]]:
        """The data of each net that reaches a die, by its driven point."""
        nets = self._survey.nets
        names = [name for name in nets if self._ports(name)[1:]]
        delay = max(longest_path, self._loaded_delay(names))
        damped = [name for name in names if self._can_be_damped(name)]
        sampled = [name for name in names if not self._can_be_damped(name)]
        found: dict[str, dict[str, Any]]
        if self._low * delay > _MOST_TURNS or not reaches_dc(self._low, self._high):
            problem = f"its data starts at {rounded(self._low, 'Hz')}, which is too high for a step"
            found = {name: {"problem": problem} for name in sampled}
        else:
            found = self._step_until_settled(sampled, delay, is_damped=False)
        found |= self._step_until_settled(damped, delay, is_damped=True)
        found |= {name: {"problem": reason} for name in names if (reason := self._problem(name))}
        return {nets[name].ports[0]: data for name, data in found.items()}

    def _ports(self, name: str) -> list[str]:
        """The driven pin, and then the dies."""
        driven, *others = self._survey.nets[name].ports
        return [driven, *filter(self._receivers.is_die, others)]

    def _solve(self, names: Collection[str], frequencies: Real, damping: float = 0.0) -> list[str]:
        """Drive these nets and their partners. Returns the nets that could be solved."""
        survey = self._survey
        partners = {name: self._partners[name] for name in names if name in self._partners}
        watched: dict[str, list[str]] = {}
        for name, partner in partners.items():
            watched.setdefault(partner, []).extend(survey.nets[name].ports)
        survey.solve(frequencies, watched, {*names, *partners.values()}, damping)
        return [name for name in names if not self._problem(name)]

    def _problem(self, name: str) -> str:
        problems = self._survey.problems
        return problems.get(name) or problems.get(self._partners.get(name, name), "")

    def _gains(self, name: str, source: str) -> Complex:
        """The volts at the driven pin and the dies of a net, per volt at the source of a net."""
        waves = np.array([self._survey.wave(source, port) for port in self._ports(name)])
        if source == name:
            waves[0] += 1  # The incident wave.
        return np.asarray(waves / 2)

    def _loaded_delay(self, names: list[str]) -> float:
        """The longest group delay to a die. Unlike a path's delay, it includes loads and data."""
        start = max(self._low, min(_PROBE_HERTZ, self._high / 100))
        frequencies = np.minimum([start, start + _PROBE_HERTZ / 10], self._high)
        delays = [0.0]
        for name in self._solve(names, frequencies):
            for first, second in self._gains(name, name):
                if abs(first) > _LEAST_SWING:
                    delays.append(-np.angle(second / first) / (tau * _PROBE_HERTZ / 10))
        return float(max(delays))

    def _can_be_damped(self, name: str) -> bool:
        return all(map(self._survey.can_be_damped, (name, self._partners.get(name, name))))

    def _at_rest(self, names: list[str], low: float) -> dict[str, _Levels]:
        """The DC levels of the nets that can be solved."""
        solved = self._solve(names, _in_band(np.zeros(1), low))
        try:
            supplied = self._survey.supply_levels(solved, low)
        except Fault as fault:
            self._survey.problems |= dict.fromkeys(solved, fault.message)
            return {}
        found = {}
        for name in solved:
            own, across = (gains[:, 0].real for gains in self._pair_gains(name, np.zeros(1)))
            before = np.array([supplied[port] for port in self._ports(name)]) + across
            found[name] = _Levels(before, own - across)
        return found

    def _step_until_settled(
        self, names: list[str], delay: float, is_damped: bool
    ) -> dict[str, dict[str, Any]]:
        low, high = (0.0, inf) if is_damped else (self._low, self._high)
        rise = max(RISE, TOP_TIMES_RISE / high, 8 * delay / _MOST_FREQUENCIES)
        at_rest = self._at_rest(names, low)
        found: dict[str, dict[str, Any]] = {}
        pending = list(at_rest)
        for times in _PERIODS:
            if not pending:
                break
            step = Step(rise, times * (6 * delay + 30 * rise), is_damped)
            solved = self._solve(pending, _in_band(step.frequencies, low), step.damping)
            found |= {name: self._data(name, step, at_rest[name]) for name in solved}
            pending = [name for name in solved if found[name]["error"]]
        return found

    def _pair_gains(self, name: str, frequencies: Real) -> tuple[Complex, Complex]:
        """The gains from a net's own source, and from that of its partner."""
        own = self._gains(name, name)
        across = self._gains(name, self._partners[name]) if name in self._partners else 0 * own
        if not self._low or self._can_be_damped(name):
            return own, across
        anchors, below = _anchors(self._low), frequencies[frequencies < self._low]
        own, across = (
            np.hstack([continued(anchors, gains[:, :ANCHORS], below), gains[:, ANCHORS:]])
            for gains in (own, across)
        )
        return own, across

    def _data(self, name: str, step: Step, levels: _Levels) -> dict[str, Any]:
        ports = self._ports(name)
        own, across = self._pair_gains(name, step.frequencies)
        response = step.response(own - across)  # The partner falls while this net rises.
        dies = [
            [port, self._receivers.c_comp(port), _flight_time(response.seconds, volts, at_dc)]
            for port, volts, at_dc in zip(ports, response.volts, levels.swings, strict=True)
        ]
        shown = _shown(response, step.rise)
        curves = (response.volts + levels.before[:, None])[: 1 + MOST_CURVES, shown]
        first, second = response.seconds[shown][:2] * 1e9
        return {
            "problem": "",
            "rise": four_digits(step.rise),
            "partner": self._partners.get(name),
            "error": round(response.error, 3) if response.error > _ERROR else 0,
            "start": round(first, 5),
            "step": round(second - first, 6),
            "volts": [[port, packed(curve, 3)] for port, curve in zip(ports, curves, strict=False)],
            "dies": dies[1:],
        }


def _anchors(low: float) -> Real:
    return np.linspace(low, 2 * low, ANCHORS, dtype=np.float64)


def _in_band(frequencies: Real, low: float) -> Real:
    """Where to solve: the frequencies below `low` give way to those that they follow from."""
    return np.append(_anchors(low), frequencies[frequencies >= low]) if low else frequencies


def _flight_time(seconds: Real, volts: Real, at_dc: float) -> float | None:
    """When half of the swing has arrived. Behind a blocking capacitor, DC does not tell it."""
    swing = at_dc if abs(at_dc) > _LEAST_SWING else volts[np.abs(volts).argmax()]
    if abs(swing) <= _LEAST_SWING:
        return None
    time = crossing(seconds, volts, swing / 2)
    return None if time is None else four_digits(time)


def _shown(response: Response, rise: float) -> slice:
    """The samples to plot: until a little after every curve has come to rest."""
    seconds, volts = response.seconds, response.volts
    moving = np.abs(volts - volts[:, -1:]).max(axis=0) > _SETTLED
    end = int(seconds.searchsorted(1.2 * seconds[moving].max(initial=0) + 3 * rise))
    return slice(0, end, max(3, 1 + end // _MOST_POINTS))
