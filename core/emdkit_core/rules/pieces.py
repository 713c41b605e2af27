"""What the rules learn about the copper of a model."""

from typing import NamedTuple


class Pieces(NamedTuple):
    """The terminals of a model, by number, in sets."""

    conducting: list[list[int]]
    """Joined at DC without passing a rail, so surely one net."""
    linked: list[list[int]]
    """Joined by anything at all, so possibly one net."""
