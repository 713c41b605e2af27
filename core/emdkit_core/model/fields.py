"""Makes each field of a model class hold the type that it is declared with.

A value that has the right meaning is converted: an int or a NumPy number to a float, a list to a
tuple, "POWER" to `PinType.POWER`. Any other value raises WrongTypeError at once.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from enum import Enum, EnumMeta
from itertools import chain
from numbers import Integral, Real
from reprlib import repr as short_repr
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from attrs import Attribute

from emdkit_core.diagnostics.errors import UsageError, WrongTypeError

_NOUNS = {
    bool: "True or False",
    float: "a number",
    int: "a whole number",
    str: "text",
    NoneType: "None",
}


class Choice(Enum):
    """The base of the model's enums. An unknown value is a UsageError."""

    @classmethod
    def _missing_(cls, value: object) -> None:
        known = ", ".join(repr(each.value) for each in cls)
        raise UsageError(f"{cls.__name__} has no value {short_repr(value)}; choose from {known}")


def typed(cls: type, fields: "list[Attribute[Any]]") -> "list[Attribute[Any]]":
    """For `@frozen(field_transformer=typed)`: gives each field a converter for its annotation."""
    family = cls.__mro__[-2].__name__  # All kinds of element are called Element in a message.
    checked = []
    for field in fields:
        kind = _Type(field.type, f"{family}.{field.name}", may_be_none=field.default == "")
        checked.append(field if field.converter else field.evolve(converter=kind.converter()))
    return checked


class _Type:
    """One annotation, such as `float` or `tuple[Pin, ...]`."""

    def __init__(self, annotation: Any, field: str, *, may_be_none: bool = False) -> None:
        """`may_be_none` is for optional text, where None means the empty text."""
        self._annotation, self._field, self._may_be_none = annotation, field, may_be_none
        self._form: object = get_origin(annotation)
        arguments = () if self._form is Literal else get_args(annotation)
        self._inner = [_Type(each, field) for each in arguments if each is not ...]
        self._ready: set[type] = set()
        """The classes whose values have needed no conversion, and so never will."""

    def converter(self) -> Callable[[Any], Any]:
        # Readers make millions of values, so each function tests for the usual case first.
        ready, convert = self._ready, self._convert
        if self._form is tuple and len(self._inner) == 1:
            are_ready = self._inner[0]._ready.issuperset

            def convert_items(value: Any) -> Any:
                if type(value) is tuple and (not value or are_ready(map(type, value))):
                    return value
                return convert(value)

            return convert_items
        return lambda value: value if type(value) in ready else convert(value)

    def _convert(self, value: Any) -> Any:
        if self._form is tuple:
            return self._tuple(value)
        if self._form is Mapping:
            return self._mapping(value)
        if self._form is Literal:
            if isinstance(value, str) and value in get_args(self._annotation):
                return str(value)
            raise self._error(value)
        if self._form in (Union, UnionType):
            return self._choice(value)
        converted = self._single(value)
        if converted is value:
            self._ready.add(type(value))
        return converted

    def _single(self, value: Any) -> Any:
        cls, is_flag = self._annotation, isinstance(value, bool)
        if isinstance(cls, str):  # The name of a class that is defined later.
            if type(value).__name__ == cls:
                return value
        elif cls in (float, int):
            if isinstance(value, Real if cls is float else Integral) and not is_flag:
                return cls(value)
        elif isinstance(value, cls):
            return str.__str__(value) if cls is str else value
        elif issubclass(cls, Enum) or self._has_the_same_meaning(value):
            with suppress(ValueError):
                return cls() if value is None and cls is str else cls(value)
        raise self._error(value)

    def _has_the_same_meaning(self, value: Any) -> bool:
        if self._annotation is bool:
            return value in (0, 1, None)
        if self._annotation is bytes:
            return isinstance(value, bytearray)
        return value is None and self._may_be_none

    def _choice(self, value: Any) -> Any:
        # An option that fails builds a message, which is slow for a large value such as a matrix.
        exact = [option for option in self._inner if option._annotation is type(value)]
        for option in exact or self._inner:
            with suppress(WrongTypeError):
                converted = option._convert(value)
                self._ready |= option._ready
                return converted
        raise self._error(value)

    def _tuple(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, Iterable) or isinstance(value, (str, bytes, Mapping)):
            raise self._error(value)
        items = tuple(value)
        if self._inner[0]._form is Mapping and self._inner[0]._are_ready_dicts(items):
            return items
        if len(self._inner) == 1:
            return tuple(map(self._inner[0].converter(), items))
        if len(items) != len(self._inner):
            raise self._error(value)
        return tuple(each._convert(item) for each, item in zip(self._inner, items, strict=True))

    def _mapping(self, value: Any) -> Mapping[Any, Any]:
        if not isinstance(value, Mapping):
            raise self._error(value)
        keys, values = self._inner
        return {keys._convert(key): values._convert(item) for key, item in value.items()}

    def _are_ready_dicts(self, rows: tuple[Any, ...]) -> bool:
        """Tests all rows of a matrix in one pass, which is much faster than row by row."""
        if set(map(type, rows)) != {dict}:
            return False
        keys, values = chain.from_iterable(rows), chain.from_iterable(map(dict.values, rows))
        wanted_key, wanted_value = (each._annotation for each in self._inner)
        return set(map(type, keys)) <= {wanted_key} and set(map(type, values)) <= {wanted_value}

    def _error(self, value: Any) -> WrongTypeError:
        return WrongTypeError(f"{self._field} needs {self}, not {short_repr(value)}")

    def __str__(self) -> str:
        if self._form is tuple:
            return "a tuple or a list" if len(self._inner) == 1 else "a pair"
        if self._form is Mapping:
            return "a mapping"
        if self._form is Literal:
            return " or ".join(map(repr, get_args(self._annotation)))
        if self._inner:
            return " or ".join(map(str, self._inner))
        if isinstance(self._annotation, EnumMeta):
            members: Iterable[Enum] = self._annotation
            return " or ".join(repr(each.value) for each in members)
        name = getattr(self._annotation, "__name__", self._annotation)
        return _NOUNS.get(self._annotation, f"the type {name}")
