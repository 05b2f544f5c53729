"""The forces and the light path in floats. As in fixed point, units are metres and beats."""

import math

from flight.arithmetic.formats import (
    BEAT,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_TURNS,
    SECONDS_PER_BEAT,
    Nanos,
)
from flight.dynamics import gravity_weights, perturbations
from flight.dynamics.ephemeris import EPHEMERIS_WINDOW, LAGRANGE_SCALES, Ephemeris
from flight.dynamics.gravity import MARS_SPIN
from flight.measurements import light_time
from flight.packets.codec import Message
from flight.twin.arrays import Array, cos_sin, floats, inner, length, np, real, times

RADIUS = real(gravity_weights.MARS_RADIUS, Q_METRES)
_SPIN = real(MARS_SPIN, Q_TURNS)
_LIGHT = 299_792_458 * SECONDS_PER_BEAT
_PULL = np.array([list(floats(row, Q_METRES)) for row in gravity_weights.ACCELERATION_WEIGHTS])
_GRADIENT = np.array([list(floats(row, Q_RATIO)) for row in gravity_weights.GRADIENT_WEIGHTS])
_LAGRANGE = floats(LAGRANGE_SCALES, Q_RATIO)


def mars_axes(forces: Message, time: Nanos) -> Array:
    cos, sin = cos_sin(real(forces.meridian, Q_TURNS) + _SPIN * (time - forces.time) / BEAT)
    node, east, pole = floats(forces.equator, Q_RATIO).reshape((3, 3))
    return np.array([list(node * cos + east * sin), list(east * cos - node * sin), list(pole)])


def gravity(axes: Array, position: Array) -> tuple[Array, Array]:
    """The pull and its gradient; flight/dynamics/gravity_weights.py has the method."""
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
    pull = times(_PULL, np.array(terms[: gravity_weights.ACCELERATION_TERMS]))
    xx, xy, xz, yy, yz = np.dot(_GRADIENT, np.array(terms))
    gradient = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]])
    return times(axes.T, pull), np.dot(axes.T, np.dot(gradient, axes))


def sun_acceleration(forces: Message, time: Nanos, position: Array) -> Array:
    sun = floats(forces.sun, Q_RATIO) + floats(forces.sun_rate, Q_RATIO) * (
        (time - forces.time) / BEAT
    )
    tide, parallax = floats([forces.sun_tide, forces.sun_parallax], Q_RATIO)
    along, near = inner(position, sun), parallax / RADIUS
    sunward = 3 * along + 1.5 * near * (5 * along * along - inner(position, position))
    push = real(forces.pressure, Q_METRES)
    pull: Array = (sun * sunward - position * (1 + 3 * along * near)) * tide - sun * push
    return pull


def drag_acceleration(forces: Message, state: Array) -> Array:
    p = perturbations
    if length(state[:3]) > real(p.AIRLESS_RADIUS, Q_METRES):
        return np.zeros(3)
    base, halving = floats([p.DENSITY_RADIUS, p.HALVING_HEIGHT], Q_METRES)
    thickness = 2 ** ((base - max(length(state[:3]), RADIUS)) / halving)
    airspeed = state[3:] - np.cross(floats(forces.equator[6:], Q_RATIO), state[:3]) * (
        2 * math.pi * _SPIN
    )
    per_metre = p.HALF_DENSITY * forces.drag / (1 << (Q_RATIO + Q_FACTOR))
    pull: Array = airspeed * (-per_metre * thickness * length(airspeed))
    return pull


def orbiter_at(ephemeris: Ephemeris, time: Nanos, before: float = 0.0) -> Array:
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
    nodes = [
        floats(axis[first : first + EPHEMERIS_WINDOW], Q_METRES) for axis in ephemeris.coordinates
    ]
    return np.array([inner(weights, axis) for axis in nodes])


def light_path(
    ephemeris: Ephemeris, time: Nanos, path: Array, one_way: bool
) -> tuple[float, Array, float]:
    """Half the round trip, the direction to the orbiter, and one leg's delay."""
    delay = 0.0
    for _ in range(light_time.LIGHT_ROUNDS):
        down = orbiter_at(ephemeris, time, delay) + path[6:9] - path[9:12] * delay - path[:3]
        delay = length(down) / _LIGHT
    if one_way:
        return length(down), down / length(down), delay
    radius = length(path[:3])
    fall = real(light_time.FALL, Q_METRES) * inner(down, down) / (radius * radius)
    up = down
    for _ in range(light_time.LIGHT_ROUNDS - 1):
        up = down + path[:3] * (fall / radius) + path[3:6] * (delay + length(up) / _LIGHT)
    return (length(up) + length(down)) / 2, (up + down) / length(up + down), delay
