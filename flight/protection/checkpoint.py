"""Sends the state as a checkpoint, and takes it back after a reset.

A checkpoint is the scrubber's snapshot and then the count log, in parts. Each part carries the CRC
of all so far, which starts from the sum of the initial upload, so it only fits the flight that made
it.
"""

import struct

from flight.kalman.count_log import LOG_CAPACITY, LOG_ENTRY_WORDS
from flight.packets.codec import (
    BAD_CHECKPOINT,
    CRC_PRESET,
    OUT_OF_ORDER,
    Message,
    RefusalError,
    crc,
)
from flight.packets.layouts import CHECKPOINT_VERSION, PART_WORDS
from flight.protection import snapshot
from flight.protection.migration import V1_SNAPSHOT_PARTS, put_v1, take_v1_entries
from flight.protection.scrubber import Scrubber, flight_sum
from flight.protection.snapshot import snapshot_parts

PART_ENTRIES = PART_WORDS // LOG_ENTRY_WORDS


def _crc_on(value: int, words: list[int]) -> int:
    return crc(b"".join([struct.pack(">Q", word & (1 << 64) - 1) for word in words]), value)


def _chained(scrubber: Scrubber, part: int, words: list[int]) -> int:
    before = scrubber.crc if part else _crc_on(CRC_PRESET, [flight_sum(scrubber.navigator)])
    return _crc_on(before, words)


def save(scrubber: Scrubber, part: int) -> Message:
    """The parts must be asked for in order, with no other packet between."""
    problem = scrubber.navigator.problem
    log, before_log = problem.log, snapshot_parts(problem.declared)
    parts = before_log + (log.size + PART_ENTRIES - 1) // PART_ENTRIES
    if part and (part != scrubber.due or part >= parts):
        raise RefusalError(OUT_OF_ORDER)
    if part == 0:
        scrubber.keep()
    words = scrubber.row[part * PART_WORDS : (part + 1) * PART_WORDS]
    first = (part - before_log) * PART_ENTRIES
    for index in range(first, first + PART_ENTRIES if first >= 0 else first):
        words += log.words(index) if index < log.size else [0] * LOG_ENTRY_WORDS
    scrubber.crc, scrubber.due = _chained(scrubber, part, words), part + 1
    return Message(
        version=CHECKPOINT_VERSION, part=part, parts=parts, crc=scrubber.crc, words=words
    )


def restore(scrubber: Scrubber, piece: Message) -> None:
    """Only before the first count. Nothing takes effect until the last part."""
    navigator, part, old = scrubber.navigator, piece.part, piece.version == 1
    log, relays = navigator.problem.log, navigator.problem.declared
    before_log = V1_SNAPSHOT_PARTS if old else snapshot_parts(relays)
    if log.size or (part and part != -scrubber.due):
        raise RefusalError(OUT_OF_ORDER)
    known = 1 <= piece.version <= CHECKPOINT_VERSION and (
        part == 0 or piece.version == scrubber.version
    )
    if (
        not known
        or piece.parts < before_log
        or (old and relays > 1)
        or piece.crc != _chained(scrubber, part, piece.words)
    ):
        raise RefusalError(BAD_CHECKPOINT)
    scrubber.crc, scrubber.due, scrubber.version = piece.crc, -part - 1, piece.version
    first = (part - before_log) * PART_ENTRIES
    if first < 0:
        scrubber.row[part * PART_WORDS : (part + 1) * PART_WORDS] = piece.words
    elif old:
        take_v1_entries(log, scrubber.row, part, piece.words)
    else:
        for k in range(min(PART_ENTRIES, LOG_CAPACITY - first)):
            log.load(first + k, piece.words[k * LOG_ENTRY_WORDS : (k + 1) * LOG_ENTRY_WORDS])
    if part + 1 != piece.parts:
        return
    if old:
        put_v1(navigator, scrubber.spin, scrubber.row, piece.parts)
    else:
        snapshot.put(navigator, scrubber.spin, scrubber.row)
        log.size = min(log.size, first + PART_ENTRIES)
    scrubber.keep()
