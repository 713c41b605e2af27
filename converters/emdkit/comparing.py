"""`verify` and `diff`: pairs the modules of two sources, and follows renames between them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from emdkit.loading import Readable, collector_paused, reporting, sound
from emdkit.locating import locate
from emdkit.options import check_tolerance, names
from emdkit.syntax.file_names import module_stems
from emdkit.syntax.names import RULES, LegalNames, Renaming, component_names
from emdkit_core.changes import Change, compare_modules, pair_groups
from emdkit_core.model import Document, Module, Part
from emdkit_core.quantities import TOLERANCE
from emdkit_core.verdicts import NetVerdict, Verification
from emdkit_core.windows import with_alternatives


class Held(NamedTuple):
    """A module, with the document that it is in."""

    module: Module
    document: Document
    name: str
    """Its name once that is legal."""
    stem: str

    @property
    def names(self) -> LegalNames:
        return LegalNames(self.module, self.document)


def verify(
    old: Readable,
    new: Readable,
    *,
    tolerance: float = TOLERANCE,
    component: str | None = None,
    group: str | None = None,
    pins: str | Iterable[str] = (),
) -> Verification:
    """Whether two sources of any formats are the same circuit, net by net.

    `component` picks one from `old`. `group` and `pins` narrow what is compared.
    """
    check_tolerance(tolerance)
    first, second = sound(old, component), sound(new)
    groups = {module.name: group for module in first.modules} if group else {}
    with reporting(first):
        if group:
            with_alternatives(first.modules[0]).group(group)
        return compare(
            *_with_siblings(first, second, bool(component)),
            tolerance,
            groups,
            names(pins),
            whole=not component,
        )


def diff(old: Readable, new: Readable, *, component: str | None = None) -> list[Change]:
    """What changed from one source to another, of any formats. `component` picks one from `old`."""
    first, second = sound(old, component), sound(new)
    changes: list[Change] = []
    with reporting(first):
        for before, after in _pairs(*_with_siblings(first, second, bool(component))):
            if before and after:
                one, other = _comparable(before, after)
                changes += compare_modules(_legal(one), one.document, _legal(other), other.document)
            elif before:
                changes.append(Change(before.module.name, "module", before.module.name, "", None))
            elif after and not component:
                changes.append(Change(after.module.name, "module", after.module.name, None, ""))
    return changes


def compare(
    old: Sequence[Document],
    new: Sequence[Document],
    tolerance: float,
    groups: Mapping[str, str],
    pins: Collection[str],
    *,
    whole: bool = True,
) -> Verification:
    """`groups` names the one group to compare of some modules. `pins` are the first module's."""
    verdicts: list[NetVerdict] = []
    notes: list[str] = []
    pairs = list(_pairs(old, new))
    for before, after in pairs[:1] if pins else pairs:
        if before and after:
            with collector_paused():
                verdicts += _prove(
                    before, after, tolerance, groups.get(before.module.name), pins, notes
                )
        elif lone := before or (after if whole else None):
            reason = f"the module is in the {'old' if before else 'new'} file alone"
            verdicts.append(NetVerdict(lone.module.name, "", "", "different", reason=reason))
    return Verification(tuple(verdicts), tolerance, tuple(dict.fromkeys(notes)))


def _prove(
    before: Held,
    after: Held,
    tolerance: float,
    group: str | None,
    pins: Collection[str],
    notes: list[str],
) -> Iterator[NetVerdict]:
    from emdkit_core.points import Points, on_nets_of
    from emdkit_core.proof import Comparison, Side

    name = before.module.name
    if before.module.pins and after.module.pins:
        yield from (
            NetVerdict(name, "", "", "different", reason=r)
            for r in _list_differences(before, after)
        )
    old, new = _comparable(before, after, group)
    old_names, new_names = old.names, new.names
    old_side, new_side = (
        evolve(
            held.module,
            groups=tuple(evolve(g, name=legal.groups[g.name]) for g in held.module.groups),
        )
        for held, legal in ((old, old_names), (new, new_names))
    )
    pairs, *unpaired = pair_groups(old_side, new_side)
    for which, lone_groups in zip(("old", "new"), unpaired, strict=True):
        for lone in () if group else lone_groups:
            yield NetVerdict(
                name, lone, "", "unverified", reason=f"the group is in the {which} file alone"
            )
    addresses = old_names.addresses()
    if pins:
        on_nets_of(pins, [m for each in old_side.sets for m in each.models], Points(old_side))
    for old_group, new_group in pairs:
        comparison = Comparison(
            Side(old_side, old_group, old.document.samples, addresses),
            Side(new_side, new_group, new.document.samples, new_names.addresses()),
            tolerance,
            {addresses.get(pin, pin) for pin in pins},
        )
        notes += comparison.notes
        yield from comparison.verdicts


