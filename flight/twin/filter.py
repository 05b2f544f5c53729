"""`flight.kalman.filter.Filter` in floats. Words go in and come out, as they do there."""

import math

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    BEAT,
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    WORD_MAX,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
)
from flight.dynamics import propagation
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.filter import CURVATURE_WEIGHT, Filter, unpack_root
from flight.measurements.light_time import LineOfSight
from flight.packets.codec import Message
from flight.state import CRAFT_STATES, STATE_AMBIGUITY, STATE_OSCILLATOR, STATES
from flight.twin import models
from flight.twin.arrays import Array, floats, inner, length, lower_root, np, outer, real, words

_SIGMA_MAX = WORD_MAX / (1 << Q_SIGMA)
_NOISE_FLOOR = propagation.NOISE_FLOOR / (1 << Q_SIGMA)
# Metres, and metres per beat. At eight times this, the point of linearising moves entry by 0.3 m.
_FOLD_STEP = 0.125


class _Step:
    """A body after a step, with its transition matrix and its three columns of noise."""

    def __init__(
        self, state: Array, span: float, middle: Array, gradient: Array, noise: tuple[float, int]
    ) -> None:
        self.state = state
        self.is_underground = length(middle) < models.RADIUS
        drift, kick = np.eye(CRAFT_STATES), np.eye(CRAFT_STATES)
        drift[:3, 3:], kick[3:, :3] = np.eye(3) * (span / 2), gradient * span
        self.transition: Array = np.dot(drift, np.dot(kick, drift))
        density_root = noise[0] * min(models.RADIUS / length(middle), 1) ** noise[1]
        process_noise = math.sqrt((_NOISE_FLOOR**2 + density_root**2) * abs(span))
        self.noise: Array = drift[:, 3:] * process_noise


def _vehicle_step(forces: Message, state: Array, start: Nanos, end: Nanos) -> _Step:
    def pull(time: Nanos, at: Array) -> tuple[Array, Array]:
        field, gradient = models.gravity(models.mars_axes(forces, time), at[:3])
        others = models.sun_acceleration(forces, time, at[:3]) + models.drag_acceleration(
            forces, at
        )
        return field + others, gradient

    def moved(bend: Array, push: Array, span: float) -> Array:
        position = state[:3] + (state[3:] + bend * (span / 2)) * span
        return np.concatenate((position, state[3:] + push * span))

    span = (end - start) / BEAT
    first = pull(start, state)[0]
    halfway = moved(first, first, span / 2)
    second, gradient = pull(start + ((end - start) >> 1), halfway)
    third = pull(end, moved(second, second, span))[0]
    after = moved((first + second * 2) / 3, (first + second * 4 + third) / 6, span)
    noise = propagation.VEHICLE_NOISE / (1 << Q_SIGMA), propagation.VEHICLE_FALLOFF
    return _Step(after, span, halfway[:3], gradient, noise)


def _motion(ephemeris: Ephemeris, time: Nanos) -> tuple[Array, Array, Array]:
    before, at, after = (
        models.orbiter_at(ephemeris, time + k * propagation.DIFFERENCE_SPAN) for k in (-1, 0, 1)
    )
    return (
        at,
        after - at,
        ((after - at) - (at - before)) * float(1 << 2 * propagation.DIFFERENCE_BITS),
    )


def _correction_step(
    forces: Message, ephemeris: Ephemeris, state: Array, start: Nanos, end: Nanos
) -> _Step:
    span, time = (end - start) / BEAT, start + ((end - start) >> 1)
    reference, travel, known = _motion(ephemeris, time)
    halfway = state[:3] + state[3:] * (span / 2)
    spans = inner(halfway, travel) / (inner(travel, travel) or 1)
    lead = round(
        max(-propagation.LEAD_MAX, min(spans * propagation.DIFFERENCE_SPAN, propagation.LEAD_MAX))
    )
    then = time + lead if ephemeris.covers(time + lead) else time
    ahead, _, known_ahead = _motion(ephemeris, then)
    pull, gradient = models.gravity(models.mars_axes(forces, time), reference + halfway)
    bridged = models.gravity(models.mars_axes(forces, then), ahead)[0]
    velocity = state[3:] + (pull - bridged + (known_ahead - known)) * span
    position = halfway + velocity * (span / 2)
    rest = [
        length(halfway) / (1 << propagation.NEW_GROUND_BITS),
        real(propagation.LEAST_CORRECTION, Q_METRES),
    ]
    size = length(np.concatenate((reference + halfway - ahead, np.array(rest))))
    noise = size * propagation.CORRECTION_NOISE / (1 << Q_RATIO), propagation.CORRECTION_FALLOFF
    return _Step(np.concatenate((position, velocity)), span, reference + halfway, gradient, noise)


