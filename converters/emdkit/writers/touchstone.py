"""Writes one Touchstone file for each model, and an EMD or .ims file that uses them."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from attrs import evolve

from emdkit.syntax.file_names import LONGEST_STEM, legal_stem
from emdkit.syntax.text import joined, one_line
from emdkit.writers import ims
from emdkit.writers.common.header import notice_lines
from emdkit.writers.common.output import Output
from emdkit.writers.common.sweeping import sampled
from emdkit.writers.common.touchstone_data import data_lines
from emdkit.writers.emd import as_packages, write_modules
from emdkit_core.circuits.flattening import GROUND, flatten
from emdkit_core.diagnostics import Code, Fault, listing
from emdkit_core.model.bodies import Touchstone
from emdkit_core.model.circuit import Circuit, NPort, VoltageSource
from emdkit_core.model.document import Document
from emdkit_core.model.editing import numbered
from emdkit_core.model.module import Model, Module
from emdkit_core.model.terminals import Terminal, TerminalKind
from emdkit_core.nets.attachments import Points, on_nets_of
from emdkit_core.solver.equations import PORT_OHMS
from emdkit_core.solver.single_model import Measured
from emdkit_core.unique_names import Namespace, identifier

_Writer = Callable[[Document, Output, Collection[str]], None]


class _Plan(NamedTuple):
    """The terminals of a model that become the ports of its Touchstone file."""

    model: Model
    ports: list[Terminal]
    reference: Terminal

    @property
    def measured(self) -> Measured:
        return self.model, [port.number for port in self.ports]


def write(document: Document, output: Output) -> None:
    document, write_main_files = _main_format(document, output)
    # --pins applies only to the first module.
    plans = [
        list(_plans(module, output.options.pins if index == 0 else ()))
        for index, module in enumerate(document.modules)
    ]
    if (pins := output.options.pins) and not plans[0]:
        raise _without_ports(document.modules[0], pins)
    ohms = output.options.z0 or PORT_OHMS
    evaluated = [p for each in plans for p in each if not _is_kept(p.model, document, output)]
    measured = [plan.measured for plan in evaluated]
    frequencies, matrices = sampled(measured, document, output, ohms)
    output.is_sampled = True
    _warn_about_supplies([plan.model for plan in evaluated], output)

    taken = (name.rpartition(".")[0] for name in document.files)
    stems = Namespace(taken, limit=LONGEST_STEM, ignore_case=True)
    modules = []
    used_files = set()
    for module, stem, module_plans in zip(document.modules, output.stems, plans, strict=True):
        notices = list(notice_lines(module.header or document.header, ""))
        points = Points(module)
        replacements = {}
        for plan in module_plans:
            model, port_count = plan.model, len(plan.ports)
            if isinstance(model.body, Touchstone) and _is_kept(model, document, output):
                replacements[id(model)] = model
                used_files.add(model.body.file)
                continue
            name = legal_stem(f"{stem[:35]}_{identifier(model.name, '')}").lower()
            file = f"{stems.claim(name)}.s{port_count}p"
            port_names = [one_line(port.address) for port in plan.ports]
            data = data_lines(frequencies, next(matrices), ohms, port_names)
            output.add(file, joined([*_comments(plan, points, notices), *data]), model=False)
            terminals = numbered([*plan.ports, plan.reference])
            replacements[id(model)] = Model(model.name, terminals, Touchstone(file, port_count))
        modules.append(_with_models(module, replacements))
    unused_files = document.samples.keys() - used_files
    write_main_files(evolve(document, modules=tuple(modules)), output, unused_files)


def _without_ports(module: Module, pins: tuple[str, ...]) -> Fault:
    """Why `pins` give no Touchstone file."""
    if all(pin and pin.is_rail for pin in map(Points(module).pin, pins)):
        message = f"the rails of {listing(pins)} are only the reference of models, not a port"
        return Fault(Code.CANNOT_EXPRESS, message, help="add a signal pin to --pins")
    message = f"the nets of {listing(pins)} are Aggressor_Only in every model"
    return Fault(Code.CANNOT_EXPRESS, message, help="add a victim to --pins")


def _main_format(document: Document, output: Output) -> tuple[Document, _Writer]:
    """EMD if it can hold the document. Only Interconnect Models can end on one pad or supply."""
    try:
        return as_packages(document), write_modules
    except Fault as fault:
        # --pins would ground the rails at the pads, between the package and the die.
        if fault.code is not Code.CANNOT_EXPRESS or output.options.pins:
            raise
        return document, ims.write


def _is_kept(model: Model, document: Document, output: Output) -> bool:
    """Whether a model is Touchstone data that the options do not change."""
    if not isinstance(model.body, Touchstone) or output.options.pins:
        return False
    z0 = output.options.z0
    return z0 is None or set(document.samples[model.body.file].impedances) == {z0}


def _warn_about_supplies(models: list[Model], output: Output) -> None:
    """A terminator's supply sets the DC level of its net, but it is a short in S-parameters."""
    if supplied := [model for model in models if _has_supply(model)]:
        names = listing(dict.fromkeys(model.name for model in supplied))
        message = f"S-parameters cannot hold DC sources, so those in {names} are now 0 V"
        advice = "add the DC levels in your simulator, or keep them with --to emd, iss or spice"
        output.log.add(Code.NOT_CARRIED, message, supplied[0].origin, advice)


