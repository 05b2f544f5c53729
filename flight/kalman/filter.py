"""The square-root filter: its numbers, without the decisions about counts.

The estimate is `reference + error`. Models are evaluated on the reference trajectory, and the error
state follows them linearly. Rectifying after each count makes this an extended Kalman filter; not
rectifying, a linearised one.
"""

from flight.arithmetic.alu import Alu, clamp, shift_down
from flight.arithmetic.elementary import exponential
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_BEATS,
    Q_FACTOR,
    Q_RATIO,
    Q_SIGMA,
    SIGMA_BITS,
    WORD_MAX,
    Beats,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
)
from flight.dynamics.process_noise import ProcessNoise, relay_process_noise, vehicle_process_noise
from flight.dynamics.propagation import Step, correction_step, vehicle_step
from flight.kalman.covariance import Covariance
from flight.kalman.prior import prior_factor, prior_mean
from flight.kalman.problem import Problem
from flight.measurements.clock import time_tag_error
from flight.measurements.light_time import LineOfSight, line_of_sight_at
from flight.state import (
    CRAFT_STATES,
    FACTOR_ROWS,
    RELAY_BODY,
    STATE_AMBIGUITY,
    STATE_BITS,
    STATE_IONOSPHERE,
    STATE_OSCILLATOR,
    STATE_RELAY,
    STATES,
    VEHICLE_BODY,
)


