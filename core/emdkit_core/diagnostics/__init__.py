"""Findings about an input, the log that collects them, and the exceptions that carry them."""

from emdkit_core.diagnostics.codes import Code, Level
from emdkit_core.diagnostics.diagnostic import Diagnostic, Origin, tally
from emdkit_core.diagnostics.errors import EmdkitError, Fault, InputError, UsageError
from emdkit_core.diagnostics.log import Log
from emdkit_core.diagnostics.wording import counted, listing, printable, suggestion

__all__ = [
    "Code", "Diagnostic", "EmdkitError", "Fault", "InputError", "Level", "Log", "Origin",
    "UsageError", "counted", "listing", "printable", "suggestion", "tally",
]  # fmt: skip
