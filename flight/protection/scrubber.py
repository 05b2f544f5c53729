"""Keeps a snapshot of the state, mends the state from it, and sends or takes it as a checkpoint.

A checkpoint is the snapshot and then the count log, in parts. Each part carries the CRC of all so
far, which starts from the briefing's sum, so it only fits the flight that made it.
"""

import struct

from flight.kalman.count_log import ENTRY_WORDS, LOG_CAPACITY
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.codec import (
    BAD_CHECKPOINT,
    CORRUPT,
    CRC_PRESET,
    OUT_OF_ORDER,
    Message,
    RefusalError,
    crc,
)
from flight.packets.layouts import CHECKPOINT_VERSION, FORCES, PART_WORDS, PRIOR, RADIO
from flight.protection import snapshot
from flight.protection.snapshot import SNAPSHOT_WORDS

SNAPSHOT_PARTS = SNAPSHOT_WORDS // PART_WORDS
PART_ENTRIES = PART_WORDS // ENTRY_WORDS
# What an `upset` packet strikes.
HIT_RESET = 0
HIT_STATE = 1
HIT_SNAPSHOT = 2
HIT_LOG = 3
HIT_EPHEMERIS = 4

_SUM_MASK = (1 << 64) - 1


def _sum(words: list[int]) -> int:
    """Any one flipped bit changes it."""
    return sum(words) & _SUM_MASK


def _crc_on(value: int, words: list[int]) -> int:
    return crc(b"".join([struct.pack(">Q", word & _SUM_MASK) for word in words]), value)


class Scrubber:
    def __init__(self, navigator: Navigator, spin: Spin) -> None:
        self._navigator, self._spin = navigator, spin
        self.repairs = 0
        self._crc = 0
        self.seal()
        self.keep()

    def _sum_briefing(self) -> int:
        problem = self._navigator.problem
        table = problem.ephemeris
        total = table.start + table.step + table.points + sum([sum(c) for c in table.coordinates])
        for layout, message in (
            (RADIO, self._navigator.radio),
            (FORCES, problem.forces),
            (PRIOR, problem.prior),
        ):
            total += sum(layout.words(message))
        return total & _SUM_MASK

    def seal(self) -> None:
        """After the briefing has rightly changed."""
        self._briefing_sum = self._sum_briefing()

    def keep(self) -> None:
        """After the state has rightly changed. It ends any transfer."""
        self._row = snapshot.take(self._navigator, self._spin)
        self._row_sum = _sum(self._row)
        self._due = 0  # the next part: above 0 while saving, and below 0 while restoring

    def check(self) -> None:
        """Before each packet. Only the briefing has no second copy."""
        if self._sum_briefing() != self._briefing_sum:
            raise RefusalError(CORRUPT)
        found = _sum(snapshot.take(self._navigator, self._spin))
        if found == self._row_sum:
            return
        kept = _sum(self._row)
        if kept != found:
            snapshot.put(self._navigator, self._spin, self._row)
            if kept != self._row_sum:
                self._navigator.rebuild()
        self.repairs = min(self.repairs + 1, snapshot.KIND_LIMITS[snapshot.COUNTER][1])
        self.keep()

    def upset(self, hit: Message) -> None:
        problem, bit, word = self._navigator.problem, 1 << hit.bit, hit.word
        if hit.region in (HIT_STATE, HIT_SNAPSHOT) and word < SNAPSHOT_WORDS:
            if hit.region == HIT_STATE:
                row = snapshot.take(self._navigator, self._spin)
                row[word] ^= bit
                snapshot.put(self._navigator, self._spin, row)
            else:
                self._row[word] ^= bit
        elif hit.region == HIT_LOG and word < problem.log.size:
            words = problem.log.words(word)
            words[1] ^= bit
            problem.log.load(word, words)
        elif hit.region == HIT_EPHEMERIS and word < problem.ephemeris.points:
            problem.ephemeris.coordinates[0][word] ^= bit

    def _chained(self, part: int, words: list[int]) -> int:
        return _crc_on(self._crc if part else _crc_on(CRC_PRESET, [self._briefing_sum]), words)

    def save(self, part: int) -> Message:
        """The parts must be asked for in order, with no other packet between."""
        log = self._navigator.problem.log
        parts = SNAPSHOT_PARTS + (log.size + PART_ENTRIES - 1) // PART_ENTRIES
        if part and (part != self._due or part >= parts):
            raise RefusalError(OUT_OF_ORDER)
        if part == 0:
            self.keep()
        words = self._row[part * PART_WORDS : (part + 1) * PART_WORDS]
        first = (part - SNAPSHOT_PARTS) * PART_ENTRIES
        for index in range(first, first + PART_ENTRIES if first >= 0 else first):
            words += log.words(index) if index < log.size else [0] * ENTRY_WORDS
        self._crc, self._due = self._chained(part, words), part + 1
        return Message(
            version=CHECKPOINT_VERSION, part=part, parts=parts, crc=self._crc, words=words
        )

    def restore(self, piece: Message) -> None:
        """Only before the first count. Nothing takes effect until the last part."""
        log, part = self._navigator.problem.log, piece.part
        if log.size or (part and part != -self._due):
            raise RefusalError(OUT_OF_ORDER)
        if piece.version != CHECKPOINT_VERSION or piece.crc != self._chained(part, piece.words):
            raise RefusalError(BAD_CHECKPOINT)
        self._crc, self._due = piece.crc, -part - 1
        first = (part - SNAPSHOT_PARTS) * PART_ENTRIES
        if first < 0:
            self._row[part * PART_WORDS : (part + 1) * PART_WORDS] = piece.words
        for k in range(min(PART_ENTRIES, LOG_CAPACITY - first) if first >= 0 else 0):
            log.load(first + k, piece.words[k * ENTRY_WORDS : (k + 1) * ENTRY_WORDS])
        if part + 1 == piece.parts:
            snapshot.put(self._navigator, self._spin, self._row)
            log.size = min(log.size, first + PART_ENTRIES)
            self.keep()
