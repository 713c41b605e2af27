"""The keys of an element that cannot change its frequency response. docs/netlists.md lists them."""

from emdkit_core.model.circuit import Value

_TEMPERATURE = {"tc1", "tc2"}
_WITH_ANY_VALUE = {
    "R": {*_TEMPERATURE, "noise"},
    **dict.fromkeys("LCEFGH", frozenset({*_TEMPERATURE, "ic"})),
    "W": {"noise"},
    "S": {
        "delayfreq", "delayhandle", "dtemp", "fbase", "fmax", "highpass", "intdattyp",
        "interpolation", "lowpass", "noise", "precfac",
    },
}  # fmt: skip
_WITH_ONE_VALUE: dict[str, dict[str, Value]] = {
    **{letter: {"m": 1.0, "scale": 1.0, "dtemp": 0.0} for letter in "RLCEFGH"},
    "W": {"includersimag": "yes"},
    "S": {"mixedmode": 0.0, "rational_func": 0.0, "type": "s"},
}
WORD_KEYS = {"delayhandle", "includersimag", "intdattyp", "interpolation", "type"}
"""The keys whose value is a word such as LINEAR, and not the name of a parameter."""


def is_setting(letter: str, key: str, value: Value) -> bool:
    """Whether `key=value` leaves the frequency response of an element of that letter as it is."""
    key = key.lower()
    if key in _WITH_ANY_VALUE.get(letter, ()):
        return True
    given = value.lower() if isinstance(value, str) else value
    return _WITH_ONE_VALUE.get(letter, {}).get(key) == given