class Filter:
    def __init__(self, problem: Problem, smoothing: bool) -> None:
        self.covariance = Covariance(smoothing)
        self.init(problem)

    def init(self, problem: Problem) -> None:
        """Start afresh, on the prior's own trajectory."""
        self.alu = Alu()
        self.underground = False
        self.restart(problem, prior_mean(problem), FACTOR_ONE)

    def restart(self, problem: Problem, start: list[int], inflation: Factor) -> None:
        """Know only the prior again, about a reference trajectory that begins at `start`."""
        self.time: Nanos = problem.prior.time
        self.reference = start + [0] * (STATES - len(start))
        # The smoother's estimates follow those of the states.
        self.error: list[Sigma] = [0] * FACTOR_ROWS
        for k, gap in enumerate(self.alu.difference(prior_mean(problem), start)):
            self.error[k] = self.alu.shift_up(gap, Q_SIGMA - STATE_BITS[k])
        # How many of the relay's six initial errors the counts have determined, so far.
        self.determined: Sigma = 0
        self.covariance.reset(prior_factor(problem, inflation))

    def assign(self, other: "Filter") -> None:
        self.alu.overflow, self.underground = other.alu.overflow, other.underground
        self.time, self.determined = other.time, other.determined
        self.reference, self.error = other.reference[:], other.error[:]
        self.covariance.assign(other.covariance)

    def has_overflowed(self) -> bool:
        return self.alu.overflow

    def rectify(self, first: int, end: int) -> None:
        """Move these states' errors into the reference."""
        for k in range(first, end):
            error = shift_down(self.error[k], Q_SIGMA - STATE_BITS[k])
            self.reference[k], self.error[k] = self.alu.add(self.reference[k], error), 0

    def reflect(self, normal: list[Ratio]) -> None:
        """Mirror the vehicle's reference trajectory in a plane through Mars's centre."""
        alu = self.alu
        for first in (0, 3):
            part = self.reference[first : first + 3]
            twice = alu.dot(part, normal, Q_RATIO - 1)
            self.reference[first : first + 3] = alu.add_scaled(part, normal, -twice, Q_RATIO)

    def _step(self, problem: Problem, body: int, time: Nanos, with_gradient: bool) -> Step:
        """Moves one craft's reference, and with the gradient its error state too."""
        alu, span, first = self.alu, (self.time, time), body * CRAFT_STATES
        state = self.reference[first : first + CRAFT_STATES]
        if body == VEHICLE_BODY:
            step = vehicle_step(alu, problem.environment, state, span, with_gradient)
        else:
            step = correction_step(
                alu, problem.environment, problem.ephemeris, problem.relay.drag, state, span
            )
        self.reference[first : first + CRAFT_STATES] = step.state
        if with_gradient:
            self.error[first : first + CRAFT_STATES] = step.apply_transition(
                alu, self.error[first : first + CRAFT_STATES]
            )
        self.underground = self.underground or step.is_underground()
        return step

    def propagate(self, problem: Problem, time: Nanos) -> None:
        """One step of the vehicle's reference trajectory alone."""
        self._step(problem, VEHICLE_BODY, time, False)
        self.time = time

    def coast(self, problem: Problem, time: Nanos) -> None:
        """One step of the vehicle and its covariance. The other states go stale."""
        step = self._step(problem, VEHICLE_BODY, time, True)
        noise = vehicle_process_noise(self.alu, problem.environment.parameters, step)
        self.covariance.propagate(self.alu, VEHICLE_BODY, step, noise)
        self.covariance.apply_batch(self.alu, VEHICLE_BODY, CRAFT_STATES)
        self.time = time

    def _add_to_batch(
        self, problem: Problem, body: int, time: Nanos, step: Step, noise: ProcessNoise
    ) -> None:
        """Add a step to a craft's batch, with the noise of any found impulse.

        That acts at the step's start. Impulses at two counts can stand for one at any time between
        them, where impulses at the middles of steps would miss the count that lies between those.
        """
        if found := problem.events.found_sigma(self.alu, body, (self.time, time)):
            self.add_impulse(body, found)
        self.covariance.propagate(self.alu, body, step, noise)

    def time_update(self, problem: Problem, time: Nanos) -> None:
        """One step of everything, forward."""
        alu, parameters = self.alu, problem.environment.parameters
        step = self._step(problem, VEHICLE_BODY, time, True)
        noise = vehicle_process_noise(alu, parameters, step)
        self._add_to_batch(problem, VEHICLE_BODY, time, step, noise)
        distant = step.middle.radius > parameters.distant_radius
        step = self._step(problem, RELAY_BODY, time, True)
        noise = relay_process_noise(alu, parameters, problem.relay, step, distant)
        self._add_to_batch(problem, RELAY_BODY, time, step, noise)
        self.covariance.update_if_due(alu, WORD_MAX)
        if problem.prior.one_way:
            self._run_oscillator(problem.prior.wander, step.half)
        if parameters.ionosphere_advance:
            self._run_ionosphere(alu.div(time - self.time, parameters.ionosphere_time, Q_FACTOR))
        self.time = time

    def _combine(self, target: int, source: int, by: Beats) -> None:
        for values in (self.reference, self.error):
            values[target] = self.alu.mul_add(values[target], values[source], by, Q_BEATS)
        self.covariance.combine(self.alu, target, source, by)

    def _run_oscillator(self, random_walk: Sigma, half: Beats) -> None:
        """The frequency drifts, and the phase follows it and takes a random walk."""
        alu, drift, frequency = self.alu, STATE_OSCILLATOR, STATE_OSCILLATOR + 1
        self._combine(frequency, drift, half)
        self._combine(STATE_AMBIGUITY, frequency, alu.add(half, half))
        self._combine(frequency, drift, half)
        walked = alu.mul(random_walk, alu.sqrt(abs(half), Q_BEATS + 1), Q_BEATS)
        self.covariance.add_noise(alu, STATE_AMBIGUITY, walked)

    def _run_ionosphere(self, elapsed: Factor) -> None:
        """A Gauss-Markov process of unit variance. `elapsed` is in correlation times."""
        alu = self.alu
        kept = clamp(exponential(alu, -elapsed), 0, FACTOR_ONE)
        self._combine(STATE_IONOSPHERE, STATE_IONOSPHERE, (kept - FACTOR_ONE) << Q_BEATS - Q_FACTOR)
        fresh = alu.sqrt(FACTOR_ONE - alu.mul(kept, kept, Q_FACTOR), 2 * Q_SIGMA - Q_FACTOR)
        self.covariance.add_noise(alu, STATE_IONOSPHERE, fresh)

    def _apply_delta_v(self, body: int, change: list[Metres]) -> None:
        first = body * CRAFT_STATES + 3
        self.reference[first : first + 3] = self.alu.sum(self.reference[first : first + 3], change)

    def add_impulse(self, body: int, sigma: Sigma) -> None:
        """Allow for one of this 1σ on each axis, now."""
        self.covariance.batches[body].add_noise(self.alu, ProcessNoise(sigma, [0, 0, 0]), 0)

    def cross_events(self, problem: Problem, sign: int) -> None:
        """Make each burn and announced impulse at the filter's time; a `sign` of -1 undoes them."""
        for event in problem.events.at(self.time):
            body = max(event.body, VEHICLE_BODY)
            self._apply_delta_v(body, [sign * part for part in event.delta_v])
            self.add_impulse(body, event.sigma)

    def line_of_sight(self, problem: Problem) -> LineOfSight:
        early = time_tag_error(self.alu, self.reference, self.time - problem.prior.time)
        return line_of_sight_at(
            self.alu, problem.ephemeris, self.time, self.reference, early, problem.prior.one_way
        )

    def project(self, jacobian: list[Factor]) -> list[Sigma]:
        return self.covariance.project(self.alu, jacobian)

    def innovation(self, jacobian: list[Factor], residual: Metres) -> Metres:
        """`residual` is the measurement less its model on the reference trajectory."""
        return self.alu.sub(residual, self.alu.dot(jacobian, self.error, Q_FACTOR + SIGMA_BITS))

    def measurement_update(self, jacobian: list[Factor], innovation: Sigma, sigma: Sigma) -> None:
        """`sigma` is the measurement's own noise."""
        alu, projected = self.alu, self.project(jacobian)
        sigmas = alu.div(innovation, alu.norm(projected + [sigma]), Q_FACTOR)
        gain = self.covariance.update(alu, projected, sigma)
        self.error[: len(gain)] = alu.add_scaled(self.error, gain, sigmas, Q_FACTOR)
        relay = gain[STATES + STATE_RELAY :]
        self.determined = alu.add(self.determined, alu.dot(relay, relay, Q_SIGMA))

    def reset_ambiguity(self, jacobian: list[Factor], innovation: Metres, sigma: Sigma) -> None:
        """Start a new ambiguity from a count, which then says nothing of the rest."""
        self.reference[STATE_AMBIGUITY] = self.alu.add(self.reference[STATE_AMBIGUITY], innovation)
        self.covariance.reset_ambiguity(self.alu, jacobian, sigma)

    def references(self) -> list[int]:
        return self.reference

    def states(self) -> list[int]:
        """The estimate, once rectified."""
        return self.reference

    def errors(self) -> list[Sigma]:
        return self.error

    def vehicle_factor(self) -> list[Sigma]:
        return self.covariance.vehicle_factor(Alu())

    def words(self) -> list[int]:
        """All of its numbers, for a snapshot."""
        return self.reference + self.error + [self.determined] + self.covariance.words()

    def load(self, words: list[int]) -> None:
        at = STATES + FACTOR_ROWS
        self.reference, self.error, self.determined = words[:STATES], words[STATES:at], words[at]
        self.covariance.load(words[at + 1 :])
