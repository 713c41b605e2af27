"""The keywords that differ between EMD and Interconnect Models, for the same things."""

from typing import NamedTuple


class Dialect(NamedTuple):
    group: str
    set: str
    model: str
    suffix: str
    """The extension of a file that holds only sets."""
    versions: tuple[str, ...]

    @property
    def set_keywords(self) -> tuple[str, ...]:
        paired = (self.set.lower(), self.model.lower())
        return (*paired, *(f"end {name}" for name in paired), "manufacturer", "description")


PIN_HEADINGS = "signal_name signal_type bus_label"
"""The columns of the two pin lists of EMD."""

EMD = Dialect("EMD Group", "EMD Set", "EMD Model", ".ems", ("7.1", "7.2"))
INTERCONNECT = Dialect(
    "Interconnect Model Group",
    "Interconnect Model Set",
    "Interconnect Model",
    ".ims",
    ("7.0", "7.1", "7.2"),
)
