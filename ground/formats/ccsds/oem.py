"""Orbit Ephemeris Messages: tables of states, with covariances."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.formats.ccsds import axes, writing
from ground.formats.ccsds.keywords import COVARIANCE_KEYS, ODM, names_of
from ground.formats.ccsds.lines import Keywords, Line, block_end
from ground.formats.ccsds.message import Message, read_messages, segments_of
from ground.formats.states import Ephemeris, Segment, State
from sim_env.base.epochs import evened, format_epoch

_ROW_UNITS = (*axes.STATE_UNITS, *("km/s**2",) * 3)
_HERMITE_POINTS = 4
_ROUNDING_NS = 2_000


@dataclass(frozen=True)
class Matrix:
    """A covariance as the file has it. `opening` gives its epoch."""

    opening: Line
    frame: Line | None
    lower_km: list[float]


def read_oem(
    path: str | Path, *, with_covariance: bool = True, centres: Sequence[str] = axes.MARS
) -> Ephemeris:
    """Where the covariances are not wanted, a fault in them is no reason to refuse the file."""
    return parse_oem(read_messages(path, "OEM"), with_covariance=with_covariance, centres=centres)


def parse_oem(
    messages: Sequence[Message], *, with_covariance: bool = True, centres: Sequence[str] = axes.MARS
) -> Ephemeris:
    segments: list[Segment] = []
    covariances: list[State] = []
    names: dict[str, Line] = {}
    warnings: list[str] = []
    systems: dict[str, None] = {}
    for metadata, body in segments_of(messages):
        if name := metadata.get("OBJECT_NAME"):
            names.setdefault(name.name, name)
            if len(names) > 1:
                raise name.error(f"{name.value} is a second object; give each a file of its own")
        centres = [axes.centre(metadata, centres)]
        warnings = warnings or [
            *axes.frame_warnings(metadata),
            *metadata.unknown(names_of(ODM))[:1],
        ]
        systems[metadata.time_system()] = None
        rows, covariance_lines = split_body(body)
        segments.append(_segment(metadata, rows))
        if with_covariance:
            covariances += _covariances(metadata, covariance_lines, segments[-1])
    segments.sort(key=lambda segment: segment.first_ns)
    called = next((line.value for line in names.values()), "UNKNOWN")
    source = messages[0].lines[0].source
    return Ephemeris(segments, covariances, called, source, centres[0], warnings, list(systems))


def split_body(body: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """A segment's rows of states, and the lines of its covariances."""
    rows: list[Line] = []
    covariance_lines: list[Line] = []
    index = 0
    while index < len(body):
        line = body[index]
        if line.key == "COVARIANCE_START":
            start, index = index, block_end(body, index, len(body), "COVARIANCE")
            covariance_lines += body[start + 1 : index]
        elif line.key:
            raise line.error(f"expected a state, and found {line.key[:40]}")
        else:
            rows.append(line)
        index += 1
    return rows, covariance_lines


def state_row(row: Line) -> tuple[str, list[float]]:
    """Its epoch as written, and its state in km and km/s."""
    stamp, *words = row.words()
    values = row.decimals(words, _ROW_UNITS)
    if len(values) not in (6, 9):
        raise row.error(f"a state has an epoch and 6 or 9 numbers, and this has {len(values)}")
    return stamp, axes.checked_km(values[:6], row)


def matrices(lines: Sequence[Line]) -> Iterator[Matrix]:
    starts = [index for index, line in enumerate(lines) if line.key == "EPOCH"]
    if lines and lines[0].key != "EPOCH":
        raise lines[0].error("a covariance begins with its EPOCH")
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        opening, *rows = lines[start:end]
        frame = rows.pop(0) if rows and rows[0].key == "COV_REF_FRAME" else None
        lower: list[float] = []
        for row in rows:
            values = row.decimals(row.words(), axes.COVARIANCE_UNITS[len(lower) :])
            lower += axes.checked_variances(values, row)
        if len(lower) != len(COVARIANCE_KEYS) or any(row.key for row in rows):
            raise opening.error("a covariance is six rows of 1 to 6 numbers")
        yield Matrix(opening, frame if frame and frame.value else None, lower)


def _on_a_state(epoch_ns: int, epochs_ns: Sequence[int]) -> int:
    """The epoch, or that of the state from which it differs only by rounding."""
    index = bisect.bisect_left(epochs_ns, epoch_ns - _ROUNDING_NS)
    near = index < len(epochs_ns) and epochs_ns[index] <= epoch_ns + _ROUNDING_NS
    return epochs_ns[index] if near else epoch_ns


