"""The forces and the light path in floats. As in fixed point, units are metres and beats."""

import math

from flight.arithmetic.formats import (
    BEAT,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_TURNS,
    SECONDS_PER_BEAT,
    Factor,
    Nanos,
)
from flight.dynamics import gravity_weights, perturbations
from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import EPHEMERIS_WINDOW, LAGRANGE_SCALES, Ephemeris
from flight.dynamics.gravity import MARS_SPIN
from flight.measurements import light_time
from flight.packets.codec import Message
from flight.packets.layouts import LINK_ONE_WAY, LINK_PROXIMITY
from flight.twin.arrays import Array, cos_sin, floats, inner, length, np, real, times

RADIUS = real(gravity_weights.MARS_RADIUS, Q_METRES)
_SPIN = real(MARS_SPIN, Q_TURNS)
_LIGHT = 299_792_458 * SECONDS_PER_BEAT
_LAGRANGE = floats(LAGRANGE_SCALES, Q_RATIO)


_known: "list[tuple[gravity_weights.GravityWeights, Array, Array]]" = []


def _weights(field: gravity_weights.GravityWeights) -> tuple[Array, Array]:
    """Those of the last field are kept."""
    if not _known or _known[0][0] is not field:
        acceleration = np.array([list(floats(row, Q_METRES)) for row in field.acceleration])
        _known[:] = [
            (field, acceleration, np.array([list(floats(row, Q_RATIO)) for row in field.gradient]))
        ]
    return _known[0][1:]


def mars_axes(forces: Message, time: Nanos) -> Array:
    cos, sin = cos_sin(real(forces.meridian, Q_TURNS) + _SPIN * (time - forces.time) / BEAT)
    node, east, pole = floats(forces.equator, Q_RATIO).reshape((3, 3))
    return np.array([list(node * cos + east * sin), list(east * cos - node * sin), list(pole)])


def gravity(
    field: gravity_weights.GravityWeights, axes: Array, position: Array
) -> tuple[Array, Array]:
    """The acceleration and its gradient; flight/dynamics/gravity_weights.py has the method."""
    radius = length(position)
    rho = RADIUS / max(radius, RADIUS)
    x, y, z = [float(part) for part in times(axes, position) * (rho / radius)]
    terms = [rho]
    for n in range(1, gravity_weights.GRADIENT_DEGREE + 1):
        odd, above = 2 * n - 1, (n - 1) ** 2
        for k in range(odd):
            m = (k + 1) // 2
            older = terms[(n - 2) ** 2 + k] if m < n - 1 else 0
            terms.append(odd * z * terms[above + k] + (m * m - above) * rho * rho * older)
        re, im = (terms[n * n - 2], terms[n * n - 1]) if n > 1 else (rho, 0)
        terms += [odd * (x * re - y * im), odd * (x * im + y * re)]
    first, second = _weights(field)
    acceleration = times(first, np.array(terms[: gravity_weights.ACCELERATION_TERMS]))
    xx, xy, xz, yy, yz = np.dot(second, np.array(terms))
    gradient = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]])
    return times(axes.T, acceleration), np.dot(axes.T, np.dot(gradient, axes))


def sun_acceleration(forces: Message, time: Nanos, position: Array) -> Array:
    sun = floats(forces.sun, Q_RATIO) + floats(forces.sun_rate, Q_RATIO) * (
        (time - forces.time) / BEAT
    )
    tide, parallax = floats([forces.sun_tide, forces.sun_parallax], Q_RATIO)
    along, near = inner(position, sun), parallax / RADIUS
    sunward = 3 * along + 1.5 * near * (5 * along * along - inner(position, position))
    srp = real(forces.pressure, Q_METRES)
    acceleration: Array = (sun * sunward - position * (1 + 3 * along * near)) * tide - sun * srp
    return acceleration


def drag_acceleration(environment: Environment, ballistic: Factor, state: Array) -> Array:
    parameters, radius = environment.parameters, length(state[:3])
    if radius > real(perturbations.AIRLESS_RADIUS, Q_METRES):
        return np.zeros(3)
    base, height = floats([parameters.density_radius, parameters.scale_height], Q_METRES)
    density = real(parameters.density, Q_RATIO) * math.exp((base - max(radius, RADIUS)) / height)
    around = np.cross(floats(environment.forces.equator[6:], Q_RATIO), state[:3])
    airspeed = state[3:] - around * (2 * math.pi * _SPIN)
    acceleration: Array = airspeed * (-density * real(ballistic, Q_FACTOR) * length(airspeed) / 2)
    return acceleration


def relay_at(ephemeris: Ephemeris, time: Nanos, before: float = 0.0) -> Array:
    """`before` is in beats."""
    whole, part = divmod(time - ephemeris.start, ephemeris.step)
    fraction = (part - before * BEAT) / ephemeris.step
    first = max(
        0,
        min(
            whole + math.floor(fraction) - EPHEMERIS_WINDOW // 2 + 1,
            ephemeris.points - EPHEMERIS_WINDOW,
        ),
    )
    x = max(-1, min(whole - first + fraction, EPHEMERIS_WINDOW))
    weights = np.array(_LAGRANGE)
    for k in range(EPHEMERIS_WINDOW):
        weights = weights * np.array([1.0 if j == k else x - k for j in range(EPHEMERIS_WINDOW)])
    return np.array([inner(weights, floats(axis, Q_METRES)) for axis in ephemeris.window(first)])


def light_path(
    ephemeris: Ephemeris, time: Nanos, states: Array, early: float, link: int
) -> tuple[float, Array, float, Array]:
    """Half the round trip, the direction to the relay, one leg's delay, and the relay's state."""
    if link == LINK_PROXIMITY:
        counter, returned = (
            relay_at(ephemeris, time, early) + states[6:9] - states[9:12] * early,
            0.0,
        )
        for _ in range(light_time.LIGHT_ROUNDS):
            up = counter - (states[:3] - states[3:6] * (early + returned))
            returned = length(up) / _LIGHT
        early += returned
    vehicle, delay, places, delays = states[:3] - states[3:6] * early, 0.0, [], []
    for _ in range(light_time.LIGHT_ROUNDS):
        places.append(relay_at(ephemeris, time, early + delay))
        delays.append(delay)
        place = places[-1] + states[6:9] - states[9:12] * (early + delay)
        down = place - vehicle
        delay = length(down) / _LIGHT
    chord = (places[0] - places[-1]) / max(delays[-1], light_time.CHORD_TIME_MIN / BEAT)
    relay = np.concatenate((place, states[9:12] + chord))
    if link & LINK_ONE_WAY:
        return length(down), down / length(down), delay, relay
    radius = length(vehicle)
    fall = real(light_time.SCHWARZSCHILD_RADIUS, Q_METRES) * inner(down, down) / (radius * radius)
    if link == LINK_PROXIMITY:
        up = up + vehicle * (fall / radius / 2)
    else:
        up = down
        for _ in range(light_time.LIGHT_ROUNDS - 1):
            up = down + vehicle * (fall / radius) + states[3:6] * (delay + length(up) / _LIGHT)
    return (length(up) + length(down)) / 2, (up + down) / length(up + down), delay, relay
