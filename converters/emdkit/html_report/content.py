"""Collects the data that the page shows for each module."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from emdkit.html_report.below_band import reaches_dc
from emdkit.html_report.crosstalk import Coupling, Probes, coupled_in_samples
from emdkit.html_report.curves import crosstalk_curves, net_curves, pair_curves
from emdkit.html_report.differential_pairs import Pair, differential_pairs, skews
from emdkit.html_report.folding import absorbed_nets, across_series_parts, folded, words_with_effect
from emdkit.html_report.loaded_view import LoadedView
from emdkit.html_report.net_drawing import data_files, figures, symbols, without_other_nets
from emdkit.html_report.old_module import OldModule
from emdkit.html_report.receivers import known_parts
from emdkit.html_report.survey import POINTS, Survey
from emdkit.options import THROUGH_WORDS
from emdkit.pipeline.pairing import Held, comparable, pairs
from emdkit.writers.csv import table_text
from emdkit_core.diagnostics import Log
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module
from emdkit_core.model.samples import Real
from emdkit_core.nets import queries
from emdkit_core.nets.attachments import Points
from emdkit_core.nets.figures import PathFigures, path_figures
from emdkit_core.nets.tree import Topology, not_drawn
from emdkit_core.transforms.derived_groups import with_only_group
from emdkit_core.verify.verdicts import NetVerdict, Verification


class ModuleView(NamedTuple):
    module: Module
    rails: list[queries.RailInfo]
    parts: list[queries.PartInfo]
    notes: list[str]
    """What is missing or assumed where parts are brought into the circuit."""
    data: dict[str, Any]
    """The JSON data for the page's script."""


def module_views(
    new: Sequence[Document],
    old: Sequence[Document],
    proof: Verification | None,
    through: Collection[str] = (),
) -> list[ModuleView]:
    """Passive parts are always in the circuits. `through` may add modules and packages."""
    all_verdicts = () if proof is None else proof.nets
    views = []
    for now, was in pairs(new, old):
        if not now:
            continue
        if was:
            now, was = comparable(now, was)
        name = (was or now).module.name
        verdicts = [each for each in all_verdicts if each.module == name]
        views.append(_view(now, was, through, verdicts))
    return views


def group_views(
    document: Document, group: str, against: str | None, through: Collection[str] = ()
) -> list[ModuleView]:
    """Like `module_views`, with `group` of the first module shown and `against` dashed over it."""
    first, *mounted = (now for now, _ in pairs([document], []) if now)
    was = None if against is None else _with_only_group(first, against)
    view = _view(_with_only_group(first, group), was, through, [])
    if against is not None:
        view.data["dashed"] = against
    return [view._replace(module=first.module), *(_view(m, None, through, []) for m in mounted)]


def _with_only_group(held: Held, name: str) -> Held:
    return held._replace(module=with_only_group(held.module, name))


def _view(
    now: Held, was: Held | None, through: Collection[str], verdicts: list[NetVerdict]
) -> ModuleView:
    log = Log()
    data = _module_data(now, was, {"passives", *through}, verdicts, log)
    notes = [each.message for each in log.diagnostics()]
    return ModuleView(now.module, queries.rails(now.module), queries.parts(now.module), notes, data)


def _module_data(
    now: Held, was: Held | None, words: Collection[str], verdicts: list[NetVerdict], log: Log
) -> dict[str, Any]:
    # The loaded view repeats the notes of this step, and says more in them.
    shown = folded(now, words, Log())
    if shown is None:
        shown, words = now, ()
    survey = Survey(shown.module, shown.document)
    old = OldModule(folded(was, words, Log()) or was, shown, survey) if was else None
    frequencies = _sweep(survey, old.survey if old else survey)
    absorbed = absorbed_nets(now.module, survey.nets)
    # A blocking capacitor is not coupling, and a resistor across a pair would hide it.
    bare = folded(now, set(words) - {"passives"}, Log()) or now
    coupling = Coupling(bare.module, absorbed)
    probes = coupling.probes(survey, coupled_in_samples(now.module, now.document.samples))
    nets = _solved_nets(shown.module, survey, old, probes, frequencies)
    for net in nets:
        net["absorbed"] = absorbed[net["name"]]
    _add_verdicts(nets, verdicts, was, old)
    _add_loaded_view(nets, now, log)
    return {
        "gigahertz": np.round(frequencies / 1e9, 6).tolist(),
        "group": survey.group,
        "through": words_with_effect(now.module, words),
        "inWindows": survey.in_windows,
        "nets": nets,
        "coupling": coupling.data(),
        "table": table_text([shown.module]),
    }


