"""Orbit Ephemeris Messages: tables of states, with covariances."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ground.ccsds import axes, kvn
from ground.orbit import Ephemeris, Segment, State
from sim_env.epochs import format_epoch


def read_oem(path: str | Path, *, with_covariance: bool = True) -> Ephemeris:
    """Where the covariances are not wanted, a fault in them is no reason to refuse the file."""
    return parse_oem(kvn.read_message(path, "OEM")[1], with_covariance=with_covariance)


def parse_oem(lines: list[kvn.Line], *, with_covariance: bool = True) -> Ephemeris:
    segments: list[Segment] = []
    covariances: list[State] = []
    names: dict[str, kvn.Line] = {}
    for metadata, body in kvn.split_segments(lines):
        if name := metadata.get("OBJECT_NAME"):
            names.setdefault(name.name, name)
            if len(names) > 1:
                raise name.error(f"{name.value} is a second object; give each a file of its own")
        rows = next((k for k, line in enumerate(body) if line.key), len(body))
        segments.append(_segment(metadata, body[:rows]))
        if body[rows:]:
            if body[rows].key != "COVARIANCE_START":
                raise body[rows].error(f"expected a state, and found {body[rows].key[:40]}")
            inside, rest = kvn.block(body[rows:], "COVARIANCE")
            if rest:
                raise rest[0].error("expected META_START or the end of the file")
            if with_covariance:
                covariances += _covariances(metadata, inside, segments[-1])
    segments.sort(key=lambda segment: segment.first_ns)
    called = next((line.value for line in names.values()), "UNKNOWN")
    return Ephemeris(segments, covariances, called, lines[0].source)


def _segment(metadata: kvn.Keywords, rows: list[kvn.Line]) -> Segment:
    rotation, system = axes.state_rotation(metadata), metadata.time_system()
    if not rows:
        raise metadata.opening.error("the segment holds no states")
    states: dict[int, list[float]] = {}
    numbers: dict[int, int] = {}
    for row in rows:
        stamp, *words = row.words()
        if len(words) not in (6, 9):
            raise row.error(f"a state has an epoch and 6 or 9 numbers, and this has {len(words)}")
        km = axes.checked_km(row.numbers(words)[:6], row)
        epoch_ns = row.epoch(system, stamp)
        earlier = numbers.setdefault(epoch_ns, row.number)
        if states.setdefault(epoch_ns, km) != km:
            raise row.error(f"line {earlier} gives another state for {stamp}")
    epochs_ns = sorted(states)
    first_ns, last_ns = epochs_ns[0], epochs_ns[-1]
    if start := metadata.get("USEABLE_START_TIME"):
        first_ns = max(first_ns, start.epoch(system))
    if stop := metadata.get("USEABLE_STOP_TIME"):
        last_ns = min(last_ns, stop.epoch(system))
    if first_ns > last_ns:
        raise metadata.opening.error("no state lies between the USEABLE times")
    table = np.array([states[epoch] for epoch in epochs_ns]) @ rotation.T * axes.M_PER_KM
    return Segment(epochs_ns, table, first_ns, last_ns, [numbers[epoch] for epoch in epochs_ns])


def _covariances(
    metadata: kvn.Keywords, lines: list[kvn.Line], segment: Segment
) -> Iterator[State]:
    starts = [index for index, line in enumerate(lines) if line.key == "EPOCH"]
    if lines and lines[0].key != "EPOCH":
        raise lines[0].error("a covariance begins with its EPOCH")
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        opening, *rows = lines[start:end]
        frame = rows.pop(0) if rows and rows[0].key == "COV_REF_FRAME" else metadata["REF_FRAME"]
        lower = [x for row in rows for x in axes.checked_km(row.numbers(row.value.split()), row)]
        if len(lower) != 21 or any(row.key for row in rows):
            raise opening.error("a covariance is six rows of 1 to 6 numbers")
        epoch_ns = opening.epoch(metadata.time_system())
        # One outside the states cannot be tied to the orbit, so it is of no use.
        if segment.epochs_ns[0] <= epoch_ns <= segment.epochs_ns[-1]:
            vector = segment.interpolate([epoch_ns])[0]
            matrix = axes.covariance_in_si(lower, frame, vector, opening)
            yield State(epoch_ns, vector, matrix, opening.number)


def format_oem(ephemeris: Ephemeris, comments: Sequence[str] = ()) -> str:
    lines = kvn.header("OEM", "2.0")
    for segment in ephemeris.segments:
        stamps = [format_epoch(epoch_ns) for epoch_ns in segment.epochs_ns]
        lines += ["META_START", *axes.object_lines(ephemeris.name)]
        lines += [f"START_TIME = {stamps[0]}", f"STOP_TIME = {stamps[-1]}"]
        lines += ["INTERPOLATION = HERMITE", "INTERPOLATION_DEGREE = 7", "META_STOP", ""]
        lines += [f"COMMENT {text}" for text in comments]
        for stamp, vector in zip(stamps, segment.states, strict=True):
            lines.append(" ".join([stamp, *axes.state_words(vector)]))
        matrices = []
        for state in ephemeris.covariances:
            if (
                state.covariance is not None
                and segment.first_ns <= state.epoch_ns <= segment.last_ns
            ):
                matrices.append(f"EPOCH = {format_epoch(state.epoch_ns)}")
                matrices += map(" ".join, axes.covariance_rows(state.covariance))
        lines += ["", "COVARIANCE_START", *matrices, "COVARIANCE_STOP"] if matrices else []
    return "\n".join(lines) + "\n"
