"""Brings the parts of a module into its circuit, so that the page shows each net to its end."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from attrs import evolve

from emdkit.html_report.receivers import known_parts
from emdkit.pipeline.pairing import Held
from emdkit_core.diagnostics import Fault, Log
from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module
from emdkit_core.model.part_values import values_of
from emdkit_core.nets.attachments import Points, series_ends
from emdkit_core.transforms.through import through


def words_with_effect(module: Module, words: Collection[str]) -> list[str]:
    """Those of the words of `--through` that find something to bring in."""
    parts = list(dict.fromkeys(module.mounted().values()))
    has_modules = "modules" in words and any(part.module for part in parts)
    found = {
        "passives": has_modules or any(values_of(part).is_passive for part in parts),
        "modules": has_modules,
        "packages": has_modules or any(part.model and part.model.has_package for part in parts),
    }
    return [word for word in found if word in words and found[word]]


def folded(held: Held, words: Collection[str], log: Log) -> Held | None:
    """The module with these parts in its circuit. If that is not possible, `log` says why."""
    if not words_with_effect(held.module, words):
        return held
    below = _modules_below(held.module, held.document) if "modules" in words else []
    try:
        result = through(evolve(held.document, modules=(held.module, *below)), words, log)
    except Fault as fault:
        log.record(fault)
        return None
    return held._replace(module=result.modules[0])


def _modules_below(module: Module, document: Document) -> list[Module]:
    found, names = [module], {module.name}
    for each in found:
        for part in each.mounted().values():
            if part.module and part.module not in names:
                names.add(part.module)
                found.append(document.module(part.module))
    return found[1:]


def across_series_parts(module: Module) -> list[tuple[str, str]]:
    """The two pins of each series model, as points of the module."""
    parts = known_parts(module).items()
    return [ends for designator, part in parts for ends in series_ends(designator, part)]


def absorbed_nets(unfolded: Module, shown: Iterable[str]) -> dict[str, list[str]]:
    """For each net that is shown, the nets of the file that continue it and lost their names."""
    points, joined = Points(unfolded), DisjointSets[str]()
    names = set(shown)
    for pins in across_series_parts(unfolded):
        if all(pin in points.pins and not points.pins[pin].is_rail for pin in pins):
            joined.join_all([points.net(pin) for pin in pins])
    lost = defaultdict(list)
    for name in dict.fromkeys(pin.signal for pin in unfolded.designator_pins):
        if name not in names:
            lost[joined.find(name)].append(name)
    return {name: lost[joined.find(name)] for name in names}
