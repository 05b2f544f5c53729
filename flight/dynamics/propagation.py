"""One step of the vehicle and of the relay's correction, with its state transition."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import (
    BEAT,
    Q_BEATS,
    Q_METRES,
    Q_RATIO,
    RATIO_ONE,
    SECOND,
    Beats,
    Factor,
    Metres,
    Nanos,
    Sigma,
)
from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import Ephemeris
from flight.dynamics.gravity import Gravity, gravity_at, mars_axes
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.dynamics.perturbations import drag_acceleration, sun_acceleration

# The correction is itself uncertain, so it never counts as smaller than this.
LEAST_CORRECTION = 100 << Q_METRES
# Nanos: the ephemeris is differenced over 1/128 beat, and a lead of over a minute is not followed.
RELAY_DIFF_BITS = 7
RELAY_DIFF_SPAN = BEAT >> RELAY_DIFF_BITS
RELAY_LEAD_MAX = 60 * SECOND
# Mars turns under a low orbiter at 2^-4 of its speed, so that share of a lead is over new ground.
NEW_GROUND_BITS = 4
ONE_THIRD = RATIO_ONE // 3


class Step:
    """A craft after a step. Its errors drift, take one kick halfway, and drift again."""

    def __init__(self, state: list[Metres], half: Beats, middle: Gravity, drag: list[Metres]):
        self.state = state
        self.half = half
        self.middle = middle
        self.drag = drag  # halfway, as modelled
        self.astray: Metres = 0  # the correction's distance from ground that the ephemeris knows

    def is_underground(self) -> bool:
        return self.middle.radius < MARS_RADIUS

    def apply_transition(self, alu: Alu, error: list[Sigma]) -> list[Sigma]:
        """The state transition matrix times six components; it is symplectic."""
        halfway = alu.add_scaled(error[:3], error[3:], self.half, Q_BEATS)
        acceleration = alu.onto(self.middle.gradient, halfway)
        velocity = alu.add_scaled(error[3:], acceleration, self.half, Q_BEATS - 1)
        return alu.add_scaled(halfway, velocity, self.half, Q_BEATS) + velocity


def _acceleration(
    alu: Alu, environment: Environment, time: Nanos, state: list[Metres], with_gradient: bool
) -> tuple[list[Metres], Gravity, list[Metres]]:
    """The whole, and its parts from gravity and drag."""
    forces = environment.forces
    axes = mars_axes(alu, forces, time)
    gravity = gravity_at(alu, environment.gravity, axes, state[:3], with_gradient)
    total = alu.sum(gravity.acceleration, sun_acceleration(alu, forces, time, state[:3]))
    drag = drag_acceleration(alu, environment, forces.drag, gravity.radius, state)
    return alu.sum(total, drag), gravity, drag


def _moved(
    alu: Alu, state: list[Metres], accel_r: list[Metres], accel_v: list[Metres], span: Beats
) -> list[Metres]:
    """After `span`, with mean acceleration `accel_r` for position and `accel_v` for velocity."""
    mean_velocity = alu.add_scaled(state[3:], accel_r, span, Q_BEATS + 1)
    position = alu.add_scaled(state[:3], mean_velocity, span, Q_BEATS)
    return position + alu.add_scaled(state[3:], accel_v, span, Q_BEATS)


def vehicle_step(
    alu: Alu,
    environment: Environment,
    state: list[Metres],
    span: tuple[Nanos, Nanos],
    with_gradient: bool,
) -> Step:
    """Nyström's fourth-order method, which needs three evaluations. It runs backward too."""
    start, end = span
    whole = to_beats(alu, end - start)
    half = whole >> 1
    first, _, _ = _acceleration(alu, environment, start, state, False)
    halfway = _moved(alu, state, first, first, half)
    second, middle, drag = _acceleration(
        alu, environment, start + ((end - start) >> 1), halfway, with_gradient
    )
    third, _, _ = _acceleration(
        alu, environment, end, _moved(alu, state, second, second, whole), False
    )
    lead, lag = alu.difference(first, second), alu.difference(third, second)
    accel_r = alu.add_scaled(second, lead, ONE_THIRD, Q_RATIO)
    accel_v = alu.add_scaled(second, alu.sum(lead, lag), ONE_THIRD, Q_RATIO + 1)
    return Step(_moved(alu, state, accel_r, accel_v, whole), half, middle, drag)


def _motion(alu: Alu, ephemeris: Ephemeris, time: Nanos) -> list[list[Metres]]:
    """The ephemeris's position, its travel in the next 1/128 beat, and its acceleration."""
    before, at, after = (ephemeris.position(alu, time + k * RELAY_DIFF_SPAN) for k in (-1, 0, 1))
    travel = alu.difference(after, at)
    second_difference = alu.difference(travel, alu.difference(at, before))
    return [at, travel, alu.scaled(second_difference, 1 << 2 * RELAY_DIFF_BITS, 0)]


def correction_step(
    alu: Alu,
    environment: Environment,
    ephemeris: Ephemeris,
    ballistic: Factor,
    state: list[Metres],
    span: tuple[Nanos, Nanos],
) -> Step:
    """Leapfrog on a(reference + δ) - a(reference). δ is small, so second order is enough.

    δ is mostly a lead along the track. There the ephemeris's own acceleration is known, with all of
    the field in it, so the 4×4 field only has to bridge what is left. The ephemeris holds the
    drag too, which is worked out only to size the process noise.
    """
    (start, end), forces, field = span, environment.forces, environment.gravity
    half, time = to_beats(alu, end - start) >> 1, start + ((end - start) >> 1)
    axes, (reference, travel, known) = mars_axes(alu, forces, time), _motion(alu, ephemeris, time)
    halfway = alu.add_scaled(state[:3], state[3:], half, Q_BEATS)
    covered, along = alu.unit(travel)
    spans = alu.div(alu.dot(halfway, along, Q_RATIO), max(covered, 1), Q_METRES)
    lead = clamp(alu.mul(spans, RELAY_DIFF_SPAN, Q_METRES), -RELAY_LEAD_MAX, RELAY_LEAD_MAX)
    lead = lead if ephemeris.covers(time + lead) else 0
    ahead, _, known_ahead = _motion(alu, ephemeris, time + lead)
    place = alu.sum(reference, halfway)
    middle = gravity_at(alu, field, axes, place, True)
    bridged = gravity_at(alu, field, mars_axes(alu, forces, time + lead), ahead, False).acceleration
    acceleration = alu.sum(
        alu.difference(middle.acceleration, bridged), alu.difference(known_ahead, known)
    )
    velocity = alu.add_scaled(state[3:], acceleration, half, Q_BEATS - 1)
    moving = place + alu.scaled(travel, 1 << RELAY_DIFF_BITS, 0)
    drag = drag_acceleration(alu, environment, ballistic, middle.radius, moving)
    step = Step(alu.add_scaled(halfway, velocity, half, Q_BEATS) + velocity, half, middle, drag)
    new_ground = alu.norm(halfway) >> NEW_GROUND_BITS
    step.astray = alu.norm(alu.difference(place, ahead) + [new_ground, LEAST_CORRECTION])
    return step
