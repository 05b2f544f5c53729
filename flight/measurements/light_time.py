"""Half the light path from the vehicle to the relay and back.

One-way, it is the path from the relay alone.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import (
    BEAT,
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
SCHWARZSCHILD_RADIUS = fixed("9.5306e-4", Q_METRES)
# Nanos: the light time over 3 km.
CHORD_TIME_MIN = 10_000


class LineOfSight:
    """The relay as the vehicle sees it."""

    def __init__(self, distance: Metres, direction: list[Ratio], delay: Nanos, trip: Nanos):
        self.distance = distance  # the mean of the two legs
        self.direction = direction  # likewise, toward the relay
        self.delay = delay  # of one leg
        self.trip = trip  # since the signal left us; 0 for one-way
        self.relay: list[Metres] = [0] * 6  # its state as the signal left it
        self.range_rate: Metres = 0  # per beat


def _delay_over(alu: Alu, distance: Metres) -> Nanos:
    return alu.mul(distance, NANOS_PER_METRE, 63)


def drifted_back(alu: Alu, state: list[int], delay: Nanos) -> list[int]:
    """Where a state was a short while ago, on a straight line."""
    return alu.add_scaled(state[:3], state[3:], -to_beats(alu, delay), Q_BEATS)


def _uplink(alu: Alu, vehicle: list[Metres], los: LineOfSight) -> list[Metres]:
    """From where the signal was sent to where the relay took it. `los` is the downlink."""
    radius, outward = alu.unit(vehicle[:3])
    legs = alu.div(los.distance, radius, Q_METRES)
    fall = alu.mul(alu.mul(SCHWARZSCHILD_RADIUS, legs, Q_METRES), legs, Q_METRES)
    risen = alu.add_scaled(los.relay[:3], outward, fall, Q_RATIO)
    up = alu.difference(risen, drifted_back(alu, vehicle, 2 * los.delay))
    trip = los.delay + _delay_over(alu, alu.norm(up))
    return alu.difference(risen, drifted_back(alu, vehicle, trip))


def line_of_sight_at(
    alu: Alu, ephemeris: Ephemeris, time: Nanos, states: list[Metres], early: Nanos, one_way: bool
) -> LineOfSight:
    """Trace back the signal that arrives `early` before `time`, when both craft have `states`."""
    vehicle = drifted_back(alu, states[:6], early) + states[3:6]
    correction, delay, places, delays = states[6:12], 0, [], []
    for _ in range(LIGHT_ROUNDS):
        places.append(ephemeris.position(alu, time - early - delay))
        delays.append(delay)
        relay = alu.sum(places[-1], drifted_back(alu, correction, early + delay))
        down = alu.difference(relay, vehicle[:3])
        distance = alu.norm(down)
        delay = _delay_over(alu, distance)
    # The chord over one light time gives the velocity well enough for a partial derivative.
    per_beat = alu.div(BEAT, max(delays[-1], CHORD_TIME_MIN), Q_METRES)
    chord = alu.difference(places[0], places[-1])
    los = LineOfSight(distance, [], delay, 0)
    los.relay = relay + alu.add_scaled(correction[3:], chord, per_beat, Q_METRES)
    if not one_way:
        up = _uplink(alu, vehicle, los)
        los.distance, los.trip = alu.add(alu.norm(up), distance) >> 1, 2 * delay
        down = alu.sum(up, down)
    los.direction = alu.unit(down)[1]
    los.range_rate = alu.dot(alu.difference(los.relay[3:], vehicle[3:]), los.direction, Q_RATIO)
    return los
