"""Empty components for the parts that have no model, because EBD cannot leave a part out."""

import re
from collections.abc import Iterator, Mapping

from emdkit.syntax.ibs_edits import EMPTY_PACKAGE
from emdkit.syntax.legal_names import RESERVED
from emdkit.syntax.text import aligned
from emdkit.writers.common.header import keyword
from emdkit_core.diagnostics import Code, Log, listing
from emdkit_core.model.module import Module
from emdkit_core.unique_names import Namespace

_COMPONENT_PIN = re.compile(r"[A-Za-z0-9]{1,5}")


def placeholder_names(module: Module) -> dict[str, str]:
    """The name of the empty component for each mounted part that has no model."""
    parts = module.mounted().values()
    absent = dict.fromkeys(part.name for part in parts if not part.model and not part.module)
    names = Namespace(absent, limit=40)
    return {
        part: names.claim(f"{part}_part") if part.upper() in RESERVED else part for part in absent
    }


def placeholder_lines(module: Module, components: Mapping[str, str], log: Log) -> Iterator[str]:
    """The `components`, each with the pins that the module uses of its part."""
    for part, name in components.items():
        designators = {each.name for each in module.designators if each.part == part}
        used = [pin for pin in module.designator_pins if pin.designator in designators]
        if illegal := [pin for pin in used if not _COMPONENT_PIN.fullmatch(pin.name)]:
            pins = listing(pin.address for pin in illegal)
            message = f"other tools will reject the EBD: a component cannot have pins named {pins}"
            advice = "in the source, give these pins names of at most 5 letters and digits"
            log.add(Code.ILLEGAL_PART, message, illegal[0].origin, advice)
        yield keyword("Component", name)
        yield keyword("Manufacturer", "None: a placeholder")
        yield from ("[Package]", *EMPTY_PACKAGE)
        yield keyword("Pin", "signal_name model_name")
        names = dict.fromkeys(pin.name for pin in used)
        yield from aligned([(pin, "NC", "NC") for pin in names or ["1"]])
        yield ""
