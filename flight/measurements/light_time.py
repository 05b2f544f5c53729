"""Half the light path from the vehicle to the relay and back.

One-way, it is the path from the relay alone. In Proximity-1 it runs from the relay to the vehicle
and back, and ends at the relay at the count's time.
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
from flight.packets.layouts import LINK_ONE_WAY, LINK_PROXIMITY
from flight.state import CRAFT_STATES

# Nanoseconds of light time in a metre, with 31 bits of fraction.
NANOS_PER_METRE = fixed("1", 63 - Q_METRES, SECOND, 299_792_458)
# Each round gains a factor v/c, so the third leaves under a micrometre.
LIGHT_ROUNDS = 3
# Metres: 2GM/c². The vehicle falls this far during a round trip whose legs equal its radius.
SCHWARZSCHILD_RADIUS = fixed("9.5306e-4", Q_METRES)
# Nanos: the light time over 3 km.
CHORD_TIME_MIN = 10_000
# Nanos. In Proximity-1 both legs meet the vehicle at once, but a trip of 0 would mean one leg.
TURNED_AT_ONCE = 1


class LineOfSight:
    """The relay as the vehicle sees it."""

    def __init__(self, distance: Metres, direction: list[Ratio], delay: Nanos, trip: Nanos):
        self.distance = distance  # the mean of the two legs
        self.direction = direction  # likewise, toward the relay
        self.delay = delay  # of one leg
        self.trip = trip  # from our sending to our receiving; 0 for one-way
        self.relay: list[Metres] = [0] * 6  # its state as the signal left it
        self.range_rate: Metres = 0  # per beat


def _delay_over(alu: Alu, distance: Metres) -> Nanos:
    return alu.mul(distance, NANOS_PER_METRE, 63)


def drifted_back(alu: Alu, state: list[int], delay: Nanos) -> list[int]:
    """Where a state was a short while ago, on a straight line."""
    return alu.add_scaled(state[:3], state[3:], -to_beats(alu, delay), Q_BEATS)


def both_ends(states: list[Metres], relay: int) -> list[Metres]:
    """The vehicle's state, and then this relay's correction."""
    return states[:CRAFT_STATES] + states[relay * CRAFT_STATES : (relay + 1) * CRAFT_STATES]


def _leg_to(
    alu: Alu, place: list[Metres], vehicle: list[Metres], ago: Nanos
) -> tuple[list[Metres], Nanos]:
    """From where the vehicle was this long `ago` to a place, and the light time."""
    up = alu.difference(place, drifted_back(alu, vehicle, ago))
    return up, _delay_over(alu, alu.norm(up))


def _return_leg(
    alu: Alu, ephemeris: Ephemeris, time: Nanos, states: list[Metres], early: Nanos
) -> tuple[list[Metres], Nanos]:
    """From where the vehicle turned the signal to where the relay counts it, and the light time."""
    counter = alu.sum(ephemeris.position(alu, time - early), drifted_back(alu, states[6:12], early))
    delay = 0
    for _ in range(LIGHT_ROUNDS):
        up, delay = _leg_to(alu, counter, states[:6], early + delay)
    return up, delay


def line_of_sight_at(
    alu: Alu, ephemeris: Ephemeris, time: Nanos, states: list[Metres], early: Nanos, link: int
) -> LineOfSight:
    """Trace back the signal that is counted `early` before `time`, when both ends have `states`."""
    if link == LINK_PROXIMITY:
        up, returned = _return_leg(alu, ephemeris, time, states, early)
        early += returned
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
    if not link & LINK_ONE_WAY:
        # The vehicle's fall goes into the uplink. In Proximity-1 each leg has a quarter of it.
        radius, outward = alu.unit(vehicle[:3])
        legs = alu.div(distance, radius, Q_METRES)
        fall = alu.mul(alu.mul(SCHWARZSCHILD_RADIUS, legs, Q_METRES), legs, Q_METRES)
        if link == LINK_PROXIMITY:
            up, los.trip = alu.add_scaled(up, outward, fall >> 1, Q_RATIO), TURNED_AT_ONCE
        else:
            risen, los.trip = alu.add_scaled(relay, outward, fall, Q_RATIO), 2 * delay
            trip = delay + _leg_to(alu, risen, vehicle, los.trip)[1]
            up = alu.difference(risen, drifted_back(alu, vehicle, trip))
        los.distance = alu.add(alu.norm(up), distance) >> 1
        down = alu.sum(up, down)
    los.direction = alu.unit(down)[1]
    los.range_rate = alu.dot(alu.difference(los.relay[3:], vehicle[3:]), los.direction, Q_RATIO)
    return los
