"""`flight.kalman.filter.Filter` in floats. Words go in and come out, as they do there."""

from flight.arithmetic.formats import (
    BEAT,
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    WORD_MAX,
    Beats,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
)
from flight.dynamics.propagation import Step
from flight.kalman.filter import Filter
from flight.kalman.problem import Problem
from flight.measurements.clock import time_tag_error
from flight.measurements.light_time import LineOfSight
from flight.state import CRAFT_STATES, ORBIT_STATES, STATE_BITS, STATE_RELAY, STATES, VEHICLE_BODY
from flight.twin import models
from flight.twin.arrays import floats, inner, np, real, word, words
from flight.twin.covariance import FloatCovariance
from flight.twin.steps import correction_step, vehicle_step

_SIGMA_MAX = WORD_MAX / (1 << Q_SIGMA)
# The reference moves in whole steps of 2^-3 of a state's unit, so that the last bits of the linear
# algebra do not reach it. At eight times that, the point of linearising moves entry by 0.3 m.
_STEP_BITS = 3


class FloatFilter(Filter):
    """The craft's references and all errors are floats. The other references stay words."""

    covariance: FloatCovariance

    def __init__(self, problem: Problem, smoothing: bool) -> None:
        self.covariance = FloatCovariance(smoothing)
        self.init(problem)

    def _from_words(self) -> None:
        self._orbits, self._error = (
            floats(self.reference[:ORBIT_STATES], Q_METRES),
            floats(self.error, Q_SIGMA),
        )

    def restart(self, problem: Problem, start: list[int], inflation: Factor) -> None:
        shift = Q_METRES - _STEP_BITS
        relay = [(part >> shift - 1) + 1 >> 1 << shift for part in start[STATE_RELAY:ORBIT_STATES]]
        super().restart(problem, start[:STATE_RELAY] + relay + start[ORBIT_STATES:], inflation)
        self._from_words()

    def assign(self, other: Filter) -> None:
        assert isinstance(other, FloatFilter)
        super().assign(other)
        self._orbits, self._error = other._orbits.copy(), other._error.copy()

    def has_overflowed(self) -> bool:
        """Floats have the range, but the packets do not."""
        largest = max(np.max(abs(self.covariance.matrix)), np.max(abs(self._error)))
        return self.alu.overflow or not largest < _SIGMA_MAX

    def rectify(self, first: int, end: int) -> None:
        for k in range(first, end):
            steps = word(self._error[k], _STEP_BITS)
            self._error[k] -= steps / (1 << _STEP_BITS)
            if k < ORBIT_STATES:
                self._orbits[k] += steps / (1 << _STEP_BITS)
            else:
                self.reference[k] = self.alu.add(
                    self.reference[k], steps << STATE_BITS[k] - _STEP_BITS
                )

    def reflect(self, normal: list[Ratio]) -> None:
        axis = floats(normal, Q_RATIO)
        for first in (0, 3):
            part = self._orbits[first : first + 3]
            self._orbits[first : first + 3] = part - axis * (2 * inner(part, axis))

    def _step(self, problem: Problem, body: int, time: Nanos, with_gradient: bool) -> Step:
        first, end = body * CRAFT_STATES, (body + 1) * CRAFT_STATES
        state = self._orbits[first:end]
        if body == VEHICLE_BODY:
            step = vehicle_step(problem.environment, state, self.time, time)
        else:
            step = correction_step(
                problem.environment, problem.ephemeris, problem.relay.drag, state, (self.time, time)
            )
        self._orbits[first:end] = step.after
        if with_gradient:
            self._error[first:end] = np.dot(step.transition, self._error[first:end])
        self.underground = self.underground or step.is_underground()
        return step

    def _combine(self, target: int, source: int, by: Beats) -> None:
        super()._combine(target, source, by)
        self._error[target] += self._error[source] * real(by, Q_BEATS)

    def _apply_delta_v(self, body: int, change: list[Metres]) -> None:
        first = body * CRAFT_STATES + 3
        self._orbits[first : first + 3] = self._orbits[first : first + 3] + floats(change, Q_METRES)

    def line_of_sight(self, problem: Problem) -> LineOfSight:
        early, one_way = (
            time_tag_error(self.alu, self.reference, self.time - problem.prior.time),
            problem.prior.one_way,
        )
        distance, direction, delay, relay = models.light_path(
            problem.ephemeris, self.time, self._orbits, early / BEAT, one_way
        )
        nanos = round(delay * BEAT)
        los = LineOfSight(
            word(distance, Q_METRES), words(direction, Q_RATIO), nanos, 0 if one_way else 2 * nanos
        )
        los.relay = words(relay, Q_METRES)
        los.range_rate = word(inner(relay[3:] - self._orbits[3:CRAFT_STATES], direction), Q_METRES)
        return los

    def innovation(self, jacobian: list[Factor], residual: Metres) -> Metres:
        return self.alu.sub(
            residual, word(inner(floats(jacobian, Q_FACTOR), self._error[:STATES]), Q_METRES)
        )

    def measurement_update(self, jacobian: list[Factor], innovation: Sigma, sigma: Sigma) -> None:
        whole, gain = self.covariance.float_update(jacobian, real(sigma, Q_SIGMA))
        self._error[: len(gain)] = self._error[: len(gain)] + gain * (
            real(innovation, Q_SIGMA) / whole
        )
        if self.covariance.smoothing:
            relay = gain[STATES + STATE_RELAY :]
            self.determined = self.alu.add(self.determined, word(inner(relay, relay), Q_SIGMA))

    def references(self) -> list[int]:
        return words(self._orbits, Q_METRES) + self.reference[ORBIT_STATES:]

    def states(self) -> list[int]:
        rest = [
            self.alu.add(self.reference[k], word(self._error[k], STATE_BITS[k]))
            for k in range(ORBIT_STATES, STATES)
        ]
        return words(self._orbits + self._error[:ORBIT_STATES], Q_METRES) + rest

    def errors(self) -> list[Sigma]:
        return words(self._error, Q_SIGMA)

    def words(self) -> list[int]:
        self.reference, self.error = self.references(), self.errors()
        return super().words()

    def load(self, words: list[int]) -> None:
        """It comes back as fixed point holds it."""
        super().load(words)
        self._from_words()
