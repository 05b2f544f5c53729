"""A message's numbered lines, and the blocks of keywords that all three kinds share."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ground.formats.ccsds import units
from ground.formats.ccsds.keywords import likely_meant
from ground.formats.names import folded
from ground.formats.text import numeral
from ground.formats.tracking.records import Place
from sim_env.base.epochs import TIME_SYSTEMS, parse_in_system
from sim_env.base.errors import InputError

_DATE = re.compile(r"\d{4}-[\d-]+")
_WORD = re.compile(r"\[[^\[\]]*\]|[^\s\[]+|\[")
_OLDER_SYSTEMS = {"ET": "TDB", "TDT": "TT"}


class Line(NamedTuple):
    """`KEY = value`, a lone `KEY`, or a row of data with an empty key."""

    source: str | Path
    number: int
    key: str
    value: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.number)

    @property
    def place(self) -> Place:
        return Place(self.source, self.number)

    @property
    def name(self) -> str:
        """The value as a name from a fixed list."""
        return folded(self.value)

    def words(self) -> list[str]:
        """The value's parts. A unit in brackets is one, and so is an epoch with a space for `T`."""
        words = _WORD.findall(self.value) if "[" in self.value else self.value.split()
        if len(words) > 1 and ":" in words[1] and _DATE.fullmatch(words[0]):
            words[:2] = ["T".join(words[:2])]
        return words

    def decimals(self, words: Iterable[str], wanted: Sequence[str] = ()) -> list[Decimal]:
        """The numbers among `words`. One followed by a unit is turned into its `wanted` unit."""
        values: list[Decimal] = []
        bare = False
        for word in words:
            if bare and word[0] == "[" and word[-1] == "]":
                unit = wanted[len(values) - 1] if len(values) <= len(wanted) else ""
                values[-1], bare = self._converted(values[-1], word[1:-1].strip(), unit), False
            elif bare and units.is_unit(word):
                raise self.error(f"units go in brackets: write [{word}]")
            else:
                values.append(Decimal(numeral(word, self.source, self.number)))
                bare = True
        return values

    def _converted(self, value: Decimal, given: str, wanted: str) -> Decimal:
        factor = units.factor(given, wanted) if given and wanted else 1
        if factor is None:
            raise self.error(f"{self.key or 'this number'} must be in [{wanted}], not [{given}]")
        if factor == 1:
            return value
        return Decimal(numeral(str(value * factor), self.source, self.number))

    def exact(self, unit: str = "") -> Decimal:
        """The value as one number in `unit`, with all its digits."""
        values = self.decimals(self.words(), [unit])
        if len(values) != 1:
            raise self.error(f"{self.key} needs one number, not {self.value[:80]!r}")
        return values[0]

    def quantity(self, unit: str = "") -> float:
        return float(self.exact(unit))

    def epoch(self, system: str, word: str | None = None) -> int:
        try:
            return parse_in_system(word or " ".join(self.words()), system)
        except InputError as error:
            raise self.error(error.cause) from None


@dataclass
class Keywords:
    """One block's keywords. `opening` is the line to blame for one that is missing."""

    opening: Line
    lines: dict[str, Line] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        if not line.key:
            before, equals, _ = line.value[:80].partition("=")
            meant = likely_meant(before) if equals else None
            hint = f"; {before.strip()} should be {meant}" if meant else ""
            raise line.error(f"expected KEYWORD = value, and found {line.value[:40]!r}{hint}")
        if not line.value:  # a template's keyword, left blank
            return
        earlier = self.lines.setdefault(line.key, line)
        if earlier.name != line.name:
            raise line.error(f"{line.key} has another value on line {earlier.number}")

    def unknown(self, known: Collection[str]) -> list[str]:
        """A warning for each keyword that the standard lacks. A likely misspelling is refused."""
        strangers = [line for key, line in self.lines.items() if key not in known]
        for line in strangers:
            if meant := likely_meant(line.key):
                where = "does not belong here" if meant == line.key else f"should be {meant}"
                raise line.error(f"{line.key} {where}")
        return [
            str(line.error(f"unknown keyword {line.key[:40]} is ignored")) for line in strangers
        ]

    def get(self, key: str) -> Line | None:
        return self.lines.get(key)

    def __getitem__(self, key: str) -> Line:
        if key not in self.lines:
            raise self.opening.error(f"{key} is missing")
        return self.lines[key]

    def time_system(self) -> str:
        line = self["TIME_SYSTEM"]
        system = _OLDER_SYSTEMS.get(line.name, line.name)
        if system not in TIME_SYSTEMS:
            raise line.error(f"time system {line.value} is not one of {', '.join(TIME_SYSTEMS)}")
        return system


def keywords_of(opening: Line, lines: Iterable[Line]) -> Keywords:
    keywords = Keywords(opening)
    for line in lines:
        keywords.add(line)
    return keywords


def split_segments(lines: Sequence[Line]) -> list[tuple[Keywords, Sequence[Line]]]:
    """Each block of metadata, with the lines that follow it."""
    starts = [index for index, line in enumerate(lines) if line.key == "META_START"]
    if not starts:
        raise lines[-1].error("the file ends before any META_START")
    for line in lines[: starts[0]]:
        if line.key == "META_STOP":
            raise line.error("META_START is missing above this")
    segments = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        stop = block_end(lines, start, end, "META")
        segments.append((keywords_of(lines[start], lines[start + 1 : stop]), lines[stop + 1 : end]))
    return segments


def block_end(lines: Sequence[Line], start: int, end: int, name: str) -> int:
    """The index, below `end`, of the NAME_STOP that closes the NAME_START at `start`."""
    if lines[start].key != f"{name}_START":
        raise lines[start].error(f"expected {name}_START")
    stop = f"{name}_STOP"
    for index in range(start, end):
        if lines[index].key == stop:
            return index
    raise lines[end - 1].error(f"{stop} is missing; the file may have been cut off")
