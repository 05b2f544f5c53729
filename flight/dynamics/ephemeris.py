"""The orbiter's uplinked path: evenly spaced positions, read by eight-point interpolation."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import factorial
from flight.arithmetic.formats import FACTOR_ONE, Q_FACTOR, Q_RATIO, RATIO_ONE, Metres, Nanos
from flight.packets.codec import NO_ROOM, OUT_OF_ORDER, Message, RefusalError

# 12.8 hours at 30 s, or a day at 60 s.
EPHEMERIS_CAPACITY = 1536
EPHEMERIS_WINDOW = 8
# Ratio: one over the denominator of each Lagrange weight.
LAGRANGE_SCALES = [
    (RATIO_ONE if k % 2 else -RATIO_ONE) // (factorial(k) * factorial(EPHEMERIS_WINDOW - 1 - k))
    for k in range(EPHEMERIS_WINDOW)
]


class Ephemeris:
    def __init__(self) -> None:
        self.start: Nanos = 0
        self.step: Nanos = 0
        self.points = 0
        self.coordinates: list[list[Metres]] = [[], [], []]

    def extend(self, part: Message) -> None:
        next_time = self.start + self.points * self.step
        if self.points and (part.time != next_time or part.step != self.step):
            raise RefusalError(OUT_OF_ORDER)
        if self.points + part.points > EPHEMERIS_CAPACITY:
            raise RefusalError(NO_ROOM)
        if self.points == 0:
            self.start, self.step = part.time, part.step
        for axis in range(3):
            self.coordinates[axis] += [part.positions[3 * k + axis] for k in range(part.points)]
        self.points += part.points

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
        return [
            alu.dot(weights, c[first : first + EPHEMERIS_WINDOW], Q_FACTOR)
            for c in self.coordinates
        ]
