"""What a worker does for one source: read it, write it to a temporary folder, and verify it."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from emdkit.batch.discovery import NOT_A_MODEL, Found
from emdkit.batch.failures import fault_of, write_fault
from emdkit.formats import format_named, format_of, plug_in_versions, source_format
from emdkit.options import Options
from emdkit.pipeline.loading import collector_paused, load_checked, reporting
from emdkit.pipeline.rendering import Placement, render
from emdkit.readers.source.storage import read_limited
from emdkit.results import Conversion
from emdkit.wrapping.request import Request
from emdkit.writers.common.output import Output
from emdkit_core.diagnostics import Code, Diagnostic, Fault, InputError, Log, counted
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module, PinType

if TYPE_CHECKING:
    from emdkit.wrapping.building import Wrapped
    from emdkit_core.verify.verdicts import NetVerdict, Verification

_MOST_FAILURES = 5


class Job(NamedTuple):
    source: Found
    stage: Path
    """An empty temporary folder for the outputs, on the same disk as the output folder."""
    options: Options
    placement: Placement = Placement()
    document: Document | None = None
    """Given if the source is already in memory."""
    wrapping: Request | None = None
    """Given if the source is to be built around a field solver's data."""
    scripts: str = ""
    """The file at the top of the output folder that has the report's scripts, for a library."""


class Staged(NamedTuple):
    """A conversion whose outputs are still in the stage. File names are relative to the stage."""

    conversion: Conversion
    inputs: Mapping[str, str | None] = {}
    models: tuple[str, ...] = ()
    copies: frozenset[str] = frozenset()
    read_files: tuple[str, ...] = ()
    plug_ins: Mapping[str, str] = {}


def failed(source: Found, fault: Fault) -> Conversion:
    log = Log(file=str(source.path))
    log.record(fault)
    return Conversion(source=source.name, status="failed", diagnostics=log.diagnostics())


def is_foreign(source: Found, diagnostics: tuple[Diagnostic, ...]) -> bool:
    """Whether a file that was only found in a folder turned out to belong to another tool."""
    return not source.is_named and any(
        found.code == Code.NOT_IBIS.label and found.file == str(source.path)
        for found in diagnostics
    )


def _why_skipped(source: Found, diagnostics: tuple[Diagnostic, ...]) -> str:
    """The reason why a file that was refused does not count as a failure, if there is one."""
    if is_foreign(source, diagnostics):
        return NOT_A_MODEL
    errors = {found.code for found in diagnostics if found.severity == "error"}
    is_empty = not source.is_named and errors == {Code.NOTHING_TO_CONVERT.label}
    return "it has only NC pins, so there is nothing to convert" if is_empty else ""


def stage(job: Job) -> Staged:
    """Convert one source. An error becomes a failed result, so that other sources continue."""
    source = job.source
    if source.refusal:
        return Staged(Conversion(source=source.name, status="failed", diagnostics=source.refusal))
    try:
        with collector_paused():
            return _convert(job)
    except InputError as error:
        if reason := _why_skipped(source, error.diagnostics):
            return Staged(Conversion(source=source.name, status="skipped", reason=reason))
        conversion = Conversion(source=source.name, status="failed", diagnostics=error.diagnostics)
    except OSError as error:
        conversion = failed(source, write_fault(error))
    except Exception as error:
        conversion = failed(source, fault_of(error))
    try:
        return Staged(evolve(conversion, sha256=sha256(read_limited(source.path)).hexdigest()))
    except (Fault, MemoryError):
        return Staged(conversion)


