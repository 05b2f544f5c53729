"""What a TDM, OEM or OPM holds, in its own frame and time system."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.formats.ccsds import axes, oem, opm, records
from ground.formats.ccsds.lines import Keywords, Line
from ground.formats.ccsds.message import Message, read_all, segments_of
from ground.formats.ccsds.notes import of_ephemeris, of_state, of_tracking
from ground.formats.states import covariance_root
from sim_env.base.epochs import TIME_SYSTEMS, YEARS

_BEGINNING = re.compile(r"\s*<|(?:\s*COMMENT[^\n]*\n)*+\s*CCSDS_[A-Z]+_VERS", re.IGNORECASE)
# A calendar stamp, or time since some event: 0000-003T01:00:00, 3T01:00:00, or plain seconds.
_STAMP = re.compile(
    r"([+-]?)(?:(\d+)-(?:(\d+)-)?)?(\d+)(?:T(\d+):(\d+)(?::(\d+))?)?(\.\d*)?(?:Z|[+-]\d\d:\d\d)?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Part:
    """One segment. `start` and `stop` are its records' first and last epochs, as they are written.

    `data_types` counts a TDM's keywords, or else STATE, COVARIANCE and MANOEUVRE. `names` are the
    object's, or the participants'.
    """

    records: int
    start: str | None
    stop: str | None
    time_system: str
    data_types: dict[str, int]
    names: list[str]
    path: str | None = None
    centre: str | None = None
    frame: str | None = None


@dataclass(frozen=True)
class Description:
    """`kind` is TDM, OEM or OPM, or NDM for a mixture. `records` are observations or states.

    `notes` say what is amiss, though the file can be read.
    """

    kind: str
    version: str
    syntax: str
    originator: str | None
    records: int
    segments: list[Part]
    notes: list[str]


def is_message(text: str) -> bool:
    """Whether a file that begins with this text is for `describe`."""
    return _BEGINNING.match(text) is not None


def _order(line: Line, stamp: str, system: str) -> tuple[float, ...]:
    match = _STAMP.fullmatch(stamp)
    if system in TIME_SYSTEMS and not (match and match[2] and float(match[2]) not in YEARS):
        line.epoch(system, stamp)
    if not match:
        raise line.error(f"{stamp[:40]!r} is not an epoch such as 2010-10-06T12:00:00")
    year, month, day, *clock = (float(f"0{part}") for part in match.groups("")[1:])
    if 1 <= month <= 12 and dt.MINYEAR <= year <= dt.MAXYEAR:
        day += dt.date(int(year), int(month), 1).timetuple().tm_yday - 1
        month = 0
    return tuple(-part if match[1] == "-" else part for part in (year, month, day, *clock))


def _text(metadata: Keywords, key: str) -> str | None:
    return line.value if (line := metadata.get(key)) else None


def _part(metadata: Keywords, stamps: Sequence[tuple[Line, str]], types: dict[str, int]) -> Part:
    system = metadata["TIME_SYSTEM"].name
    distinct = {stamp: line for line, stamp in reversed(stamps)}
    ordered = sorted(distinct, key=lambda stamp: _order(distinct[stamp], stamp, system))
    named = ("OBJECT_NAME", "PARTICIPANT_")
    paths = [_text(metadata, key) for key in ("PATH", "PATH_2", "PATH_1")]
    return Part(
        records=len(stamps),
        start=ordered[0] if ordered else None,
        stop=ordered[-1] if ordered else None,
        time_system=system,
        data_types={key: count for key, count in types.items() if count},
        names=[line.value for key, line in sorted(metadata.lines.items()) if key.startswith(named)],
        path=" minus ".join(path.replace(" ", "") for path in paths if path) or None,
        centre=_text(metadata, "CENTER_NAME"),
        frame=_text(metadata, "REF_FRAME") or _text(metadata, "REFERENCE_FRAME"),
    )


def _tracking(message: Message, notes: list[str]) -> Iterable[Part]:
    segments = records.parse_segments([message])
    for segment in segments:
        stamps, wordy = [], []
        for line in (line for lines in segment.lines.values() for line in lines):
            stamp, *words = line.words()
            if not line.decimals(words[:1]):
                raise line.error(f"{line.key} needs an epoch and one number")
            if any(word[0] != "[" for word in words[1:]):
                wordy.append(line.number)
            stamps.append((line, stamp))
        if wordy:
            notes.append(f"line {min(wordy)}: words follow the value, so the record cannot be used")
        yield _part(segment.metadata, stamps, {k: len(v) for k, v in segment.lines.items()})
    notes += of_tracking(message, segments)


def _note_covariances(matrices: Sequence[tuple[Line, list[float]]], notes: list[str]) -> None:
    for opening, lower in matrices:
        if covariance_root(axes.symmetric(lower)) is None:
            notes.append(f"line {opening.number}: the covariance is not positive definite")
            return


def _ephemeris(message: Message, notes: list[str]) -> Iterable[Part]:
    for metadata, body in segments_of([message]):
        rows, covariance_lines = oem.split_body(body)
        stamps = [(row, oem.state_row(row)[0]) for row in rows]
        matrices = [(m.opening, m.lower_km) for m in oem.matrices(covariance_lines)]
        _note_covariances(matrices, notes)
        yield _part(metadata, stamps, {"STATE": len(rows), "COVARIANCE": len(matrices)})
    notes += of_ephemeris(message)


def _state(message: Message, notes: list[str]) -> Iterable[Part]:
    keywords, burns = opm.split_blocks(message)
    opm.state_km(keywords)
    if lower := opm.lower_triangle_km(keywords):
        _note_covariances([(keywords["CX_X"], lower)], notes)
    notes += of_state(message)
    types = {"STATE": 1, "COVARIANCE": int(bool(lower)), "MANOEUVRE": len(burns)}
    yield _part(keywords, [(keywords["EPOCH"], " ".join(keywords["EPOCH"].words()))], types)


def describe(path: str | Path) -> Description:
    """Any well-formed message. A cut file or a value that is no number raises `InputError`."""
    readers = {"TDM": _tracking, "OEM": _ephemeris, "OPM": _state}
    messages = read_all(path, *readers)
    notes: list[str] = []
    parts = [part for message in messages for part in readers[message.kind](message, notes)]
    first = messages[0]
    return Description(
        kind=first.kind if all(message.kind == first.kind for message in messages) else "NDM",
        version=", ".join(dict.fromkeys(message.version for message in messages)),
        syntax=first.syntax,
        originator=next((line.value for line in first.lines if line.key == "ORIGINATOR"), None),
        records=sum(part.records for part in parts),
        segments=parts,
        notes=notes,
    )
