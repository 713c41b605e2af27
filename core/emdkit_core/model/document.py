"""A document: the modules of one source, and the files that go with them."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from attrs import field, frozen

from emdkit_core.diagnostics import Code, Diagnostic, Fault, listing
from emdkit_core.diagnostics.boundary import public
from emdkit_core.model.fields import typed
from emdkit_core.model.module import Header, Module, PartModel

if TYPE_CHECKING:
    from emdkit_core.model.samples import Samples


class Rename(NamedTuple):
    """A name that had to change. `kind` is pin, signal, designator, file and so on."""

    module: str
    kind: str
    old: str
    new: str


@frozen
class Provenance:
    """What came with a document when it was read, but does not change its meaning."""

    path: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()
    renames: tuple[Rename, ...] = ()
    texts: Mapping[str, str] = field(factory=dict)
    """The text of each file read, to quote from."""
    inputs: Mapping[str, str | None] = field(factory=dict)
    """The hash of each file that was looked for, or None if it was not found."""
    formats: frozenset[str] = frozenset()
    """The names of the formats whose readers ran."""
    parts: Mapping[tuple[str, str, str], tuple[bytes | None, PartModel | None]] = field(
        factory=dict
    )
    """For each part that was looked up: the file's content, and the model."""
    approximate_up_to: float | None = None
    """The top of the band in hertz, if the file says that it approximates another circuit."""
    part_folders: tuple[str, ...] = ()
    """The further folders in which its parts are looked for."""


@frozen(field_transformer=typed)
class Document:
    """What one source holds: its modules, then the modules that they mount from other files."""

    name: str
    """The source's file name, without its extension."""
    modules: tuple[Module, ...]
    header: Header = field(factory=Header)
    files: Mapping[str, bytes] = field(factory=dict, eq=False, repr=False)
    """Part and Touchstone files, under the names that the modules use for them."""
    samples: Mapping[str, "Samples"] = field(factory=dict, eq=False, repr=False)
    """The data of the Touchstone files."""
    provenance: Provenance = field(factory=Provenance, eq=False, repr=False)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes from reading it."""
        return self.provenance.diagnostics

    @public
    def module(self, name: str | None = None) -> Module:
        """The module of that name, or the first."""
        for module in self.modules:
            if name in (None, module.name):
                return module
        advice = f"it holds {listing(module.name for module in self.modules)}"
        raise Fault(Code.UNKNOWN_NAME, f"{self.name} has no module {name}", help=advice)


def with_mounted(chosen: Iterable[Module], known: Mapping[str, Module]) -> list[Module]:
    """`chosen`, then each of the `known` modules that their parts name, at any depth."""
    found = list(chosen)
    seen = {module.name for module in found}
    for module in found:  # The list grows while it is walked.
        for name in (part.module for part in module.parts):
            if name in known and name not in seen:
                seen.add(name)
                found.append(known[name])
    return found
