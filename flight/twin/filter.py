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
from flight.measurements.light_time import TURNED_AT_ONCE, LineOfSight
from flight.packets.layouts import LINK_ONE_WAY, LINK_PROXIMITY
from flight.state import CRAFT_STATES, VEHICLE_BODY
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
        self.covariance = FloatCovariance(problem.declared, smoothing)
        self.layout = self.covariance.layout
        self.init(problem)

    def _from_words(self) -> None:
        self._orbits, self._error = (
            floats(self.reference[: self.layout.orbit_states], Q_METRES),
            floats(self.error, Q_SIGMA),
        )

    def restart(self, problem: Problem, start: list[int], inflation: list[Factor]) -> None:
        shift, end = Q_METRES - _STEP_BITS, self.layout.orbit_states
        relays = [(part >> shift - 1) + 1 >> 1 << shift for part in start[CRAFT_STATES:end]]
        super().restart(problem, start[:CRAFT_STATES] + relays + start[end:], inflation)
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
            if k < self.layout.orbit_states:
                self._orbits[k] += steps / (1 << _STEP_BITS)
            else:
                self.reference[k] = self.alu.add(
                    self.reference[k], steps << self.layout.bits[k] - _STEP_BITS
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
            relay = problem.relay(body)
            step = correction_step(
                problem.environment, relay.ephemeris, relay.craft.drag, state, (self.time, time)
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

    def line_of_sight(self, problem: Problem, relay: int) -> LineOfSight:
        clock, link = self.reference[self.layout.clock :], problem.prior.one_way
        early = time_tag_error(self.alu, clock, self.time - problem.prior.time)
        first = relay * CRAFT_STATES
        ends = np.concatenate(
            (self._orbits[:CRAFT_STATES], self._orbits[first : first + CRAFT_STATES])
        )
        distance, direction, delay, sender = models.light_path(
            problem.relay(relay).ephemeris, self.time, ends, early / BEAT, link
        )
        nanos = round(delay * BEAT)
        trip = 0 if link & LINK_ONE_WAY else TURNED_AT_ONCE if link == LINK_PROXIMITY else 2 * nanos
        los = LineOfSight(word(distance, Q_METRES), words(direction, Q_RATIO), nanos, trip)
        los.relay = words(sender, Q_METRES)
        los.range_rate = word(inner(sender[3:] - ends[3:CRAFT_STATES], direction), Q_METRES)
        return los

    def innovation(self, jacobian: list[Factor], residual: Metres) -> Metres:
        return self.alu.sub(
            residual,
            word(inner(floats(jacobian, Q_FACTOR), self._error[: self.layout.states]), Q_METRES),
        )

    def measurement_update(self, jacobian: list[Factor], innovation: Sigma, sigma: Sigma) -> None:
        whole, gain = self.covariance.float_update(jacobian, real(sigma, Q_SIGMA))
        self._error[: len(gain)] = self._error[: len(gain)] + gain * (
            real(innovation, Q_SIGMA) / whole
        )
        for k in range(self.layout.relays if self.covariance.smoothing else 0):
            first = self.layout.states + (k + 1) * CRAFT_STATES
            part = gain[first : first + CRAFT_STATES]
            self.determined[k] = self.alu.add(self.determined[k], word(inner(part, part), Q_SIGMA))

    def references(self) -> list[int]:
        return words(self._orbits, Q_METRES) + self.reference[self.layout.orbit_states :]

    def states(self) -> list[int]:
        rest = [
            self.alu.add(self.reference[k], word(self._error[k], self.layout.bits[k]))
            for k in range(self.layout.orbit_states, self.layout.states)
        ]
        return words(self._orbits + self._error[: self.layout.orbit_states], Q_METRES) + rest

    def errors(self) -> list[Sigma]:
        return words(self._error, Q_SIGMA)

    def words(self) -> list[int]:
        self.reference, self.error = self.references(), self.errors()
        return super().words()

    def load(self, words: list[int]) -> None:
        """It comes back as fixed point holds it."""
        super().load(words)
        self._from_words()
