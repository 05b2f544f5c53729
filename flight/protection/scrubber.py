"""Checks the state before each packet, and mends it from a snapshot."""

from flight.dynamics.ephemeris import EPHEMERIS_CAPACITY, Ephemeris, slot_of
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.codec import CORRUPT, Message, RefusalError
from flight.packets.layouts import CLOCK, FORCES, ORBIT, PARAMETERS, PRIOR, RADIO, RELAY
from flight.protection import snapshot
from flight.protection.snapshot import WORD_COUNTER, WORD_LIMITS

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


def flight_sum(navigator: Navigator) -> int:
    """Of the packets that tell one flight from another: radio, forces, ephemerides and prior."""
    problem, words = navigator.problem, RADIO.words(navigator.radio)
    for table in [relay.ephemeris for relay in problem.relays]:
        words += [table.start, table.step, table.points, table.uplinked_sum]
    return _sum(words + FORCES.words(problem.environment.forces) + PRIOR.words(problem.prior))


def _upload_sum(navigator: Navigator) -> int:
    """Of all that was uploaded, as it is stored."""
    problem, environment = navigator.problem, navigator.problem.environment
    tables = environment.gravity.acceleration + environment.gravity.gradient
    for relay in problem.relays:
        tables += relay.ephemeris.anchors + relay.ephemeris.codes
        tables += [RELAY.words(relay.craft), ORBIT.words(relay.orbit)]
    shapes = [s.filter.covariance.relays for s in (navigator.live, navigator.refinement.solution)]
    tables += [
        [problem.declared, problem.uploading] + shapes,
        PARAMETERS.words(environment.parameters),
        CLOCK.words(problem.clock),
    ]
    return _sum([flight_sum(navigator), problem.log.epoch] + [sum(table) for table in tables])


def _upset_point(table: Ephemeris, point: int, bit: int) -> None:
    if 0 <= point < table.points:
        whole, index = slot_of(point)
        if whole:
            table.anchors[0][index] ^= 1 << bit
        else:
            table.codes[0][index] ^= 1 << (bit >> 1 & 30)


class Scrubber:
    def __init__(self, navigator: Navigator, spin: Spin) -> None:
        self.navigator, self.spin = navigator, spin
        self.repairs = 0
        self.crc = self.version = 0  # of the checkpoint that is being sent or taken
        self.seal()
        self.keep()

    def seal(self) -> None:
        """After the upload has rightly changed."""
        self._upload_sum = _upload_sum(self.navigator)

    def keep(self) -> None:
        """After the state has rightly changed. It ends any transfer of a checkpoint."""
        self.row = snapshot.take(self.navigator, self.spin)
        self._row_sum = _sum(self.row)
        self.due = 0  # the next part: above 0 while saving, and below 0 while restoring

    def check(self) -> None:
        """Before each packet. Only the upload has no second copy."""
        if _upload_sum(self.navigator) != self._upload_sum:
            raise RefusalError(CORRUPT)
        found = _sum(snapshot.take(self.navigator, self.spin))
        if found == self._row_sum:
            return
        kept = _sum(self.row)
        if kept != found:
            snapshot.put(self.navigator, self.spin, self.row)
            if kept != self._row_sum:
                self.navigator.rebuild()
        self.repairs = min(self.repairs + 1, WORD_LIMITS[WORD_COUNTER][1])
        self.keep()

    def upset(self, hit: Message) -> None:
        problem, bit, word = self.navigator.problem, 1 << hit.bit, hit.word
        if hit.region == HIT_STATE and word < len(self.row):
            snapshot.flip(self.navigator, self.spin, word, bit)
        elif hit.region == HIT_SNAPSHOT and word < len(self.row):
            self.row[word] ^= bit
        elif hit.region == HIT_LOG and word < problem.log.size:
            words = problem.log.words(word)
            words[1] ^= bit
            problem.log.load(word, words)
        elif hit.region == HIT_EPHEMERIS:
            for k, relay in enumerate(problem.relays):
                _upset_point(relay.ephemeris, word - k * EPHEMERIS_CAPACITY, hit.bit)
