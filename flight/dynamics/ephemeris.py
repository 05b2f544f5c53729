"""A relay's uplinked path: evenly spaced positions, read by eight-point interpolation.

Each run of points starts with four that are stored whole. Every other coordinate is stored as what
a cubic through the four before it misses by, in 32 bits: a mantissa, and below it an exponent. That
keeps a low orbit at 30 s to a tenth of a micrometre, and rounding does not build up along a run.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import factorial
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_RATIO,
    RATIO_ONE,
    SECOND,
    Metres,
    Nanos,
)
from flight.arithmetic.wide import bit_length
from flight.packets.codec import NO_ROOM, OUT_OF_ORDER, Message, RefusalError

# 12.8 hours at 30 s, or a day at 60 s.
EPHEMERIS_CAPACITY = 1536
EPHEMERIS_WINDOW = 8
# Nanos: no table is longer, at the longest step that a packet may have.
EPHEMERIS_SPAN_MAX = EPHEMERIS_CAPACITY * 120 * SECOND
# Points in a run, and those of them that are stored whole.
TABLE_RUN_BITS = 5
TABLE_RUN_POINTS = 1 << TABLE_RUN_BITS
TABLE_RUN_ANCHORS = 4
EPHEMERIS_ANCHORS = EPHEMERIS_CAPACITY // TABLE_RUN_POINTS * TABLE_RUN_ANCHORS
EPHEMERIS_CODES = EPHEMERIS_CAPACITY - EPHEMERIS_ANCHORS
CODE_EXPONENT_BITS = 6
CODE_MANTISSA_BITS = 25
# Ratio: one over the denominator of each Lagrange weight.
LAGRANGE_SCALES = [
    (RATIO_ONE if k % 2 else -RATIO_ONE) // (factorial(k) * factorial(EPHEMERIS_WINDOW - 1 - k))
    for k in range(EPHEMERIS_WINDOW)
]


def _extrapolated(last: list[Metres]) -> Metres:
    return 4 * (last[-1] + last[-3]) - 6 * last[-2] - last[-4]


def _encoded(miss: Metres) -> int:
    exponent = max(bit_length(abs(miss)) - CODE_MANTISSA_BITS, 0)
    return (miss >> exponent << CODE_EXPONENT_BITS) + exponent


def _decoded(code: int) -> Metres:
    return code >> CODE_EXPONENT_BITS << (code & (1 << CODE_EXPONENT_BITS) - 1)


def slot_of(point: int) -> tuple[bool, int]:
    """Whether a point is stored whole, and its index among the anchors or among the codes."""
    run, within = point >> TABLE_RUN_BITS, point & TABLE_RUN_POINTS - 1
    if within < TABLE_RUN_ANCHORS:
        return True, run * TABLE_RUN_ANCHORS + within
    return False, point - (run + 1) * TABLE_RUN_ANCHORS


class Ephemeris:
    def __init__(self) -> None:
        self.start: Nanos = 0
        self.step: Nanos = 0
        self.points = 0
        self.uplinked_sum = 0  # of the coordinates as they came, modulo 2^64
        self.anchors: list[list[Metres]] = [[], [], []]
        self.codes: list[list[int]] = [[], [], []]
        self._window: tuple[int, list[list[Metres]]] = -1, []  # the last that was decoded

    def _coordinates(self, axis: int, first: int, count: int) -> list[Metres]:
        values: list[Metres] = []
        for point in range(first & -TABLE_RUN_POINTS, first + count):
            whole, index = slot_of(point)
            if whole:
                values.append(self.anchors[axis][index])
            else:
                values.append(_extrapolated(values) + _decoded(self.codes[axis][index]))
        return values[-count:]

    def window(self, first: int) -> list[list[Metres]]:
        """Each axis of the points that one interpolation needs."""
        if self._window[0] != first:
            self._window = first, [self._coordinates(k, first, EPHEMERIS_WINDOW) for k in range(3)]
        return self._window[1]

    def _append(self, position: list[Metres]) -> None:
        for axis, value in enumerate(position):
            if slot_of(self.points)[0]:
                self.anchors[axis].append(value)
            else:
                last = self._coordinates(axis, self.points - TABLE_RUN_ANCHORS, TABLE_RUN_ANCHORS)
                self.codes[axis].append(_encoded(value - _extrapolated(last)))
        self.points += 1
        self.uplinked_sum = self.uplinked_sum + sum(position) & (1 << 64) - 1

    def extend(self, part: Message) -> None:
        next_time = self.start + self.points * self.step
        if self.points and (part.time != next_time or part.step != self.step):
            raise RefusalError(OUT_OF_ORDER)
        if self.points + part.points > EPHEMERIS_CAPACITY:
            raise RefusalError(NO_ROOM)
        if self.points == 0:
            self.start, self.step = part.time, part.step
        for k in range(part.points):
            self._append(part.positions[3 * k : 3 * k + 3])

    def end(self) -> Nanos:
        return self.start + (self.points - 1) * self.step

    def covers(self, time: Nanos) -> bool:
        return self.points >= EPHEMERIS_WINDOW and self.start <= time <= self.end()

    def position(self, alu: Alu, time: Nanos) -> list[Metres]:
        """Light time may reach up to a step outside the table."""
        steps = alu.div(time - self.start, self.step, Q_FACTOR)
        first = clamp(
            (steps >> Q_FACTOR) - (EPHEMERIS_WINDOW // 2 - 1), 0, self.points - EPHEMERIS_WINDOW
        )
        x = clamp(alu.sub(steps, first * FACTOR_ONE), -FACTOR_ONE, EPHEMERIS_WINDOW * FACTOR_ONE)
        # Each weight is a product over the nodes before it, times one over the nodes after it.
        weights = [FACTOR_ONE]
        for k in range(EPHEMERIS_WINDOW - 1):
            weights.append(alu.mul(weights[k], x - k * FACTOR_ONE, Q_FACTOR))
        after = FACTOR_ONE
        for k in range(EPHEMERIS_WINDOW - 1, -1, -1):
            weights[k] = alu.mul(alu.mul(weights[k], after, Q_FACTOR), LAGRANGE_SCALES[k], Q_RATIO)
            if k:
                after = alu.mul(after, x - k * FACTOR_ONE, Q_FACTOR)
        # Weights that missed a sum of one by a bit would move the orbiter by 10 nm, at random. The
        # dynamics difference these positions twice, and that would be 3 cm at entry.
        weights[EPHEMERIS_WINDOW // 2] += FACTOR_ONE - sum(weights)
        return [alu.dot(weights, axis, Q_FACTOR) for axis in self.window(first)]
