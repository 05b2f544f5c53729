"""The lines of a KVN message, and the keywords that all three kinds share."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from sim_env.epochs import TIME_SYSTEMS, parse_in_system
from sim_env.errors import InputError
from sim_env.text import number, numeral, read_text

_KEYWORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_VERSION = re.compile(r"CCSDS_([A-Z]+)_VERS")
_WITH_UNIT = re.compile(r"(.*?)\s*\[\s*(.*?)\s*\]")
_DATE_AND_CLOCK = re.compile(r"(\d{4}-[\d-]+)\s+(?=\d\d:)")


def _plain(unit: str) -> str:
    """One spelling for km**2, KM^2 and km², or for dB-Hz and dBHz."""
    return re.sub(r"[\s*^]|-(?!\d)", "", unit.lower().replace("²", "2"))


@dataclass(frozen=True)
class Line:
    """`KEY = value`, a lone `KEY`, or a row of data with an empty key."""

    source: str | Path
    number: int
    key: str
    value: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.number)

    @property
    def name(self) -> str:
        """The value as a name from a fixed list."""
        return " ".join(self.value.upper().split())

    def words(self) -> list[str]:
        """The value's parts. An epoch with a space for its `T` stays one."""
        return _DATE_AND_CLOCK.sub(r"\1T", self.value, count=1).split()

    def digits(self, unit: str = "") -> str:
        """The value as a number. A unit in brackets must be the one that the standard sets."""
        text = self.value
        if bracketed := _WITH_UNIT.fullmatch(text):
            text, given = bracketed.groups()
            if unit and _plain(given) != _plain(unit):
                raise self.error(f"{self.key} must be in [{unit}], not [{given}]")
        return numeral(text, self.source, self.number)

    def quantity(self, unit: str = "") -> float:
        return float(self.digits(unit))

    def numbers(self, words: Iterable[str]) -> list[float]:
        return [number(word, self.source, self.number) for word in words]

    def epoch(self, system: str, word: str | None = None) -> int:
        try:
            return parse_in_system(word or "".join(self.words()), system)
        except InputError as error:
            raise self.error(error.cause) from None


@dataclass
class Keywords:
    """One block's keywords. `opening` is the line to blame for one that is missing."""

    opening: Line
    lines: dict[str, Line] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        if not line.key:
            raise line.error(f"expected KEYWORD = value, and found {line.value[:40]!r}")
        if not line.value:  # a template's keyword, left blank
            return
        earlier = self.lines.setdefault(line.key, line)
        if earlier.value != line.value:
            raise line.error(f"{line.key} has another value on line {earlier.number}")

    def get(self, key: str) -> Line | None:
        return self.lines.get(key)

    def __getitem__(self, key: str) -> Line:
        if key not in self.lines:
            raise self.opening.error(f"{key} is missing")
        return self.lines[key]

    def time_system(self) -> str:
        line = self["TIME_SYSTEM"]
        if line.name not in TIME_SYSTEMS:
            raise line.error(f"time system {line.value} is not one of {', '.join(TIME_SYSTEMS)}")
        return line.name


def read_message(path: str | Path, *kinds: str) -> tuple[str, list[Line]]:
    """The message's kind, which must be one of `kinds`, and its lines without comments."""
    lines = []
    for index, raw in enumerate(read_text(path).split("\n"), 1):
        text = raw.strip()
        if text and text[:7].upper() != "COMMENT":
            key, _, value = (part.strip() for part in text.partition("="))
            keyed = _KEYWORD.fullmatch(key)
            lines.append(
                Line(path, index, key.upper(), value) if keyed else Line(path, index, "", text)
            )
    wanted = " or ".join(kinds)
    if not lines:
        raise InputError(f"the file is empty, and a CCSDS {wanted} is needed", path)
    if lines[0].value.startswith("<"):
        raise lines[0].error(f"this is XML; save the {wanted} as KVN (keyword = value)")
    version = _VERSION.fullmatch(lines[0].key)
    if not version:
        raise lines[0].error(f"not a CCSDS {wanted}, which begins with CCSDS_{kinds[0]}_VERS")
    if version[1] not in kinds:
        raise lines[0].error(f"this is a CCSDS {version[1]}, and a CCSDS {wanted} is needed")
    return version[1], lines


def split_segments(lines: list[Line]) -> list[tuple[Keywords, list[Line]]]:
    """Each block of metadata, with the lines that follow it."""
    starts = [index for index, line in enumerate(lines) if line.key == "META_START"]
    if not starts:
        raise lines[-1].error("the file ends before any META_START")
    segments = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        inside, rest = block(lines[start:end], "META")
        metadata = Keywords(lines[start])
        for line in inside:
            metadata.add(line)
        segments.append((metadata, rest))
    return segments


def block(lines: list[Line], name: str) -> tuple[list[Line], list[Line]]:
    """What lies between NAME_START, which must come first, and NAME_STOP; and what follows."""
    if lines[0].key != f"{name}_START":
        raise lines[0].error(f"expected {name}_START")
    for index, line in enumerate(lines):
        if line.key == f"{name}_STOP":
            return lines[1:index], lines[index + 1 :]
    raise lines[-1].error(f"{name}_STOP is missing; the file may have been cut off")


def header(kind: str, version: str) -> list[str]:
    now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%dT%H:%M:%S")
    return [
        f"CCSDS_{kind}_VERS = {version}",
        f"CREATION_DATE = {now}",
        "ORIGINATOR = ELECTRANAV",
        "",
    ]
