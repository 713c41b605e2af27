"""`emdkit wrap`."""

from pathlib import Path
from typing import Any

import click

from emdkit.cli import options
from emdkit.cli.convert import json_of, print_summary
from emdkit.cli.printing import print_diagnostics, print_json, print_lines
from emdkit.wrapping.request import DEFAULT_GROUP, TARGETS, Request, rail_type
from emdkit_core.diagnostics import tally


def _pairs(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _sign, value = text.partition("=")
        if not name or not value:
            raise click.BadParameter(f"write it as {option.metavar}, not {text}")
        if pairs.setdefault(name, value) != value:
            raise click.BadParameter(f"{name} is given as both {pairs[name]} and {value}")
    return pairs


def _repeated(flag: str, parameter: str, metavar: str, help: str) -> options.Decorator:
    return click.option(flag, parameter, metavar=metavar, help=help, multiple=True, callback=_pairs)


@click.command(short_help="Make a module from Touchstone files or netlists.")
@click.argument("data", metavar="DATA...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "directory",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="The folder to write into. Needed except with --list-ports.",
)
@options.valued("--connector", "REF", "The component whose pins are the module's own, such as J1.")
@options.flag("--list-ports", "Print the table for --ports, as far as it is known.")
@options.valued("--ports", "MAP.csv", "A table that puts each port on a pin.")
@options.valued(
    "--port-names",
    "TEMPLATE",
    "Read the pins from the port names, such as {net}_{pin}_*_{ref}. A * skips any text.",
)
@_repeated("--rail", "rails", "NET=POWER|GND", "This net is a rail. May be repeated.")
@_repeated("--part", "parts", "REF=FILE:COMPONENT", "The model of a component. May be repeated.")
@options.parts
@options.valued(
    "--name",
    "NAME",
    "The name of the module. With --into, which module of that file.  [default: the first file's]",
)
@options.valued("--into", "MODULE", "Add the data to this module, such as an .ebd or .emd file.")
@options.valued("--group", "NAME", "The new group.", default=DEFAULT_GROUP, show_default=True)
@click.option("--to", type=click.Choice(TARGETS), default="emd", help="The format.  [default: emd]")
@options.flag("--verify", "Read the result back and verify it against the data.")
@options.flag("--report", "Write an HTML report.")
@options.force
@options.as_json
def wrap(
    data: tuple[str, ...], directory: str | None, list_ports: bool, as_json: bool, **settings: Any
) -> None:
    """Make a module from the Touchstone files or SPICE netlists of a field solver.

    If the file's header names the pins, say only which component is the connector:

    \b
      emdkit wrap lane.s16p -o out --connector J1 --verify

    If not, print a table of the ports, fill it in, and pass it back:

    \b
      emdkit wrap lane.s16p --list-ports > ports.csv
      emdkit wrap lane.s16p -o out --ports ports.csv --verify

    In the table, `pin` is A1 for a pin of the module (the connector side) and U1.A1 for a pin of a
    component on it. `signal` is the net. `type` is POWER or GND for a rail, and otherwise empty.
    `joins` shows which ports the data connects. As the pin, NC leaves a port open, and A_gnd
    grounds a netlist's terminal.
    """
    if list_ports:
        if as_json or directory:
            raise click.UsageError("--list-ports only prints a table, so leave out -o and --json")
        _list_ports(data, settings)
    if directory is None:
        raise click.UsageError("give the folder to write into with -o, or pass --list-ports")
    from emdkit.api import wrapping

    result = wrapping.wrap(data, directory, **settings)
    print_diagnostics(result.diagnostics)
    if as_json:
        print_json(json_of([result], is_ok=result.ok))
    else:
        print_summary(result)
    raise SystemExit(0 if result.ok else 1)


def _list_ports(data: tuple[str, ...], settings: dict[str, Any]) -> None:
    from emdkit.api.wrapping import data_files
    from emdkit.wrapping.building import port_table

    request = Request(
        data=data_files(data),
        ports=Path(settings["ports"]) if settings["ports"] else None,
        port_names=settings["port_names"],
        rails={net: rail_type(net, kind) for net, kind in settings["rails"].items()},
    )
    text, diagnostics = port_table(request)
    print_diagnostics(diagnostics)
    print_lines(text.splitlines())
    raise SystemExit(1 if tally(diagnostics, "error") else 0)
