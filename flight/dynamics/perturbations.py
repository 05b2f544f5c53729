"""The vehicle's other accelerations: the Sun's tide, its light, and drag."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import PI, power_of_two, to_beats
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_TURNS,
    Metres,
    Nanos,
    fixed,
)
from flight.dynamics.gravity import MARS_SPIN
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.packets.codec import Message

# Mogensen (2007), equation 5.33: 4.7e-4 kg/m³ at 3429 km, with a scale height of 10 km.
HALF_DENSITY = fixed("4.7e-4", Q_RATIO, over=2)
DENSITY_RADIUS = 3_429_000 << Q_METRES
HALVING_HEIGHT = fixed("6931.4718056", Q_METRES)
# Above this, drag is under the resolution of an acceleration.
AIRLESS_RADIUS = 3_800_000 << Q_METRES
# Ratio: radians per beat.
MARS_RADIANS = MARS_SPIN * 2 * PI >> Q_TURNS


def sun_acceleration(
    alu: Alu, forces: Message, time: Nanos, position: list[Metres]
) -> list[Metres]:
    """With s the Sun's direction, d its distance and a = r·s, the tide to second order in r/d is

    GM/d³ [(3a + 3 (5a² - r²) / 2d) s - (1 + 3a/d) r]. Mars's shadow is ignored.
    """
    sun = alu.add_scaled(forces.sun, forces.sun_rate, to_beats(alu, time - forces.time), Q_BEATS)
    # Factor: r/d, which is about 5e-4 at the start of an approach.
    per_metre = alu.div(forces.sun_parallax, MARS_RADIUS, Q_FACTOR)
    small = alu.scaled(position, per_metre, Q_RATIO)
    tide = alu.scaled(position, forces.sun_tide, Q_RATIO)
    along = alu.dot(tide, sun, Q_RATIO)
    small_along = alu.dot(small, sun, Q_RATIO)
    second = alu.sub(alu.mul(along, 5 * small_along, Q_FACTOR), alu.dot(tide, small, Q_FACTOR))
    sunward = alu.sub(alu.mul_pair(along, 6, second, 3, 1), forces.pressure)
    inward = alu.add_scaled(tide, tide, 3 * small_along, Q_FACTOR)
    return alu.difference(alu.scaled(sun, sunward, Q_RATIO), inward)


def drag_acceleration(
    alu: Alu, forces: Message, radius: Metres, state: list[Metres]
) -> list[Metres]:
    """An exponential atmosphere that turns with Mars."""
    if radius > AIRLESS_RADIUS or forces.drag == 0:
        return [0, 0, 0]
    around = alu.cross(forces.equator[6:], state[:3], Q_RATIO)
    airspeed = alu.add_scaled(state[3:], around, -MARS_RADIANS, Q_RATIO)
    halvings = alu.div(DENSITY_RADIUS - max(radius, MARS_RADIUS), HALVING_HEIGHT, Q_FACTOR)
    per_metre = alu.mul(HALF_DENSITY, forces.drag, Q_FACTOR)
    per_beat = alu.mul(per_metre, alu.norm(airspeed), Q_RATIO + Q_METRES - Q_FACTOR)
    rate = alu.mul(per_beat, power_of_two(alu, halvings), Q_FACTOR)
    return alu.scaled(airspeed, -rate, Q_FACTOR)
