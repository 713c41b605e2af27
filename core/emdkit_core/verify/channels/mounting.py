"""What `--through` does with the part on each designator, at any depth of mounted modules."""

from collections.abc import Collection, Iterator, Mapping
from enum import Enum, auto
from itertools import islice

from attrs import Factory, define

from emdkit_core import limits
from emdkit_core.diagnostics import Code, Fault
from emdkit_core.model.module import Module, Part
from emdkit_core.model.part_values import values_of
from emdkit_core.unique_names import Namespace


class Role(Enum):
    KEPT = auto()
    BARE = auto()
    """Its package was asked for, and it has none."""
    PACKAGED = auto()
    """Its pins move to the die."""
    PASSIVE = auto()
    MODULE = auto()


@define(eq=False)
class Place:
    """A designator, and what is mounted there."""

    name: str
    """Such as `M1_D1`. No other place has this name."""
    part: Part
    role: Role
    inside: "Instance | None" = None

    @property
    def is_listed(self) -> bool:
        return self.role not in (Role.PASSIVE, Role.MODULE)

    def address(self, pin: str) -> str:
        return f"{self.name}.{pin}"

    def pin_point(self, pin: str) -> str:
        """Where the board meets a pin. The blanks keep this name apart from every address."""
        return f"{self.name} pin {pin}"

    def die_point(self, pin: str) -> str:
        return f"{self.name} die {pin}"


@define(eq=False)
class Instance:
    """The module itself, or one use of a mounted module."""

    module: Module
    place: Place | None = None
    places: dict[str, Place] = Factory(dict)
    """By the module's own name for each designator."""


def instances(
    module: Module, modules: Mapping[str, Module], words: Collection[str]
) -> list[Instance]:
    """`module` and all that is merged into it. A module comes before those that it mounts."""
    names = Namespace(each.name for each in module.designators)

    def walk(instance: Instance) -> Iterator[Instance]:
        for designator, part in instance.module.mounted().items():
            outer = instance.place
            name = names.claim(f"{outer.name}_{designator}") if outer else designator
            instance.places[designator] = Place(name, part, _role(part, words))
        yield instance
        for place in instance.places.values():
            if place.role is Role.MODULE:
                place.inside = Instance(modules[place.part.module], place)
                yield from walk(place.inside)

    found = list(islice(walk(Instance(module)), limits.MOUNTED_MODULES + 2))
    if len(found[1:]) > limits.MOUNTED_MODULES:
        message = f"{module.name} {limits.TOO_MANY_MODULES}"
        raise Fault(Code.LIMIT_EXCEEDED, message)
    return found


def _role(part: Part, words: Collection[str]) -> Role:
    if part.module:
        return Role.MODULE if "modules" in words else Role.KEPT
    if "passives" in words and values_of(part).is_passive:
        return Role.PASSIVE
    if "packages" not in words or part.model is None:
        return Role.KEPT
    if not part.model.has_package:
        return Role.BARE
    return Role.KEPT if values_of(part).why_no_package else Role.PACKAGED
