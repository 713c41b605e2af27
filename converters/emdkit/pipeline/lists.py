"""The verdicts on what the solver cannot see: pin lists, parts, the first group and aggressors."""

from collections.abc import Collection, Iterator, Sequence

from emdkit.pipeline.mounted_parts import PartPair, is_empty, part_pairs, parts_on
from emdkit.pipeline.pairing import Held, first_groups, group_partners, with_legal_groups
from emdkit.pipeline.pin_differences import PinComparison
from emdkit.syntax.legal_names import LegalNames
from emdkit.syntax.text import one_line
from emdkit_core.diagnostics import counted, listing
from emdkit_core.model.module import Module, Part
from emdkit_core.nets.attachments import PAD, Points
from emdkit_core.nets.victims import for_victims, overlapping
from emdkit_core.verify.verdicts import NetVerdict

_Place = tuple[frozenset[str], str]
"""The points of a victim window, which are none outside windows, and one point."""


def list_verdicts(old: Held, new: Held, group: str | None, notes: list[str]) -> list[NetVerdict]:
    """A verdict for each difference in the lists. `group` is given if only that one is compared."""
    failures: list[tuple[str, str]] = []
    partners = [pair for pair in group_partners(old, new).items() if group in (None, pair[0])]
    remarks = [f"group {was} was compared with {now}" for was, now in partners if was != now]
    if not group and (firsts := first_groups(old, new)):
        failures.append(("different", f"the first group was {firsts[0]} and is now {firsts[1]}"))
    if old.has_pin_list and new.has_pin_list:
        pins = PinComparison(old, new)
        failures += [("different", reason) for reason in pins.differences]
        remarks += [*_noted_changes(old, new), *pins.notes]
        missing: list[str] = []
        for pair in part_pairs(old, new):
            if failure := _part_failure(pair, old, new):
                failures.append(failure)
            elif _is_missing(pair.old) and _is_missing(pair.new):
                missing += pair.designators
            elif pair.old.model and pair.new.model and pair.is_renamed:
                names = f"{pair.old.component} is now {pair.new.component}"
                remarks.append(f"the part on {listing(pair.designators)} has another name: {names}")
        if missing:
            remarks.append(f"parts that were not found were not compared: {listing(missing)}")
    name = old.module.name
    notes += [f"{name}: {remark}" for remark in remarks]
    return [NetVerdict(name, "", "", status, reason=reason) for status, reason in failures]


def _part_failure(pair: PartPair, old: Held, new: Held) -> tuple[str, str] | None:
    """The status and the reason, unless the parts are electrically the same."""
    place = listing(pair.designators)
    if pair.old.model and pair.new.model:
        if not pair.differences:
            return None
        first, *others = sorted(pair.differences, key=lambda each: not each.is_certain)
        more = f"; it has {counted(len(others), 'more difference')}" if others else ""
        status = "different" if first.is_certain else "unverified"
        return status, f"in the part on {place}, {first}{more}"
    if _is_missing(pair.old) and _is_missing(pair.new):
        was, now = (f"{part.component} in {part.file}" for part in (pair.old, pair.new))
        reason = f"the part on {place} was {was} and is now {now}, and neither was found"
        return None if was == now else ("unverified", reason)
    was, now = _identity(pair.old, old), _identity(pair.new, new)
    if was == now and bool(pair.old.module) == bool(pair.new.module):
        return None
    return "different", f"the part on {place} was {was} and is now {now}"


def _is_missing(part: Part) -> bool:
    """Whether a part is named, but was not found."""
    return bool(part.file) and not (part.model or part.module)


def _identity(part: Part, held: Held) -> str:
    if is_empty(part):
        return "without a model"
    return held.legal_names().modules[part.module] if part.module else part.component


def _noted_changes(old: Held, new: Held) -> Iterator[str]:
    if old.name != new.name:
        yield f"the module is now called {new.module.name}"
    for field in ("manufacturer", "description"):
        was, now = (one_line(getattr(held.module, field)) for held in (old, new))
        if was and now and was != now:
            yield f"the {field} has changed"
    before, after = parts_on(old), parts_on(new)
    for side, own, other in (("old", before, after), ("new", after, before)):
        if alone := [designator for designator in own if designator not in other]:
            yield f"only the {side} file has {listing(alone)}"


def group_verdicts(
    old: Held, new: Held, groups: Sequence[tuple[str, str]], pins: Collection[str], notes: list[str]
) -> Iterator[NetVerdict]:
    """A verdict for each net on which Aggressor_Only has changed. `groups` have legal names."""
    models = (*old.module.all_models, *new.module.all_models)
    if not any(terminal.aggressor_only for model in models for terminal in model.terminals):
        return
    old_names, new_names = old.legal_names(), new.legal_names()
    name, addresses = old.module.name, old_names.addresses()
    own_names, points = {shared: own for own, shared in addresses.items()}, Points(old.module)
    victims, nets = [addresses.get(pin, pin) for pin in pins], set(map(points.net, pins))
    for old_group, new_group in groups:
        before = _aggressors(old.module, old_names, old_group, victims)
        after = _aggressors(new.module, new_names, new_group, victims)
        changed: dict[str, str] = {}
        for (window, shared), was in before.items():
            now, point = after.get((window, shared), was), own_names.get(shared, shared)
            if was != now and (not pins or points.net(point) in nets):
                side = "old" if was > now else "new"
                reason = f"{point} is Aggressor_Only in the {side} file, but not in the other"
                changed.setdefault(points.net(point), reason)
        if changed and "aggressors" in new.lacks:
            notes.append(f"{name}: the new file's format cannot hold Aggressor_Only")
        else:
            for net, reason in changed.items():
                yield NetVerdict(name, old_group, net, "different", reason=reason)


def _aggressors(
    module: Module, legal: LegalNames, group: str, victims: Collection[str]
) -> dict[_Place, int]:
    """How often each signal point is Aggressor_Only. Several windows may have the same points."""
    models, addresses = with_legal_groups(module, legal).models(group), legal.addresses()
    points = Points(module, models)
    if victims:
        own_names = {shared: own for own, shared in addresses.items()}
        models = for_victims(models, [own_names.get(pin, pin) for pin in victims])
    counts: dict[_Place, int] = {}
    for model, is_window in zip(models, overlapping(models), strict=True):
        flags: dict[str, bool] = {}
        for terminal in (terminal for terminal in model.terminals if terminal.is_io):
            # Other formats have no pads, so a pad stands for its pin.
            point = points.of(terminal)[0].removeprefix(f"{PAD}.")
            point = addresses.get(point, point)
            flags[point] = flags.get(point, False) or terminal.aggressor_only
        window = frozenset(flags if is_window else ())
        for point, is_aggressor in flags.items():
            count = counts.get((window, point), 0) + is_aggressor
            counts[window, point] = count if is_window else min(count, 1)
    return counts