def _segment(metadata: Keywords, rows: list[Line]) -> Segment:
    system = metadata.time_system()
    if not rows:
        raise metadata.opening.error("the segment holds no states")
    states: dict[int, list[float]] = {}
    numbers: dict[int, int] = {}
    stamps = []
    for row in rows:
        stamp, km = state_row(row)
        stamps.append(stamp)
        epoch_ns = row.epoch(system, stamp)
        earlier = numbers.setdefault(epoch_ns, row.number)
        if states.setdefault(epoch_ns, km) != km:
            raise row.error(f"line {earlier} gives another state for {stamp}")
    given_ns = sorted(states)
    epochs_ns = evened(given_ns, stamps, system)
    if len(set(epochs_ns)) < len(given_ns):
        epochs_ns = given_ns
    first_ns, last_ns = epochs_ns[0], epochs_ns[-1]
    if start := metadata.get("USEABLE_START_TIME"):
        first_ns = max(first_ns, _on_a_state(start.epoch(system), epochs_ns))
    if stop := metadata.get("USEABLE_STOP_TIME"):
        last_ns = min(last_ns, _on_a_state(stop.epoch(system), epochs_ns))
    if first_ns > last_ns:
        raise metadata.opening.error("no state lies between the USEABLE times")
    table = axes.states_in_si([states[epoch] for epoch in given_ns], metadata, epochs_ns)
    return Segment(epochs_ns, table, first_ns, last_ns, [numbers[epoch] for epoch in given_ns])


def _covariances(metadata: Keywords, lines: list[Line], segment: Segment) -> Iterator[State]:
    # One outside the states cannot be tied to the orbit, so it is of no use.
    system = metadata.time_system()
    dated = [(_on_a_state(m.opening.epoch(system), segment.epochs_ns), m) for m in matrices(lines)]
    dated = [pair for pair in dated if segment.epochs_ns[0] <= pair[0] <= segment.epochs_ns[-1]]
    vectors = segment.interpolate([epoch_ns for epoch_ns, _ in dated])
    for (epoch_ns, given), vector in zip(dated, vectors, strict=True):
        matrix = axes.covariance_in_si(
            given.lower_km, given.frame, metadata, (epoch_ns, vector), given.opening
        )
        yield State(epoch_ns, vector, matrix, given.opening.number)


def _metadata_lines(ephemeris: Ephemeris, segment: Segment) -> list[str]:
    times = {
        "START_TIME": segment.epochs_ns[0],
        "USEABLE_START_TIME": segment.first_ns,
        "USEABLE_STOP_TIME": segment.last_ns,
        "STOP_TIME": segment.epochs_ns[-1],
    }
    whole = (segment.first_ns, segment.last_ns) == (times["START_TIME"], times["STOP_TIME"])
    degree = 2 * min(_HERMITE_POINTS, len(segment.epochs_ns)) - 1
    return [
        "META_START",
        *axes.object_lines(ephemeris.name, ephemeris.centre),
        *(f"{k} = {format_epoch(ns)}" for k, ns in times.items() if not (whole and "USEABLE" in k)),
        "INTERPOLATION = HERMITE",
        f"INTERPOLATION_DEGREE = {degree}",
        "META_STOP",
    ]


def format_oem(ephemeris: Ephemeris, comments: Sequence[str] = ()) -> str:
    lines = writing.header("OEM", "2.0")
    for segment in ephemeris.segments:
        lines += [*_metadata_lines(ephemeris, segment), "", *writing.comments(comments)]
        for epoch_ns, vector in zip(segment.epochs_ns, segment.states, strict=True):
            lines.append(" ".join([format_epoch(epoch_ns), *axes.state_words(vector)]))
        rows = []
        for state in sorted(ephemeris.covariances, key=lambda state: state.epoch_ns):
            if (
                state.covariance is not None
                and segment.first_ns <= state.epoch_ns <= segment.last_ns
            ):
                rows.append(f"EPOCH = {format_epoch(state.epoch_ns)}")
                rows += map(" ".join, axes.covariance_rows(state.covariance))
        lines += ["", "COVARIANCE_START", *rows, "COVARIANCE_STOP"] if rows else []
    return writing.text_of(lines)
