"""The counts since the prior's epoch, kept for the refinement."""

from flight.arithmetic.alu import shift_down
from flight.arithmetic.formats import Q_METRES, Q_SIGMA, Nanos
from flight.measurements.observation import (
    LEVER_UNIT,
    LOGGED_SIGMA_MAX,
    Q_LEVER,
    Q_LOGGED,
    Observation,
)
from flight.state import RELAY_BODY

# Thirteen hours of normal points, each of three counts of 10 s. The C core packs one in 18 bytes.
LOG_CAPACITY = 1600
NORMAL_POINT_COUNTS = 3
# An entry is three fields of 48 bits: the time since the epoch; the distance; and the σ, with the
# three bytes of the lever above it and then the flags.
LOG_ENTRY_WORDS = 3
LOG_FIELD_MASK = (1 << 48) - 1
FLAGS_AT = 40
STARTS_ARC = 1
# It makes the ones even, over all but these three flags. An entry with a flipped bit is skipped.
LOG_PARITY = 2
NORMAL_POINT = 4
# Above them are two bits for the relay's number, less 1.
LOG_FLAG_BITS = 3
_RELAY_AT = FLAGS_AT + LOG_FLAG_BITS


def _signed(value: int, bits: int) -> int:
    return (value + (1 << bits - 1) & (1 << bits) - 1) - (1 << bits - 1)


def _parity(words: list[int]) -> int:
    rest = words[2] & (1 << FLAGS_AT) - 1 ^ words[2] >> _RELAY_AT
    return LOG_PARITY * (bin(words[0] ^ words[1] ^ rest).count("1") & 1)


class CountLog:
    """When it fills, every second entry goes, and from then on half as many counts are kept.

    Phase is cumulative, so the entries that remain still mean what they did.
    """

    def __init__(self, epoch: Nanos) -> None:
        self.epoch = epoch
        self.size = 0
        self._entries = [[0] * LOG_ENTRY_WORDS] * LOG_CAPACITY
        self.stride = 1
        self.skipped = 0
        self.arc_started = False  # in a count that was left out

    def words(self, index: int) -> list[int]:
        return self._entries[index][:]

    def load(self, index: int, words: list[int]) -> None:
        self._entries[index] = [word & LOG_FIELD_MASK for word in words]

    def _starts_arc(self, index: int) -> bool:
        return bool(self._entries[index][2] >> FLAGS_AT & STARTS_ARC)

    def start_arc(self, index: int) -> None:
        since, distance, rest = self._entries[index]
        self._entries[index] = [since, distance, rest | STARTS_ARC << FLAGS_AT]

    def read(self, index: int) -> "Observation | None":
        since, distance, rest = words = self._entries[index]
        if _parity(words) != rest >> FLAGS_AT & LOG_PARITY:
            return None
        lever = [_signed(rest >> 16 + 8 * k, 8) * LEVER_UNIT for k in range(3)]
        metres, sigma = (
            _signed(distance, 48) << Q_METRES - Q_LOGGED,
            (rest & 0xFFFF) << Q_SIGMA - Q_LOGGED,
        )
        observation = Observation(self.epoch + since, metres, sigma, lever, self._starts_arc(index))
        observation.counts = NORMAL_POINT_COUNTS if rest >> FLAGS_AT & NORMAL_POINT else 1
        observation.relay = RELAY_BODY + (rest >> _RELAY_AT & 3)
        return observation

    def append(self, observation: Observation) -> None:
        """There must be room."""
        rest = min(shift_down(observation.sigma, Q_SIGMA - Q_LOGGED), LOGGED_SIGMA_MAX)
        for k in range(3):
            rest |= (observation.lever[k] >> Q_METRES - Q_LEVER & 0xFF) << 16 + 8 * k
        words = [
            observation.time - self.epoch & LOG_FIELD_MASK,
            observation.distance >> Q_METRES - Q_LOGGED & LOG_FIELD_MASK,
            rest | observation.relay - RELAY_BODY << _RELAY_AT,
        ]
        flags = STARTS_ARC * observation.starts_arc | NORMAL_POINT * (observation.counts > 1)
        words[2] |= (_parity(words) | flags) << FLAGS_AT
        self.load(self.size, words)
        self.size += 1

    def add(self, observation: Observation) -> bool:
        """Returns whether the log was thinned, which halves every index."""
        self.skipped += 1
        self.arc_started = self.arc_started or observation.starts_arc
        if self.skipped < self.stride:
            return False
        full = self.size == LOG_CAPACITY
        if full:
            self._thin()
        self.append(observation)
        if self.arc_started:
            self.start_arc(self.size - 1)
        self.skipped, self.arc_started = 0, False
        return full

    def _thin(self) -> None:
        for k in range(2, LOG_CAPACITY, 2):
            if self._starts_arc(k - 1):
                self.start_arc(k)
            self._entries[k // 2] = self._entries[k]
        self.arc_started = self.arc_started or self._starts_arc(LOG_CAPACITY - 1)
        self.size, self.stride = LOG_CAPACITY // 2, 2 * self.stride
