"""Units in brackets, however they are spelled: km**2/s, KM^2/S, km².s⁻¹."""

import functools
import re
from collections import Counter
from decimal import Decimal

_SUPERSCRIPTS = str.maketrans("⁻¹²³", "-123", "^()")
_FACTOR = re.compile(r"(/?)[ .*×·]*([a-z%]+)(-?\d)?")
# Each unit's base and its size in that base. Letter case is lost, so MHZ is never millihertz.
_UNITS = {
    "km": ("m", "1e3"),
    "cm": ("m", "1e-2"),
    "mm": ("m", "1e-3"),
    "sec": ("s", "1"),
    "ms": ("s", "1e-3"),
    "ns": ("s", "1e-9"),
    "min": ("s", "60"),
    "h": ("s", "3600"),
    "kg": ("g", "1e3"),
    "khz": ("hz", "1e3"),
    "mhz": ("hz", "1e6"),
    "ghz": ("hz", "1e9"),
}
_BASES = {"m", "s", "g", "hz", "dbhz", "deg", "ru"}
_LONGEST = 40


def _parsed(unit: str) -> tuple[dict[str, int], Decimal] | None:
    text = re.sub(r"db\W*hz", "dbhz", unit.lower().replace("**", "").translate(_SUPERSCRIPTS))
    text = re.sub(r" ?/ ?", "/", " ".join(text.split()))
    if _FACTOR.sub("", text):
        return None
    powers, size = Counter[str](), Decimal(1)
    for divided, name, exponent in _FACTOR.findall(text):
        base, scale = _UNITS.get(name, (name, "1"))
        power = int(exponent or 1) * (-1 if divided else 1)
        powers[base] += power
        size *= Decimal(scale) ** power
    return dict(powers), size


@functools.lru_cache(maxsize=64)
def factor(given: str, wanted: str) -> Decimal | None:
    """What turns a number in `given` into one in `wanted`; None if they measure other things."""
    source, target = _parsed(given), _parsed(wanted)
    return source[1] / target[1] if source and target and source[0] == target[0] else None


def is_unit(word: str) -> bool:
    parsed = _parsed(word[:_LONGEST])
    return bool(parsed and parsed[0] and set(parsed[0]) <= _BASES)