def _has_supply(model: Model) -> bool:
    elements = flatten(model.body, model.arguments) if isinstance(model.body, Circuit) else ()
    return any(isinstance(element, VoltageSource) and element.value for element in elements)


def _plans(module: Module, pins: tuple[str, ...]) -> Iterator[_Plan]:
    points = Points(module)
    wanted = on_nets_of(pins, module.all_models, points)
    # One model object may be in several sets. It still gets only one file.
    for model in {id(model): model for model in module.all_models}.values():
        ports = [terminal for terminal in model.terminals if not terminal.is_ground]
        reference = ports.pop() if _is_floating(model) else Terminal(0, TerminalKind.A_GND)
        if pins:
            ports = _chosen_ports(ports, wanted, points)
        if ports:
            yield _Plan(model, ports, reference)


def _chosen_ports(ports: list[Terminal], wanted: set[str], points: Points) -> list[Terminal]:
    """The ports that `--pins` asks for, or none if they are all Aggressor_Only."""
    chosen = [port for port in ports if wanted.intersection(points.of(port))]
    # If all signal ports are chosen, the rails stay ports too. Otherwise they are grounded.
    if chosen and all(port in chosen for port in ports if port.is_io):
        chosen = ports
    return [] if all(port.aggressor_only for port in chosen) else chosen


def _is_floating(model: Model) -> bool:
    """Whether a model does not use ideal ground, so that its last rail can be the reference."""
    terminals = model.terminals
    if len(terminals) < 2 or not terminals[-1].is_rail or any(t.is_ground for t in terminals):
        return False
    elements = flatten(model.body, model.arguments) if isinstance(model.body, Circuit) else ()
    return not any(GROUND in element.nodes or isinstance(element, NPort) for element in elements)


def _comments(plan: _Plan, points: Points, notices: list[str]) -> list[str]:
    nets = dict.fromkeys(points.net(points.of(port)[0]) for port in plan.ports)
    comments = [
        one_line(f"Model {plan.model.name}, written by emdkit. Nets: {' '.join(nets)}"[:900]),
        one_line(f"All ports refer to {plan.reference}."),
        *notices,
    ]
    # Without the dash, a comment that starts with Port or Gamma would be read as data.
    return [f"! - {comment.strip()}".rstrip() for comment in comments]


def _with_models(module: Module, models: dict[int, Model]) -> Module:
    """`module` with each model replaced by `models[id(model)]`, or dropped if that is missing."""
    sets = {}
    for model_set in module.sets:
        if kept := tuple(models[id(old)] for old in model_set.models if id(old) in models):
            sets[model_set.name] = evolve(model_set, models=kept)
    groups = []
    for group in module.groups:
        if names := tuple(name for name in group.sets if name in sets):
            groups.append(evolve(group, sets=names))
    return evolve(module, sets=tuple(sets.values()), groups=tuple(groups))