def _spread(value: float) -> Sigma:
    return words(np.array([value]), Q_SIGMA)[0]


def _mean(prior: Message) -> Array:
    return floats(prior.position + prior.velocity + [0] * CRAFT_STATES, Q_METRES)


class FloatFilter(Filter):
    """It overrides every public method. The ambiguity is a word, plus the last of `_offset`."""

    def init(self, prior: Message) -> None:
        self.alu, self.underground = Alu(), False
        self.one_way, self._wander = bool(prior.one_way), prior.wander
        self._reference = _mean(prior)
        self.restart(prior, FACTOR_ONE)

    def restart(self, prior: Message, inflation: Factor) -> None:
        self.time, self._tied = prior.time, 0
        self._error: Array = np.concatenate((_mean(prior) - self._reference, np.zeros(3)))
        self._factor: Array = np.array(
            [list(floats(row, Q_SIGMA)) for row in unpack_root(prior, inflation)]
        )

    def assign(self, other: Filter) -> None:
        assert isinstance(other, FloatFilter)
        self.underground, self.time, self._tied = other.underground, other.time, other._tied
        self._reference, self._error = other._reference.copy(), other._error.copy()
        self._factor, self.alu.overflow = other._factor.copy(), other.alu.overflow

    def has_overflowed(self) -> bool:
        """Floats have the range, but the packets do not."""
        return (
            self.alu.overflow
            or not max(np.max(abs(self._factor)), np.max(abs(self._error[:STATE_OSCILLATOR])))
            < _SIGMA_MAX
        )

    def rectify(self) -> None:
        """In whole steps, so that the last bits of the linear algebra do not reach the path."""
        whole = np.floor(self._error[:STATE_OSCILLATOR] / _FOLD_STEP + 0.5) * _FOLD_STEP
        self._reference = self._reference + whole
        self._error[:STATE_OSCILLATOR] = self._error[:STATE_OSCILLATOR] - whole

    def reflect(self, normal: list[Ratio]) -> None:
        axis = floats(normal, Q_RATIO)
        parts = [self._reference[k : k + 3] for k in (0, 3)]
        position, velocity = [part - axis * (2 * inner(part, axis)) for part in parts]
        self._reference = np.concatenate((position, velocity, np.zeros(CRAFT_STATES)))

    def _take(self, steps: list[_Step], time: Nanos, with_gradient: bool) -> None:
        span, self.time = (time - self.time) / BEAT, time
        transition, noise = np.eye(STATES), np.zeros((STATES, CRAFT_STATES + 1))
        if self.one_way:
            clock = np.array([[1, 0, 0], [span, 1, 0], [span * span / 2, span, 1]])
            transition[STATE_OSCILLATOR:, STATE_OSCILLATOR:] = clock
            noise[STATE_AMBIGUITY, CRAFT_STATES] = real(self._wander, Q_SIGMA) * math.sqrt(
                abs(span)
            )
        for k, step in enumerate(steps):
            first, end = k * CRAFT_STATES, (k + 1) * CRAFT_STATES
            self._reference[first:end] = step.state
            self.underground = self.underground or step.is_underground
            transition[first:end, first:end] = step.transition
            noise[first:end, 3 * k : 3 * k + 3] = step.noise
        if with_gradient:
            self._error = np.dot(transition, self._error)
            self._factor = lower_root(
                np.concatenate((np.dot(transition, self._factor), noise), axis=1)
            )

    def _steps(self, forces: Message, ephemeris: Ephemeris, time: Nanos) -> list[_Step]:
        vehicle = _vehicle_step(forces, self._reference[:CRAFT_STATES], self.time, time)
        return [
            vehicle,
            _correction_step(forces, ephemeris, self._reference[CRAFT_STATES:], self.time, time),
        ]

    def propagate(self, forces: Message, ephemeris: Ephemeris, time: Nanos) -> None:
        self._take(self._steps(forces, ephemeris, time), time, False)

    def time_update(self, forces: Message, ephemeris: Ephemeris, time: Nanos) -> None:
        self._take(self._steps(forces, ephemeris, time), time, True)

    def coast(self, forces: Message, time: Nanos) -> None:
        self._take(
            [_vehicle_step(forces, self._reference[:CRAFT_STATES], self.time, time)], time, True
        )

    def add_impulse(self, change: list[Metres], sigma: Sigma) -> None:
        self._reference[3:CRAFT_STATES] = self._reference[3:CRAFT_STATES] + floats(change, Q_METRES)
        noise = np.zeros((STATES, 3))
        noise[3:CRAFT_STATES, :] = np.eye(3) * real(sigma, Q_SIGMA)
        self._factor = lower_root(np.concatenate((self._factor, noise), axis=1))

    def line_of_sight_at(self, ephemeris: Ephemeris) -> LineOfSight:
        distance, direction, delay = models.light_path(
            ephemeris, self.time, self._reference, self.one_way
        )
        metres = words(np.array([distance]), Q_METRES)[0]
        nanos = round(delay * BEAT)
        return LineOfSight(
            metres, words(direction, Q_RATIO), nanos, 0 if self.one_way else 2 * nanos
        )

    def _projected(self, jacobian: list[Factor]) -> Array:
        projected: Array = np.dot(self._factor.T, floats(jacobian, Q_FACTOR))
        return projected

    def project(self, jacobian: list[Factor]) -> list[Sigma]:
        return words(self._projected(jacobian), Q_SIGMA)

    def innovation(self, jacobian: list[Factor], residual: Metres) -> Metres:
        shift = np.array([inner(floats(jacobian, Q_FACTOR), self._error)])
        return self.alu.sub(self.alu.sub(residual, self._tied), words(shift, Q_METRES)[0])

    def underweighting(self, sight: LineOfSight) -> Sigma:
        direction, one, back = floats(sight.direction, Q_RATIO), np.eye(3), sight.delay / BEAT
        line = np.concatenate((-one, one * back, one, -one * back, np.zeros((3, 3))), axis=1)
        across = np.dot(one - outer(direction, direction), np.dot(line, self._factor))
        weight = CURVATURE_WEIGHT / sight.distance / (1 << (Q_FACTOR - Q_METRES))
        return _spread(length(np.dot(across, across.T).flatten()) * weight)

    def measurement_update(self, jacobian: list[Factor], innovation: Sigma, sigma: Sigma) -> None:
        array = np.zeros((STATES + 1, STATES + 1))
        array[0, 0], array[0, 1:] = real(sigma, Q_SIGMA), self._projected(jacobian)
        array[1:, 1:] = self._factor
        array = lower_root(array)
        self._error = self._error + array[1:, 0] * (real(innovation, Q_SIGMA) / array[0, 0])
        self._factor = array[1:, 1:].copy()

    def reset_ambiguity(self, jacobian: list[Factor], innovation: Metres, sigma: Sigma) -> None:
        self._tied = self.alu.add(self._tied, innovation)
        self._factor[STATE_AMBIGUITY, :] = np.zeros(STATES)
        self._factor[STATE_AMBIGUITY, :] = -self._projected(jacobian)
        self._factor[STATE_AMBIGUITY, STATE_AMBIGUITY] = real(sigma, Q_SIGMA)

    def states(self) -> list[Metres]:
        return words(self._reference + self._error[:STATE_OSCILLATOR], Q_METRES)

    def errors(self) -> list[Sigma]:
        return words(self._error[:STATE_OSCILLATOR], Q_SIGMA)

    def words(self) -> list[int]:
        clock = words(self._error[STATE_OSCILLATOR:], Q_METRES)
        clock[2] = max(-WORD_MAX, min(clock[2] + self._tied, WORD_MAX))
        lower = np.concatenate(tuple([self._factor[i, : i + 1] for i in range(STATES)]))
        return words(self._reference, Q_METRES) + self.errors() + clock + words(lower, Q_SIGMA)

    def load(self, words: list[int]) -> None:
        """It comes back as fixed point holds it."""
        super().load(words)
        self._reference, self._tied = floats(self.reference, Q_METRES), self.clock[2]
        clock = floats(self.clock[:2] + [0], Q_METRES)
        self._error = np.concatenate((floats(self.error, Q_SIGMA), clock))
        self._factor = np.array([list(floats(row, Q_SIGMA)) for row in self.factor])

    def vehicle_factor(self) -> list[Sigma]:
        return words(
            np.concatenate(tuple([self._factor[i, : i + 1] for i in range(CRAFT_STATES)])), Q_SIGMA
        )
