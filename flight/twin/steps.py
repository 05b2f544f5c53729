"""`flight.dynamics.propagation` in floats."""

from flight.arithmetic.formats import BEAT, Q_BEATS, Q_METRES, Q_RATIO, Factor, Nanos
from flight.dynamics import propagation
from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import Ephemeris
from flight.dynamics.gravity import Gravity
from flight.state import CRAFT_STATES
from flight.twin import models
from flight.twin.arrays import Array, inner, length, np, real, word, words


class FloatStep(propagation.Step):
    """With its state transition matrix. What sizes the process noise is in words."""

    def __init__(
        self, after: Array, span: float, middle: Array, gradient: Array, drag: Array
    ) -> None:
        radius = length(middle)
        ratio = word(models.RADIUS / max(radius, models.RADIUS), Q_RATIO)
        field = Gravity(word(radius, Q_METRES), ratio, [], [])
        super().__init__([], word(span / 2, Q_BEATS), field, words(drag, Q_METRES))
        self.after = after
        drift, kick = np.eye(CRAFT_STATES), np.eye(CRAFT_STATES)
        drift[:3, 3:], kick[3:, :3] = np.eye(3) * (span / 2), gradient * span
        self.transition: Array = np.dot(drift, np.dot(kick, drift))


def vehicle_step(environment: Environment, state: Array, start: Nanos, end: Nanos) -> FloatStep:
    forces = environment.forces

    def acceleration(time: Nanos, at: Array) -> tuple[Array, Array, Array]:
        field, gradient = models.gravity(
            environment.gravity, models.mars_axes(forces, time), at[:3]
        )
        drag = models.drag_acceleration(environment, forces.drag, at)
        return field + (models.sun_acceleration(forces, time, at[:3]) + drag), gradient, drag

    def moved(accel_r: Array, accel_v: Array, span: float) -> Array:
        position = state[:3] + (state[3:] + accel_r * (span / 2)) * span
        return np.concatenate((position, state[3:] + accel_v * span))

    span = (end - start) / BEAT
    first = acceleration(start, state)[0]
    halfway = moved(first, first, span / 2)
    second, gradient, drag = acceleration(start + ((end - start) >> 1), halfway)
    third = acceleration(end, moved(second, second, span))[0]
    after = moved((first + second * 2) / 3, (first + second * 4 + third) / 6, span)
    return FloatStep(after, span, halfway[:3], gradient, drag)


def _motion(ephemeris: Ephemeris, time: Nanos) -> tuple[Array, Array, Array]:
    before, at, after = (
        models.relay_at(ephemeris, time + k * propagation.RELAY_DIFF_SPAN) for k in (-1, 0, 1)
    )
    return (
        at,
        after - at,
        ((after - at) - (at - before)) * float(1 << 2 * propagation.RELAY_DIFF_BITS),
    )


def correction_step(
    environment: Environment,
    ephemeris: Ephemeris,
    ballistic: Factor,
    state: Array,
    times: tuple[Nanos, Nanos],
) -> FloatStep:
    (start, end), forces, field, most = (
        times,
        environment.forces,
        environment.gravity,
        propagation.RELAY_LEAD_MAX,
    )
    span, time = (end - start) / BEAT, start + ((end - start) >> 1)
    reference, travel, known = _motion(ephemeris, time)
    halfway = state[:3] + state[3:] * (span / 2)
    spans = inner(halfway, travel) / (inner(travel, travel) or 1)
    lead = round(max(-most, min(spans * propagation.RELAY_DIFF_SPAN, most)))
    then = time + lead if ephemeris.covers(time + lead) else time
    ahead, _, known_ahead = _motion(ephemeris, then)
    place = reference + halfway
    acceleration, gradient = models.gravity(field, models.mars_axes(forces, time), place)
    bridged = models.gravity(field, models.mars_axes(forces, then), ahead)[0]
    velocity = state[3:] + (acceleration - bridged + (known_ahead - known)) * span
    moving = np.concatenate((place, travel * float(1 << propagation.RELAY_DIFF_BITS)))
    drag = models.drag_acceleration(environment, ballistic, moving)
    step = FloatStep(
        np.concatenate((halfway + velocity * (span / 2), velocity)), span, place, gradient, drag
    )
    rest = [
        length(halfway) / (1 << propagation.NEW_GROUND_BITS),
        real(propagation.LEAST_CORRECTION, Q_METRES),
    ]
    step.astray = word(length(np.concatenate((place - ahead, np.array(rest)))), Q_METRES)
    return step
