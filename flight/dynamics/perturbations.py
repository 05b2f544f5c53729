"""The other accelerations: the Sun's tide, its light, and drag."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import PI, exponential, to_beats
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_TURNS,
    Factor,
    Metres,
    Nanos,
)
from flight.dynamics.environment import Environment
from flight.dynamics.gravity import MARS_SPIN
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.packets.codec import Message

# Metres. Above this, drag is left out.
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
    alu: Alu, environment: Environment, ballistic: Factor, radius: Metres, state: list[Metres]
) -> list[Metres]:
    """An exponential atmosphere that turns with Mars. `ballistic` is C_D A / m."""
    if radius > AIRLESS_RADIUS or ballistic == 0:
        return [0, 0, 0]
    parameters = environment.parameters
    around = alu.cross(environment.forces.equator[6:], state[:3], Q_RATIO)
    airspeed = alu.add_scaled(state[3:], around, -MARS_RADIANS, Q_RATIO)
    depth = alu.div(
        parameters.density_radius - max(radius, MARS_RADIUS), parameters.scale_height, Q_FACTOR
    )
    per_metre = alu.mul(parameters.density, ballistic, Q_FACTOR + 1)
    per_beat = alu.mul(per_metre, alu.norm(airspeed), Q_RATIO + Q_METRES - Q_FACTOR)
    rate = alu.mul(per_beat, exponential(alu, depth), Q_FACTOR)
    return alu.scaled(airspeed, -rate, Q_FACTOR)