def _solved_nets(
    module: Module,
    survey: Survey,
    old: OldModule | None,
    probes: Mapping[str, Probes],
    frequencies: Real,
) -> list[dict[str, Any]]:
    """The drawing, the figures and the 50-ohm curves of each net."""
    pair_of = differential_pairs(module, survey)
    watched = _watched(survey, pair_of, probes)
    survey.solve(frequencies, watched)
    if old:
        old.solve(frequencies, watched)
    paths = path_figures(module)
    nets = list(_drawn_nets(module, survey, paths))
    for net in nets:
        name, pair = net["name"], pair_of.get(net["name"])
        net |= _curves(survey, old, name, pair, frequencies, net["delay"])
        if pair:
            net["pair"] = {"nets": pair.nets, "loads": pair.loads, "skews": skews(pair, paths)}
        if name in probes and not net["problem"]:
            _add_crosstalk(net, survey, old, probes[name])
    return nets


def _add_verdicts(
    nets: list[dict[str, Any]], verdicts: list[NetVerdict], was: Held | None, old: OldModule | None
) -> None:
    """A net gets the worst verdict of its pieces. Verdicts have the names of the old file."""
    worst = {each.net: each for each in sorted(verdicts, key=lambda each: each.gravity)}
    old_pieces = absorbed_nets(was.module, old.survey.nets) if was and old else {}
    for net in nets:
        name = old.nets.get(net["name"], net["name"]) if old else net["name"]
        pieces = [name, *old_pieces.get(name, net["absorbed"])]
        if own := [worst[piece] for piece in pieces if piece in worst]:
            found = max(own, key=lambda each: each.gravity)
            text = found.detail if found.net == name else f"{found.net}: {found.detail}"
            net["verdict"] = {"status": found.status, "error": found.error, "text": text}


def _add_loaded_view(nets: list[dict[str, Any]], held: Held, log: Log) -> None:
    whole = folded(held, THROUGH_WORDS, log)
    if whole is None or not known_parts(whole.module):
        return
    view = LoadedView(whole.module, whole.document, {net["ports"][0] for net in nets})
    responses = view.responses(max((net["delay"] for net in nets), default=0.0))
    for net in nets:
        net["loaded"] = responses.get(net["ports"][0])


def _watched(
    survey: Survey, pair_of: Mapping[str, Pair], probes: Mapping[str, Probes]
) -> dict[str, list[str]]:
    """For each net, the ports of other nets whose waves the page shows."""
    watched = {name: [*each.near, *each.far] for name, each in probes.items()}
    for name, pair in pair_of.items():
        watched.setdefault(name, []).extend(survey.nets[pair.other(name)].ports)
    return watched


def _sweep(new: Survey, old: Survey) -> Real:
    """Frequencies in the band that both modules cover, or else in the band of the new one."""
    (new_low, new_high), (old_low, old_high) = new.band(), old.band()
    low, high = max(new_low, old_low), min(new_high, old_high)
    if low >= high:
        low, high = new_low, new_high
    if not reaches_dc(low, high):
        return np.linspace(low, high, POINTS, dtype=np.float64)
    # A TDR needs points that are multiples of the step.
    from_dc = np.linspace(0, high, POINTS, dtype=np.float64)
    return from_dc[from_dc >= low]


def _drawn_nets(
    module: Module, survey: Survey, paths: Mapping[str, list[PathFigures]]
) -> Iterator[dict[str, Any]]:
    """The data of each net that does not need the solver."""
    topologies: dict[int, tuple[Topology, list[str]]] = {}
    across = _across_series_parts(module, survey.points)
    for name, net in survey.nets.items():
        if id(net.model) not in topologies:
            topologies[id(net.model)] = Topology(net.model), data_files(net.model)
        topology, files = topologies[id(net.model)]
        tree = without_other_nets(topology.tree(net.driver), files, survey.points)
        data = {"name": name, "ports": net.ports, "model": net.model.name}
        data |= figures(paths.get(name, ()))
        yield data | {
            "tree": symbols(tree, survey.points, across),
            "omitted": not_drawn(tree.omitted),
        }


def _curves(
    new: Survey, old: OldModule | None, name: str, pair: Pair | None, hertz: Real, delay: float
) -> dict[str, Any]:
    """The curves of one net, or the problem that prevents them."""
    if name in new.problems:
        return {"problem": new.problems[name]}
    if hertz[-1] <= hertz[0]:
        return {"problem": "its data has one frequency"}
    data: dict[str, Any] = {"problem": "", "curves": net_curves(new, name, hertz, delay)}
    if pair:
        data["curves"]["pair"] = pair_curves(new, pair.nets, pair.loads, hertz)
    if old:
        data["old"] = old.curves(name, pair, hertz, delay)
    return data


def _add_crosstalk(net: dict[str, Any], new: Survey, old: OldModule | None, probes: Probes) -> None:
    for end, ports in probes._asdict().items():
        net["curves"][end] = crosstalk_curves(new, net["name"], ports)
        if old and net["old"]:
            net["old"][end] = old.crosstalk(net["name"], ports)


def _across_series_parts(module: Module, points: Points) -> dict[str, str]:
    """For each pin of a series part, the net on its other side."""
    ends = across_series_parts(module)
    other_pin = dict(ends) | {second: first for first, second in ends}
    return {near: points.net(far) if far in points.pins else "" for near, far in other_pin.items()}
