"""Adds the data to an existing module, as a further group."""

from collections.abc import Collection, Sequence

from attrs import evolve

from emdkit.wrapping.kept_models import Coverage, pins_reached
from emdkit.wrapping.models import models_of
from emdkit.wrapping.nets import joined_rows
from emdkit.wrapping.placing import Placed
from emdkit.wrapping.rail_paths import check_not_shorted, rail_paths
from emdkit.wrapping.request import Request
from emdkit.writers.emd import as_packages
from emdkit_core.diagnostics import Code, Fault, Log, listing, suggestion
from emdkit_core.model.document import Document
from emdkit_core.model.module import Group, ModelSet, Module, ModuleKind, Pin, PinType
from emdkit_core.nets.attachments import Points, series_ends
from emdkit_core.transforms.derived_groups import derivations
from emdkit_core.unique_names import Namespace


def with_added_group(
    document: Document, files: Sequence[Placed], request: Request, log: Log
) -> Document:
    document = as_packages(document)
    module = chosen_module(document, request.name)
    taken = [each.name for each in module.groups] + [each.name for each in derivations(module)]
    if request.group in taken:
        message = f"{module.name} already has a group {request.group}"
        raise Fault(Code.DUPLICATE_NAME, message, help="choose another name with --group")
    for each in files:
        _check_pins(each, module, log)
    log.raise_errors()
    extended = _with_group(module, request.group, files, log)
    _report_pins_left_out(extended, request.group, files, log)
    _report_counted_twice(extended, request.group, files, log)
    modules = (extended if each is module else each for each in document.modules)
    return evolve(document, modules=tuple(modules))


def chosen_module(document: Document, name: str | None) -> Module:
    mounted = {part.module for module in document.modules for part in module.parts}
    outer = [module.name for module in document.modules if module.name not in mounted]
    if name is None and len(outer) > 1:
        message = f"the file holds several modules: {listing(outer, 12)}"
        raise Fault(Code.INCOMPLETE, message, help="choose one with --name")
    module = document.module(name or outer[0])
    if module.kind is ModuleKind.SETS:
        message = f"{module.name} has no pin list, so no group can be added to it"
        raise Fault(Code.INCOMPLETE, message, help="give --into the module that uses these sets")
    return module


def _check_pins(file: Placed, module: Module, log: Log) -> None:
    pins = {pin.address: pin for pin in module.all_pins}
    designators = {each.name for each in module.designators}
    for row in file.rows:
        pin, subject = pins.get(row.address), f"port {row.port} of {file.data.name}"
        if pin is None:
            advice = suggestion(row.address, pins) or "`emdkit show` lists the module's pins"
            if row.component and row.component not in designators:
                advice = f"if these are the module's own pins, pass --connector {row.component}"
            message = f"{module.name} has no pin {row.address}, for {subject}"
            log.add(Code.UNKNOWN_PIN, message, row.origin, advice)
        elif pin.type is PinType.NC or row.type not in (None, pin.type):
            message = f"{subject} does not fit {row.address}, which is a {pin.type.value} pin"
            log.add(Code.PIN_TYPE, message, row.origin, "correct the pin or the type in the map")
    if not log.error_count:
        _check_net_names(file, pins, log)


def _check_net_names(file: Placed, pins: dict[str, Pin], log: Log) -> None:
    """A layout may have its own net names. Only the name of another net shows a mistake."""
    nets = {pin.signal for pin in pins.values()}
    for rows in joined_rows(file):
        reached = {pins[row.address].signal for row in rows}
        for row in rows:
            if row.signal in nets - reached:
                message = f"the map puts {row.address} on {row.signal}"
                message += f", but the module has it on {pins[row.address].signal}"
                log.add(Code.NET_MISMATCH, message, row.origin, "check the pin in the map")


def _with_group(module: Module, name: str, files: Sequence[Placed], log: Log) -> Module:
    """The new group has the data, and all that the data does not replace of the first group."""
    coverage, set_names = Coverage(module, files, log), Namespace(s.name for s in module.sets)
    new_sets = [ModelSet(set_names.claim(name), models_of(files, module, log))]
    members = [new_sets[0].name]
    for old in (each for each in module.sets if each.name in module.group().sets):
        kept = tuple(filter(None, map(coverage.rest_of, old.models)))
        if kept == old.models:
            members.append(old.name)
        elif kept:
            new_sets.append(evolve(old, name=set_names.claim(f"{name}_{old.name}"), models=kept))
            members.append(new_sets[-1].name)
    groups = (*module.groups, Group(name, tuple(members)))
    return evolve(module, groups=groups, sets=(*module.sets, *new_sets))


def _report_pins_left_out(module: Module, group: str, files: Sequence[Placed], log: Log) -> None:
    """Report the pins that the replaced models had, and that the data does not have."""
    points = Points(module)
    gone = pins_reached(module.models(), points) - pins_reached(module.models(group), points)
    lost = {pin.address: pin for pin in module.all_pins if pin.address in gone}
    folded = _bridged_parts(module, files, lost)
    if folded:
        message = f"in group {group}, the data takes the place of {listing(folded, 12)}"
        log.add(Code.FOLDED_PART, message)
    in_data = {address for ends in folded.values() for address in ends}
    if others := [f"{p.address} ({p.signal})" for p in lost.values() if p.address not in in_data]:
        message = f"in group {group}, these pins are in no model: {listing(others, 12)}"
        advice = "the data replaces the models of their nets, so give it a port for each of them"
        log.add(Code.UNMODELED_PIN, message, help=advice)


def _report_counted_twice(module: Module, group: str, files: Sequence[Placed], log: Log) -> None:
    points, models = Points(module), module.models(group)
    paths = [path for each in files for path in rail_paths(each, points)]
    check_not_shorted(paths, models[len(files) :], points, log)
    if parts := _bridged_parts(module, files, pins_reached(models, points)):
        message = f"the data already joins the two sides of {listing(parts, 12)},"
        message += f" so in group {group} the part is in parallel with the data"
        advice = "if the data contains the part, write NC as the pin of the ports that are on it"
        log.add(Code.COUNTED_TWICE, message, help=advice)


def _bridged_parts(
    module: Module, files: Sequence[Placed], among: Collection[str]
) -> dict[str, list[str]]:
    """The pins of each series part whose two nets the data joins, if both are `among` these."""
    signals = {pin.address: pin.signal for pin in module.all_pins}
    groups = [{row.address for row in rows} for each in files for rows in joined_rows(each)]
    joined = [{signals[address] for address in pins} for pins in groups]
    bridged: dict[str, list[str]] = {}
    for designator, part in module.mounted().items():
        for ends in series_ends(designator, part):
            if all(end in among for end in ends):
                nets = {signals[end] for end in ends}
                if _is_bridged(ends, nets, groups, joined):
                    bridged.setdefault(designator, []).extend(ends)
    return bridged


def _is_bridged(
    ends: tuple[str, str], nets: set[str], groups: list[set[str]], joined: list[set[str]]
) -> bool:
    """A part may have the same net name on both sides. Its own ports then decide."""
    if all(any(end in pins for pins in groups) for end in ends):
        return any(pins.issuperset(ends) for pins in groups)
    return any(nets <= each for each in joined)