def _convert(job: Job) -> Staged:
    options = job.options
    wrapped = None
    if job.wrapping:
        from emdkit.wrapping.building import build

        wrapped = build(job.wrapping, options.part_folders)
        document = wrapped.document
    else:
        document = load_checked(
            job.document or job.source.path, options.component, options.part_folders
        )
    with reporting(document) as log:
        output = render(document, options, job.placement, log)
        if not output.models:
            raise Fault(Code.CANNOT_EXPRESS, "there is nothing to write")
    _write(job.stage, output.files)
    written = _read_back(job.stage, output, log) if options.verify or options.report else None
    proof = _prove(document, written, output, log, wrapped) if options.verify else None
    diagnostics = (*document.diagnostics, *log.diagnostics())
    if options.strict:
        diagnostics = tuple(map(_warning_as_error, diagnostics))
    renames = tuple(dict.fromkeys((*document.provenance.renames, *output.renames)))
    is_refused = any(diagnostic.severity == "error" for diagnostic in diagnostics)

    if options.report and not is_refused:
        from emdkit.html_report.pages import conversion_page, groups_page

        name = f"{output.stems[0]}.html"
        if wrapped and wrapped.group != (first := wrapped.module.group().name):
            chosen = load_checked(document, wrapped.module_name)
            page = groups_page(chosen, wrapped.group, first, diagnostics, renames)
        else:
            to_top = "../" * job.source.placed(name).count("/")
            scripts = to_top + job.scripts if job.scripts else ""
            page = conversion_page(
                document, written, proof, diagnostics, renames, options.through, scripts
            )
        output.add(name, page, model=False)
        _write(job.stage, {name: output.files[name]})
    provenance = document.provenance
    conversion = Conversion(
        source=job.source.name,
        status="failed" if is_refused else "converted",
        sha256=next(iter(provenance.inputs.values()), None),
        outputs={} if is_refused else _hashes(output),
        modules=len(output.modules),
        nets=sum(map(_net_count, output.modules)),
        parts=sum(len(module.designators) for module in output.modules),
        renames=renames,
        diagnostics=diagnostics,
    )
    if proof is not None:
        conversion = evolve(
            conversion,
            verified=proof.status,
            verified_error=proof.error,
            verified_scope=proof.scope,
            verified_up_to=proof.up_to,
        )
    return Staged(
        conversion,
        inputs=provenance.inputs,
        models=tuple(output.models),
        copies=frozenset(output.copies),
        read_files=tuple(provenance.texts),
        plug_ins=plug_in_versions({*provenance.formats, options.to}),
    )


def _warning_as_error(found: Diagnostic) -> Diagnostic:
    return evolve(found, severity="error") if found.severity == "warning" else found


def _hashes(output: Output) -> dict[str, str]:
    """The hash of each file: the main files first, then the other new files, then the copies."""
    names = [*output.models, *sorted(output.files.keys() - output.copies), *output.files]
    return {name: sha256(output.files[name]).hexdigest() for name in dict.fromkeys(names)}


def _net_count(module: Module) -> int:
    return len({pin.signal for pin in module.all_pins if pin.type is PinType.SIGNAL})


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _read_back(folder: Path, output: Output, log: Log) -> list[Document] | None:
    """Read the written files again. Returns None if emdkit cannot read them."""
    target = format_named(output.options.to)
    # Another writer's .cir or .lib file may be in any dialect, so its name is not enough.
    is_readable = all(format_of(name) or source_format(name) == target for name in output.models)
    if "circuits" in target.lacks or not is_readable:
        return None
    try:
        return [load_checked(folder / name) for name in output.models]
    except InputError as error:
        first = next(found for found in error.diagnostics if found.severity == "error")
        log.add(Code.INTERNAL_ERROR, f"cannot read {Path(first.file).name} back: {first.message}")
        return None


def _prove(
    document: Document,
    written: list[Document] | None,
    output: Output,
    log: Log,
    wrapped: "Wrapped | None",
) -> "Verification":
    from emdkit.pipeline.proving import compare
    from emdkit_core.verify.verdicts import NetVerdict, Verification

    options = output.options
    if written is None:
        reason = f"emdkit does not read {options.to}"
        verdict = NetVerdict(document.name, "", "", "unverified", reason=reason)
        proof = Verification((verdict,), options.tolerance)
    else:
        groups = {module.name: options.group for module in document.modules if options.group}
        groups |= output.only_group
        proof = compare(
            [document],
            written,
            options.given_tolerance,
            groups,
            options.pins,
            is_resampled=output.is_sampled,
            through=options.through,
            new_is_through=True,
        )
        if wrapped:
            from emdkit.wrapping.proof import with_data_proven

            proof = with_data_proven(proof, wrapped, written)
    failures = proof.failures
    advice = _reference_advice(options.reference, failures)
    for number, verdict in enumerate(failures[:_MOST_FAILURES], 1):
        message = str(verdict)
        if number == _MOST_FAILURES and len(failures) > number:
            message += f"; {counted(len(failures) - number, 'more net')} failed"
        code = Code.CIRCUITS_DIFFER if verdict.status == "different" else Code.NOT_VERIFIED
        log.add(code, message, help=advice if number == 1 else None)
    return proof


def _reference_advice(rail: str | None, failures: Sequence["NetVerdict"]) -> str | None:
    """Why `--reference` changed the circuit, if the difference shows at a rail."""
    if not any(failure.net == rail and failure.error is not None for failure in failures):
        return None
    return (
        f"the source's models use both ideal ground and {rail}, and --reference joins the two;"
        " leave out --reference to keep the circuit, or --verify to accept the change"
    )
