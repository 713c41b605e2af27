"""The syntaxes that were circulated before EMD and Interconnect Models were ratified.

Each is rewritten into ratified forms here, and nothing outside this package knows of them.
"""

import re
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from emdkit_core.codes import Code
from emdkit_core.model import Document

if TYPE_CHECKING:
    from emdkit.readers.session import Source

_DIALECTS = {
    "begin module description": ("early_emd", "the early EMD draft"),
    "module": ("free_form", "the free-form module proposal"),
    "begin module": ("netlist_proposal", "the netlist module proposal"),
}


def respelled(source: "Source") -> "Source":
    """`source`, with any draft forms in its Interconnect Models replaced by ratified ones."""
    if source.path.suffix.lower() in (".ibs", ".ims", ".emd") and any(
        block.name.startswith("interconnect model") for block in source.blocks
    ):
        from emdkit.readers.drafts.terminals import respell

        respell(source)
    return source


def read(source: "Source", ratified: Callable[["Source"], Document]) -> Document:
    """Read `source` in the dialect that its keywords show, or else with the `ratified` reader."""
    is_module = source.path.suffix.lower() in (".emd", ".ebd")
    opener = next((b for b in source.blocks if b.name in _DIALECTS), None) if is_module else None
    if opener and not any(
        re.fullmatch("begin (emd|board description)", b.name) for b in source.blocks
    ):
        name, title = _DIALECTS[opener.name]
        source.report(Code.DRAFT_SYNTAX, f"this is written to {title}", opener.line, opener.title)
        ratified = import_module(f"{__name__}.{name}").read
    document = ratified(source)
    if source.path.suffix.lower() in (".ibs", ".ims"):
        from emdkit.readers.drafts.terminals import with_unused_terminals_ended

        return with_unused_terminals_ended(document)
    return document
