"""A whole module as one IBIS-ISS subcircuit."""

from collections.abc import Iterator, Sequence

from emdkit.writers.model_sets import warn_of_ladders
from emdkit.writers.netlist import netlist_text, subcircuit_lines, terminal_comments
from emdkit.writers.output import Output
from emdkit.writers.parts import copy_files
from emdkit.writers.selection import chosen_models
from emdkit_core.circuit import Circuit
from emdkit_core.composition import compose
from emdkit_core.model import Document, Model, Module
from emdkit_core.points import Points


def write(document: Document, output: Output) -> None:
    for module, stem in zip(document.modules, output.stems, strict=True):
        if models := chosen_models(module, document, output):
            blocks = whole_module(module, models, document, output)
            title = f"{module.name} as one IBIS-ISS subcircuit, the last in this file"
            output.add(f"{stem}.iss", netlist_text(title, module.header or document.header, blocks))
    copy_files(
        document, output, skip=[name for name in document.files if name.endswith((".ibs", ".pkg"))]
    )


def whole_module(
    module: Module, models: Sequence[Model], document: Document, output: Output
) -> Iterator[list[str]]:
    """The lines of a subcircuit for each model, and last of the one that calls them all."""
    for model in models:
        warn_of_ladders(model, output.log)
    points = Points(module, models)
    whole = compose(module.name, models, points, document)
    assert isinstance(whole.body, Circuit)
    yield from map(subcircuit_lines, whole.body.subcircuits)
    yield subcircuit_lines(whole.body, terminal_comments(whole.body, whole, points))
