"""IBIS numbers: digits, one case-sensitive scale letter, and further letters that are ignored."""

import re
from functools import lru_cache
from math import isfinite

from emdkit_core.diagnostics import Code, Log, Origin
from emdkit_core.quantities import PREFIXES, plain

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?([A-Za-z]*)", re.ASCII)
_COUNT = re.compile(r"\+?\d{1,9}", re.ASCII)
_USUAL_SUFFIX = re.compile(r"[TGMkmunpf]?(?i:h|f|ohms?|v|a|s|hz|in|inch)?|Meg|MEG")


def _parse(text: str) -> tuple[float, bool]:
    """The value, and whether the author surely meant its suffix the way that IBIS reads it."""
    match = _NUMBER.fullmatch(text)
    if match:
        mantissa, exponent, suffix = match.groups()
        if not suffix and isfinite(value := float(text)):
            return value, True
        # One decimal string, so that 8.2n and 8.2e-9 are the very same float.
        value = float(f"{mantissa}e{int(exponent or 0) + PREFIXES.get(suffix[:1], 0)}")
        if isfinite(value):
            femto_meant = suffix == "F" and value >= 1e-3
            is_usual = bool(_USUAL_SUFFIX.fullmatch(suffix)) and not femto_meant
            return value, is_usual or value == 0
    raise ValueError(text)


@lru_cache(maxsize=1024)  # The sections of a board repeat the values of a few layers.
def quantity(text: str) -> float:
    """The value of a number whose scale is clear. Raises ValueError for any other text."""
    value, certain = _parse(text.strip())
    if not certain:
        raise ValueError(text)
    return value


def as_ibis_reads(text: str) -> float:
    """The value of a number, whatever its author meant. Raises ValueError for any other text."""
    return _parse(text)[0]


def number(origin: Origin, log: Log) -> float:
    """The value of `origin.word`. A bad number is logged, and is read as zero."""
    text = origin.word
    try:
        value, certain = _parse(text)
    except ValueError:
        comma = "use a point as the decimal mark, and no commas" if "," in text else None
        message = f"{text} is not a number" if text else "a number is missing"
        log.add(Code.BAD_NUMBER, message, origin, comma)
        return 0.0
    if not certain:
        log.add(Code.SUSPECT_SCALE, f"IBIS reads {text} as {plain(value)}", origin)
    return value


def optional_number(origin: Origin, log: Log) -> float | None:
    return None if origin.word.upper() == "NA" else number(origin, log)


def count(origin: Origin, log: Log) -> int | None:
    """The value of `origin.word` as a whole number. A bad one is logged, and gives None."""
    if _COUNT.fullmatch(origin.word):
        return int(origin.word)
    message = f"{origin.word} is not a count" if origin.word else "a count is missing"
    log.add(Code.BAD_NUMBER, message, origin, "write a whole number")
    return None
