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
from flight.kalman.staggering import apply_for_count, apply_oldest
from flight.measurements.clock import time_tag_error
from flight.measurements.dilation import clock_loss
from flight.measurements.light_time import LineOfSight, both_ends, line_of_sight_at
from flight.packets.layouts import LINK_DILATED, LINK_ONE_WAY
from flight.state import CRAFT_STATES, RELAY_BODY, RELAY_CAPACITY, VEHICLE_BODY

# Factor: after this many correlation times, nothing is left of the ionosphere's error.
IONOSPHERE_FORGOTTEN = 64 * FACTOR_ONE


class Filter:
    def __init__(self, problem: Problem, smoothing: bool) -> None:
        self.covariance = Covariance(problem.declared, smoothing)
        self.layout = self.covariance.layout
        self.init(problem)

    def init(self, problem: Problem) -> None:
        """Start afresh, on the prior's own trajectory."""
        self.alu = Alu()
        self.underground = False
        self.restart(problem, prior_mean(problem), [FACTOR_ONE] * RELAY_CAPACITY)

    def restart(self, problem: Problem, start: list[int], inflation: list[Factor]) -> None:
        """Know only the prior again, about a reference trajectory that begins at `start`."""
        self.time: Nanos = problem.prior.time
        self.reference = start + [0] * (self.layout.states - len(start))
        # The smoother's estimates follow those of the states.
        self.error: list[Sigma] = [0] * self.layout.rows
        for k, gap in enumerate(self.alu.difference(prior_mean(problem), start)):
            self.error[k] = self.alu.shift_up(gap, Q_SIGMA - self.layout.bits[k])
        # How many of each relay's six initial errors the counts have determined, so far.
        self.determined: list[Sigma] = [0] * self.layout.relays
        # The set of relays that are left out: their states stand still, and their counts go unused.
        self.excluded = problem.uncovered(self.time)
        self.covariance.reset(prior_factor(problem, inflation))

    def assign(self, other: "Filter") -> None:
        self.alu.overflow, self.underground = other.alu.overflow, other.underground
        self.time, self.excluded, self.determined = other.time, other.excluded, other.determined[:]
        self.reference, self.error = other.reference[:], other.error[:]
        self.covariance.assign(other.covariance)

    def has_overflowed(self) -> bool:
        return self.alu.overflow

    def rectify(self, first: int, end: int) -> None:
        """Move these states' errors into the reference."""
        for k in range(first, end):
            error = shift_down(self.error[k], Q_SIGMA - self.layout.bits[k])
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
            relay = problem.relay(body)
            step = correction_step(
                alu, problem.environment, relay.ephemeris, relay.craft.drag, state, span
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
        """One step of the vehicle and its batch. The other states go stale."""
        step = self._step(problem, VEHICLE_BODY, time, True)
        noise = vehicle_process_noise(self.alu, problem.environment.parameters, step)
        self.covariance.propagate(self.alu, VEHICLE_BODY, step, noise)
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

    def _positions(self, problem: Problem, time: Nanos) -> list[Metres]:
        """Of the vehicle, and then of the only relay."""
        states = self.references()
        place = problem.relay(RELAY_BODY).ephemeris.position(self.alu, time)
        return states[:3] + self.alu.sum(place, states[CRAFT_STATES:])

    def time_update(self, problem: Problem, time: Nanos) -> None:
        """One step of everything, forward. A relay is left out from where its ephemeris ends."""
        alu, parameters, link = self.alu, problem.environment.parameters, problem.prior.one_way
        self.excluded |= problem.uncovered(time)
        dilated = link == LINK_DILATED and not self.excluded >> RELAY_BODY & 1
        before = self._positions(problem, self.time) if dilated else []
        step = vehicle = self._step(problem, VEHICLE_BODY, time, True)
        noise = vehicle_process_noise(alu, parameters, vehicle)
        self._add_to_batch(problem, VEHICLE_BODY, time, vehicle, noise)
        distant = vehicle.middle.radius > parameters.distant_radius
        for relay in range(RELAY_BODY, 1 + self.layout.relays):
            if not self.excluded >> relay & 1:
                step = self._step(problem, relay, time, True)
                craft = problem.relay(relay).craft
                noise = relay_process_noise(alu, parameters, craft, step, distant)
                self._add_to_batch(problem, relay, time, step, noise)
        if self.layout.relays == 1:
            self.covariance.update_if_due(alu, WORD_MAX)
        else:
            apply_oldest(alu, self.covariance)
        if dilated:
            travel = alu.difference(self._positions(problem, time), before)
            gain = alu.sub(clock_loss(alu, step, travel[3:]), clock_loss(alu, vehicle, travel[:3]))
            self._shift_ambiguity(gain)
        if link & LINK_ONE_WAY:
            self._run_oscillator(problem.prior.wander, vehicle.half)
        if parameters.ionosphere_advance:
            self._run_ionosphere(alu.div(time - self.time, parameters.ionosphere_time, Q_FACTOR))
        self.time = time

    def step_toward(self, problem: Problem, time: Nanos) -> None:
        """One time update, which stops at any burn or announced impulse on the way."""
        stop = problem.events.next_stop(self.time, time)
        self.cross_events(problem, 1)
        self.time_update(problem, stop)

    def prepare_for_count(self, relay: int, tolerance: Sigma) -> Sigma:
        """Apply the batches that it needs. Returns the σ of range of any that must wait."""
        if self.layout.relays > 1:
            return apply_for_count(self.alu, self.covariance, self.excluded, relay, tolerance)
        self.covariance.update_if_due(self.alu, tolerance)
        return 0

    def _shift_ambiguity(self, by: Metres) -> None:
        place = self.layout.ambiguity
        self.reference[place] = self.alu.add(self.reference[place], by)

    def _combine(self, target: int, source: int, by: Beats) -> None:
        for values in (self.reference, self.error):
            values[target] = self.alu.mul_add(values[target], values[source], by, Q_BEATS)
        self.covariance.combine(self.alu, target, source, by)

    def _run_oscillator(self, random_walk: Sigma, half: Beats) -> None:
        """The frequency drifts, and the phase follows it and takes a random walk."""
        alu, drift, frequency = self.alu, self.layout.oscillator, self.layout.oscillator + 1
        self._combine(frequency, drift, half)
        self._combine(self.layout.ambiguity, frequency, alu.add(half, half))
        self._combine(frequency, drift, half)
        walked = alu.mul(random_walk, alu.sqrt(abs(half), Q_BEATS + 1), Q_BEATS)
        self.covariance.add_noise(alu, self.layout.ambiguity, walked)

    def _run_ionosphere(self, elapsed: Factor) -> None:
        """A Gauss-Markov process of unit variance. `elapsed` is in correlation times."""
        alu, state = self.alu, self.layout.ionosphere
        kept = clamp(exponential(alu, -elapsed), 0, FACTOR_ONE)
        self._combine(state, state, (kept - FACTOR_ONE) << Q_BEATS - Q_FACTOR)
        fresh = alu.sqrt(FACTOR_ONE - alu.mul(kept, kept, Q_FACTOR), 2 * Q_SIGMA - Q_FACTOR)
        self.covariance.add_noise(alu, state, fresh)

    def forget_ionosphere(self) -> None:
        """The ray to another relay crosses another part of it."""
        self._run_ionosphere(IONOSPHERE_FORGOTTEN)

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

    def line_of_sight(self, problem: Problem, relay: int) -> LineOfSight:
        """Its ephemeris must cover the filter's time."""
        clock, ends = self.reference[self.layout.clock :], both_ends(self.reference, relay)
        early = time_tag_error(self.alu, clock, self.time - problem.prior.time)
        table = problem.relay(relay).ephemeris
        return line_of_sight_at(self.alu, table, self.time, ends, early, problem.prior.one_way)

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
        for k in range(self.layout.relays):
            part = gain[self.layout.states + (k + 1) * CRAFT_STATES :][:CRAFT_STATES]
            self.determined[k] = alu.add(self.determined[k], alu.dot(part, part, Q_SIGMA))

    def reset_ambiguity(self, jacobian: list[Factor], innovation: Metres, sigma: Sigma) -> None:
        """Start a new ambiguity from a count, which then says nothing of the rest."""
        self._shift_ambiguity(innovation)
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
        return self.reference + self.error + self.determined + self.covariance.words()

    def load(self, words: list[int]) -> None:
        states, relays = self.layout.states, self.layout.relays
        at = states + self.layout.rows
        self.reference, self.error = words[:states], words[states:at]
        self.determined = words[at : at + relays]
        self.covariance.load(words[at + relays :])
