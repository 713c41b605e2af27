"""Moves IBIS board and package models to EMD, and proves that the circuit is the same.

The names in `__all__` are the public API. Each is imported on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from emdkit.version import __version__

if TYPE_CHECKING:
    from emdkit.batch.results import Conversion
    from emdkit.comparing import diff, verify
    from emdkit.converting import convert, convert_all, write
    from emdkit.formats import Format
    from emdkit.inspecting import find_model, find_pin, nets
    from emdkit.loading import check, read
    from emdkit.networks import network
    from emdkit.page import report
    from emdkit.readers.session import Source
    from emdkit.writers.output import Output
    from emdkit_core.bodies import (
        Branch,
        Conductor,
        Matrices,
        Matrix,
        Route,
        Section,
        Tap,
        Touchstone,
        Trace,
    )
    from emdkit_core.changes import Change
    from emdkit_core.circuit import Circuit, Element
    from emdkit_core.diagnostics import Diagnostic, EmdkitError, InputError, UsageError
    from emdkit_core.model import (
        Designator,
        Die,
        Document,
        Group,
        Header,
        Model,
        ModelSet,
        Module,
        Part,
        Pin,
        PinType,
        Rename,
        Voltage,
    )
    from emdkit_core.queries import ModelInfo, PinInfo, PinUse
    from emdkit_core.terminals import Qualifier, Terminal, TerminalKind
    from emdkit_core.verdicts import NetVerdict, Verification

__all__ = [
    "Branch",
    "Change",
    "Circuit",
    "Conductor",
    "Conversion",
    "Designator",
    "Diagnostic",
    "Die",
    "Document",
    "Element",
    "EmdkitError",
    "Format",
    "Group",
    "Header",
    "InputError",
    "Matrices",
    "Matrix",
    "Model",
    "ModelInfo",
    "ModelSet",
    "Module",
    "NetVerdict",
    "Output",
    "Part",
    "Pin",
    "PinInfo",
    "PinType",
    "PinUse",
    "Qualifier",
    "Rename",
    "Route",
    "Section",
    "Source",
    "Tap",
    "Terminal",
    "TerminalKind",
    "Touchstone",
    "Trace",
    "UsageError",
    "Verification",
    "Voltage",
    "__version__",
    "check",
    "convert",
    "convert_all",
    "diff",
    "find_model",
    "find_pin",
    "nets",
    "network",
    "read",
    "report",
    "verify",
    "write",
]

_HOMES = {
    "emdkit.batch.results": "Conversion",
    "emdkit.comparing": "diff verify",
    "emdkit.converting": "convert convert_all write",
    "emdkit.formats": "Format",
    "emdkit.inspecting": "find_model find_pin nets",
    "emdkit.loading": "check read",
    "emdkit.networks": "network",
    "emdkit.page": "report",
    "emdkit.readers.session": "Source",
    "emdkit.writers.output": "Output",
    "emdkit_core.bodies": "Branch Conductor Matrices Matrix Route Section Tap Touchstone Trace",
    "emdkit_core.changes": "Change",
    "emdkit_core.circuit": "Circuit Element",
    "emdkit_core.diagnostics": "Diagnostic EmdkitError InputError UsageError",
    "emdkit_core.model": (
        "Designator Die Document Group Header Model ModelSet Module Part Pin PinType Rename Voltage"
    ),
    "emdkit_core.queries": "ModelInfo PinInfo PinUse",
    "emdkit_core.terminals": "Qualifier Terminal TerminalKind",
    "emdkit_core.verdicts": "NetVerdict Verification",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(home), name)
            return globals()[name]
    raise AttributeError(f"module 'emdkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