def _list_differences(old: Held, new: Held) -> Iterator[str]:
    """What the solver cannot see: pins without a model, and which part is mounted where."""
    before, after = (
        {held.names.pins[pin.name]: pin for pin in held.module.pins} for held in (old, new)
    )
    for name, pin in (after | before).items():
        if name not in before or name not in after:
            yield f"pin {pin.name} is in the {'old' if name in before else 'new'} file alone"
        elif pin.type is not after[name].type and (pin.is_rail or after[name].is_rail):
            yield f"pin {pin.name} was {pin.type.value} and is {after[name].type.value}"
    was, now = (_mounted(held) for held in (old, new))
    for designator, part in was.items():
        if part and now.get(designator) not in (None, "", part):
            yield f"{designator} was a {part} and is a {now[designator]}"


def _mounted(held: Held) -> dict[str, str]:
    legal = held.names

    def name(part: Part) -> str:
        return (
            component_names([part.component])[part.component]
            if part.model
            else legal.modules[part.module]
        )

    return {
        legal.designators[designator]: name(part)
        for designator, part in held.module.mounted().items()
    }


def _comparable(old: Held, new: Held, group: str | None = None) -> tuple[Held, Held]:
    """Each module with what it lacks and can be given: a pin list, and derived groups."""

    def completed(held: Held, other: Held, only: str | None) -> Held:
        module, document = held.module, held.document
        wanted = {each.name for each in (*module.choices, *other.module.choices)} | {only}
        offered = (
            with_alternatives(module) if len(wanted) > len(module.choices) + (not only) else module
        )
        groups = [each for each in offered.choices if each.name in wanted]
        module = evolve(
            offered, groups=tuple([each for each in groups if each.name == only] or groups)
        )
        if not module.pins and other.module.pins:
            lender, document = other.module, evolve(other.document, samples=document.samples)
            die = (lender.die or module.die) if module.die else None
            module = evolve(lender, groups=module.groups, sets=module.sets, die=die)
        return held._replace(module=module, document=document)

    return completed(old, new, group), completed(new, old, group)


def _legal(held: Held) -> Module:
    module = held.names.apply()
    parts = (
        evolve(part, component=component_names([part.component])[part.component])
        for part in module.parts
    )
    return evolve(module, parts=tuple(parts))


def _held(documents: Sequence[Document]) -> list[Held]:
    found: dict[str, Held] = {}
    for document in documents:
        legal = Renaming(RULES["module"], (module.name for module in document.modules))
        for module, stem in zip(document.modules, module_stems(document), strict=True):
            found.setdefault(legal[module.name], Held(module, document, legal[module.name], stem))
    return list(found.values())


def _pairs(
    old: Sequence[Document], new: Sequence[Document]
) -> Iterator[tuple[Held | None, Held | None]]:
    """By name. Sets without a module have only their file's name, and those left go in order."""
    before, after = _held(old), _held(new)
    partners: dict[str, Held] = {}
    criteria: tuple[Callable[[Held, Held], bool], ...] = (
        lambda one, other: one.name == other.name,
        lambda one, other: one.stem == other.stem and not (one.module.pins and other.module.pins),
        lambda one, other: one is before[0] or not other.module.pins,
    )
    for same in criteria:
        for held in (held for held in before if held.name not in partners):
            if partner := next((other for other in after if same(held, other)), None):
                partners[held.name] = partner
                after = [other for other in after if other is not partner]
    yield from ((held, partners.get(held.name)) for held in before)
    yield from ((None, held) for held in after)


def _with_siblings(
    old: Document, new: Document, chosen: bool
) -> tuple[list[Document], list[Document]]:
    """The modules of one source may have been written as several files, `x` and `x_<module>`."""

    def siblings(document: Document, other: Document) -> Iterator[Document]:
        path = Path(document.provenance.path)
        present = {held.name for held in _held([document])}
        stems = module_stems(evolve(other, name=document.name))
        for held, stem in zip(_held([other])[1:], stems[1:], strict=False):
            if held.name not in present and path.suffix:
                suffixes = (path.suffix, ".ims") if path.suffix == ".ibs" else (path.suffix,)
                if found := next(
                    filter(None, (locate(path.parent, stem + s) for s in suffixes)), None
                ):
                    yield sound(found)

    return [old, *(() if chosen else siblings(old, new))], [new, *siblings(new, old)]
