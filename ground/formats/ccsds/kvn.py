"""The `KEYWORD = value` syntax, as lines."""

import functools
import re
from pathlib import Path

from ground.formats.ccsds import limits
from ground.formats.ccsds.lines import Line
from sim_env.base.errors import InputError

_KEYWORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LAST_NUMBER = re.compile(r"[+-]?\d*(\.\d*)?([ed][+-]?\d*)?", re.IGNORECASE)
_SHAPE = str.maketrans("123456789-EDd", "000000000+eee")
_ENDS_A_VECTOR = ("Z_DOT", "MAN_DV_3")
_PEERS = 5
_FEWEST_PLACES = 5  # shorter numbers were typed by hand, and keep to no one shape
_AMPLE_PLACES = 12  # programs that print the shortest exact form vary in length beyond this


@functools.lru_cache(maxsize=1024)
def _keyword(text: str) -> str:
    return text.strip().upper() if _KEYWORD.fullmatch(text.strip()) else ""


def read_lines(text: str, source: str | Path) -> list[Line]:
    """Without comments and blank lines."""
    if text.count("\n") > limits.MOST_LINES:
        raise InputError(f"the file has more than {limits.MOST_LINES:,} lines; split it", source)
    lines = []
    for number, raw in enumerate(text.split("\n"), 1):
        content = raw.strip()
        if not content or content[:7].upper() == "COMMENT":
            continue
        if len(content) > limits.LONGEST_VALUE:
            cause = f"the line has more than {limits.LONGEST_VALUE:,} characters"
            raise InputError(cause, source, number)
        before, _, value = content.partition("=")
        key = _keyword(before)
        lines.append(Line(source, number, key, value.lstrip() if key else content))
    if lines and lines[-1].value and lines[-1].number == number and not text[-1].isspace():
        _refuse_cut_number(lines)
    return lines


def _shape(word: str) -> str | None:
    """What follows a number's whole part, with zeros for its digits."""
    match = _LAST_NUMBER.fullmatch(word)
    return match and "".join(match.groups("")).translate(_SHAPE)


def _peers(lines: list[Line]) -> list[str]:
    """The numbers that a program would have written like the last one."""
    last = lines[-1]
    above = lines[-1 - (2 if last.key in _ENDS_A_VECTOR else _PEERS) : -1]
    words = [line.value.split()[-1] for line in above if line.value and (last.key or not line.key)]
    return words if last.key or len(words) == _PEERS else words + last.value.split()[-3:-1]


def _refuse_cut_number(lines: list[Line]) -> None:
    """An OPM or OEM has no closing keyword, so only its shape shows that the last number is cut."""
    shapes = set(map(_shape, _peers(lines)))
    shape, usual = _shape(lines[-1].value.split()[-1]), shapes.pop() if len(shapes) == 1 else None
    if shape is None or usual is None or len(usual) <= _FEWEST_PLACES:
        return
    if usual.startswith(shape) and shape != usual and ("e" in usual or len(shape) <= _AMPLE_PLACES):
        raise lines[-1].error(
            "the file seems cut off: its last number is shorter than those before it, and no line "
            "feed follows. If it is whole, add one"
        )
