"""Writes EMD: an .emd and an .iss file for each module, and with `--ems` also an .ems file."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from attrs import evolve

from emdkit.syntax.dialects import EMD, PIN_HEADINGS
from emdkit.syntax.legal_names import legalized
from emdkit.syntax.text import aligned, joined, one_line
from emdkit.writers.common.header import file_lines, keyword, text_keyword
from emdkit.writers.common.model_sets import group_lines, set_lines
from emdkit.writers.common.output import Output
from emdkit.writers.common.part_copies import copy_files
from emdkit_core.diagnostics import Code, Log
from emdkit_core.model.bodies import Matrices
from emdkit_core.model.document import Document
from emdkit_core.model.module import Header, Module, ModuleKind, Part, Pin, PinType, Voltage
from emdkit_core.quantities import plain
from emdkit_core.unique_names import Namespace


def write(document: Document, output: Output) -> None:
    bodies = (model.body for module in document.modules for model in module.all_models)
    if not output.options.group and any(isinstance(body, Matrices) for body in bodies):
        from emdkit_core.transforms.derived_groups import with_alternatives

        document = evolve(document, modules=tuple(map(with_alternatives, document.modules)))
    write_modules(document, output)


def write_modules(document: Document, output: Output, skip: Collection[str] = ()) -> None:
    """Write the modules without adding derived groups. The files in `skip` are not copied."""
    document = as_packages(document)
    if output.options.ibis_version == "7.1":
        modules = tuple(_with_every_pin(module, document) for module in document.modules)
        document = evolve(document, modules=modules)
    document, renames = legalized(document)
    output.renames += renames
    document = copy_files(document, output, in_emd=True, skip=skip)
    stems = dict(zip((module.name for module in document.modules), output.stems, strict=True))
    for module in document.modules:
        _write_module(module, module.header or document.header, stems, output)


def _write_module(module: Module, header: Header, stems: Mapping[str, str], output: Output) -> None:
    stem, log = stems[module.name], output.log
    emd, ems = f"{stem}.emd", f"{stem}.ems"
    sets = set_lines(module, header, stem, EMD, output)
    if module.kind is ModuleKind.SETS:
        main, bodies = ems, {ems: sets}
    elif output.options.ems:
        main, bodies = emd, {ems: sets, emd: list(_module_lines(module, stems, ems, log))}
    else:
        main, bodies = emd, {emd: [*_module_lines(module, stems, "NA", log), *sets]}
    for name, body in bodies.items():
        lines = file_lines(header, name, output.options.ibis_version, body, log)
        output.add(name, joined(lines), model=name == main)


def as_packages(document: Document) -> Document:
    """`document` with each component turned into a package that has its die as a designator."""
    if not any(module.has_interconnect_models for module in document.modules):
        return document
    from emdkit_core.transforms.die_side import as_package

    return evolve(document, modules=tuple(as_package(m, document) for m in document.modules))


def _module_lines(module: Module, stems: Mapping[str, str], ems: str, log: Log) -> Iterator[str]:
    yield keyword("Begin EMD", module.name)
    yield text_keyword("Manufacturer", module.manufacturer, log, default="Unknown")
    if module.description.strip():
        yield text_keyword("Description", module.description, log)
    yield keyword("Number Of EMD Pins", str(len(module.pins)))
    yield ""
    yield from _table("EMD Pin List", map(_pin_row, module.pins), PIN_HEADINGS)
    # ibischk rejects designators unless at least one of their pins is listed.
    if module.designator_pins:
        yield from _table("EMD Parts", (_part_row(part, stems) for part in module.parts))
        yield from _table("EMD Designator List", ((d.name, d.part) for d in module.designators))
        yield from _table(
            "Designator Pin List", map(_pin_row, module.designator_pins), PIN_HEADINGS
        )
    elif module.designators:
        message = f"no net of {module.name} reaches a part, so its designators are left out"
        log.add(Code.NOT_CARRIED, message, module.origin)
    yield from _table("Voltage List", map(_voltage_row, module.voltages))
    yield from group_lines(module, EMD, ems)
    yield "[End EMD]"
    yield ""


def _table(name: str, rows: Iterable[Sequence[str]], headings: str = "") -> list[str]:
    lines = aligned(list(rows))
    return [keyword(name, headings), *lines, keyword(f"End {name}"), ""] if lines else []


def _voltage_row(voltage: Voltage) -> tuple[str, ...]:
    values = (voltage.typical, voltage.minimum, voltage.maximum)
    return voltage.rail, *("NA" if value is None else plain(value) for value in values)


def _pin_row(pin: Pin) -> tuple[str, ...]:
    if pin.type is PinType.SIGNAL:
        return pin.address, pin.signal
    return pin.address, pin.signal, pin.type.value, pin.bus_label


def _part_row(part: Part, stems: Mapping[str, str]) -> tuple[str, ...]:
    if part.module:
        return part.name, f"{stems[part.module]}.emd", part.module
    if part.model:
        return part.name, part.file, part.component
    absent = one_line(f"| not found: {part.component} in {part.file}")[:200]
    return part.name, "NA", f"NA  {absent}" if part.file else "NA"


def _with_every_pin(module: Module, document: Document) -> Module:
    """IBIS 7.1 needs every pin of every part, and allows no NC. Each added pin gets its own net."""
    names = Namespace((name for pin in module.all_pins for name in (pin.signal, pin.bus)), limit=40)
    rails: dict[tuple[str, str], str] = {}

    def unconnected(pin: Pin, designator: str) -> Pin:
        if not pin.is_rail:
            return Pin(pin.name, names.claim(f"{designator}_{pin.name}"), designator=designator)
        if (designator, pin.signal) not in rails:
            rails[designator, pin.signal] = names.claim(f"{designator}_{pin.signal}")
        return Pin(pin.name, rails[designator, pin.signal], pin.type, designator=designator)

    pins = {}
    for pin in module.designator_pins:
        pins[pin.address] = unconnected(pin, pin.designator) if pin.type is PinType.NC else pin
    for designator, part in module.mounted().items():
        for pin in _pins_of(part, document):
            if f"{designator}.{pin.name}" not in pins:
                pins[f"{designator}.{pin.name}"] = unconnected(pin, designator)
    order = {each.name: index for index, each in enumerate(module.designators)}
    in_order = sorted(pins.values(), key=lambda pin: order[pin.designator])
    return evolve(module, designator_pins=tuple(in_order))


def _pins_of(part: Part, document: Document) -> Iterable[Pin]:
    if part.module:
        return document.module(part.module).pins
    return part.model.pins.values() if part.model else ()
