"""The measurement model: half the light path from the vehicle to the orbiter and back.

One-way, it is the path from the orbiter alone.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_METRES,
    Q_RATIO,
    SECOND,
    Metres,
    Nanos,
    Ratio,
    fixed,
)
from flight.dynamics.ephemeris import Ephemeris

# Nanoseconds of light time in a metre, with 31 bits of fraction.
NANOS_PER_METRE = fixed("1", 63 - Q_METRES, SECOND, 299_792_458)
# Each round gains a factor v/c, so the third leaves under a micrometre.
LIGHT_ROUNDS = 3
# Metres: 2GM/c². The vehicle falls this far during a round trip whose legs equal its radius.
FALL = fixed("9.5306e-4", Q_METRES)


class LineOfSight:
    """The orbiter as the vehicle sees it."""

    def __init__(self, distance: Metres, direction: list[Ratio], delay: Nanos, trip: Nanos):
        self.distance = distance  # the mean of the two legs
        self.direction = direction  # likewise, toward the orbiter
        self.delay = delay  # of one leg
        self.trip = trip  # since the signal left us; 0 for one-way


def _delay_over(alu: Alu, distance: Metres) -> Nanos:
    return alu.mul(distance, NANOS_PER_METRE, 63)


def drifted_back(alu: Alu, state: list[int], delay: Nanos) -> list[int]:
    """Where a state was a short while ago, on a straight line."""
    return alu.add_scaled(state[:3], state[3:], -to_beats(alu, delay), Q_BEATS)


def line_of_sight_at(
    alu: Alu,
    ephemeris: Ephemeris,
    time: Nanos,
    vehicle: list[Metres],
    correction: list[Metres],
    one_way: bool,
) -> LineOfSight:
    """Trace back the signal that arrives at `time`."""
    delay = 0
    for _ in range(LIGHT_ROUNDS):
        predicted = ephemeris.position(alu, time - delay)
        orbiter = alu.sum(predicted, drifted_back(alu, correction, delay))
        down = alu.difference(orbiter, vehicle[:3])
        down_length = alu.norm(down)
        delay = _delay_over(alu, down_length)
    if one_way:
        return LineOfSight(down_length, alu.unit(down)[1], delay, 0)

    radius, outward = alu.unit(vehicle[:3])
    legs = alu.div(down_length, radius, Q_METRES)
    fall = alu.mul(alu.mul(FALL, legs, Q_METRES), legs, Q_METRES)
    risen = alu.add_scaled(orbiter, outward, fall, Q_RATIO)
    up_length = down_length
    for _ in range(LIGHT_ROUNDS - 1):
        up = alu.difference(risen, drifted_back(alu, vehicle, delay + _delay_over(alu, up_length)))
        up_length = alu.norm(up)
    _, direction = alu.unit(alu.sum(up, down))
    return LineOfSight(alu.add(up_length, down_length) >> 1, direction, delay, 2 * delay)
