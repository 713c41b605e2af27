"""`wrap`."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from emdkit.api.converting import convert_one
from emdkit.batch.discovery import Found, discover
from emdkit.options import Folders, Options, path_names
from emdkit.pipeline.loading import FilePath
from emdkit.results import Conversion
from emdkit.wrapping.maps.templates import Template
from emdkit.wrapping.request import DEFAULT_GROUP, TARGETS, Request, file_and_component, rail_type
from emdkit_core.diagnostics import UsageError
from emdkit_core.diagnostics.boundary import public


@public
def wrap(
    data: FilePath | Iterable[FilePath],
    directory: FilePath,
    to: str = "emd",
    *,
    connector: str | None = None,
    ports: FilePath | None = None,
    port_names: str | None = None,
    rails: Mapping[str, str] | None = None,
    parts: Mapping[str, str] | None = None,
    name: str | None = None,
    into: FilePath | None = None,
    group: str = DEFAULT_GROUP,
    verify: bool = False,
    report: bool = False,
    force: bool = False,
    part_folders: Folders = (),
) -> Conversion:
    """Write Touchstone files or netlists into `directory` as a module, with a model for each.

    The keywords are the flags of `emdkit wrap`. `rails` is like `{"VDD": "POWER"}`, and `parts`
    like `{"U1": "dram.ibs:MT40A1G8"}`. That is `--part`; the folders of `--parts` are
    `part_folders`. Raises InputError, and writes nothing, if it fails.
    """
    if to not in TARGETS:
        raise UsageError(f"wrap writes {' or '.join(TARGETS)}; use convert on the result for {to}")
    if port_names is not None:
        Template(port_names)  # A wrong one is a wrong call, so it must fail before the run starts.
    request = Request(
        data=data_files(data),
        connector=connector,
        ports=None if ports is None else Path(ports),
        port_names=port_names,
        rails={net: rail_type(net, kind) for net, kind in (rails or {}).items()},
        parts={ref: file_and_component(ref, text) for ref, text in (parts or {}).items()},
        name=name,
        into=None if into is None else Path(into),
        group=group,
    )
    source = Found(request.source, request.source.name)
    options = Options(to=to, verify=verify, report=report, part_folders=part_folders)
    return convert_one(source, directory, options, force, wrapping=request)


def data_files(data: FilePath | Iterable[FilePath]) -> tuple[Path, ...]:
    """Each file once, with wildcards expanded."""
    found = discover(path_names(data))
    if not all(each.is_named for each in found):
        advice = "name them, or use a wildcard like *.s4p or x.zip/*.s4p"
        raise UsageError(f"wrap takes files, not folders or zips; {advice}")
    return tuple(each.path for each in found)
