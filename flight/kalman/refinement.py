"""Runs the filter again over the count log, linearised about a fixed path, in spare time.

Each pass is a Gauss-Newton step. Its answer is carried back to the prior's epoch to become the next
pass's path. A pass that barely moves has settled, and replaces the live solution.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    SECOND,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
    fixed,
)
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.filter import SIGMA_BITS
from flight.kalman.problem import Problem
from flight.kalman.solution import ACCEPTED, LONGEST_STEP, REJECTED, Outcome, Solution
from flight.packets.codec import Message
from flight.state import CRAFT_STATES

# Phases.
IDLE = 0
FORWARD = 1
BACKWARD = 2

# Nanos of tracking time that pay for one step. Idle time is not saved, and a gap counts as 10 s.
FORWARD_COST = SECOND // 4
BACKWARD_COST = SECOND // 10
CREDIT_MAX = 10 * SECOND

# A settled solution is refined again once the log has grown by an eighth, and by this many counts.
GROWTH_BITS = 3
LEAST_GROWTH = 6
# A fresh start uses this many counts. Each pass adds as many, and half of those it had.
FIRST_REACH = 128

# Sigma. The noise floor hides the error of linearising; under the least, it is 0.
FLOOR_MAX = 10_000 << Q_SIGMA
FLOOR_LEAST = fixed("0.02", Q_SIGMA)
# It changes by at most 2^4 a pass, and a pass may settle within 2^2 of the floor's target.
FLOOR_STEP_BITS = 4
FLOOR_SLACK_BITS = 2
# While the position's σ is more than 2^-10 of the radius, the error is no ellipsoid, and the floor
# stays at 2^-10 of the bend over that σ.
LINEAR_BITS = 10
# Sigma: a settled pass moves the orbiter by less than this.
ORBITER_SETTLED = 500 << Q_SIGMA
# After this many passes that do not fit, the solution is given up.
STRIKES_MAX = 3

# Sigma. A solution that came from far off claims too much until its σ is under this.
SURE_SIGMA = 2000 << Q_SIGMA
# Sigma: a prior is near if its σ stays under this for 2^5 beats, which is nine hours.
NEAR_PRIOR = 64_000 << Q_SIGMA
APPROACH_BITS = 5

# Factor. The correction at the prior's epoch, in the ephemeris's own σ, passes this once in a
# thousand. Beyond it, that σ is scaled up by half of it, to a limit.
TOO_MANY_SIGMAS = fixed("4.74", Q_FACTOR)
INFLATION_MAX = 64 * FACTOR_ONE
# Sigma: with a higher floor than this, the correction is too rough to judge by.
JUDGED_FLOOR = 4 << Q_SIGMA

# Sigma. A count whose innovation has a larger σ could hide a half-cycle slip from the gate.
BLIND_SIGMA = fixed("0.02", Q_SIGMA)
# This many rejections among the counts just after it show that it did. It then starts an arc.
LOCKOUT_REJECTIONS = 3
LOCKOUT_COUNTS = 6


def _bend(alu: Alu, error: Sigma, radius: Metres) -> Sigma:
    """The second-order term of a range, for an error across the line of sight."""
    return alu.mul(error, alu.div(error, radius, Q_METRES), Q_SIGMA + 1)


def _is_near(alu: Alu, prior: Message) -> bool:
    drift = alu.shift_up(alu.norm(prior.velocity_root), APPROACH_BITS)
    return alu.add(alu.norm(prior.position_root), drift) < NEAR_PRIOR


def _inflation(prior: Message, correction: list[Metres]) -> Factor:
    """How much worse the ephemeris is than it claims."""
    alu, words, sigmas = (
        Alu(),
        prior.orbiter_position_root + prior.orbiter_velocity_root,
        [0] * CRAFT_STATES,
    )
    for i in range(CRAFT_STATES):
        row = words[i * (i + 1) // 2 :][: i + 1]
        rest = alu.sub(alu.shift_up(correction[i], SIGMA_BITS), alu.dot(row[:i], sigmas, Q_FACTOR))
        sigmas[i] = alu.div(rest, row[i], Q_FACTOR) if row[i] else 0
    size = alu.norm(sigmas)
    return min(size >> 1, INFLATION_MAX) if size > TOO_MANY_SIGMAS else FACTOR_ONE


def _orbit_normal(alu: Alu, ephemeris: Ephemeris, time: Nanos) -> list[Ratio]:
    _, outward = alu.unit(ephemeris.position(alu, time))
    return alu.unit(alu.cross(outward, ephemeris.position(alu, time - SECOND), Q_RATIO))[1]


def _next_floor(floor: Sigma, target: Sigma, moved: Sigma, fits: bool) -> Sigma:
    """Down after a pass that fits, unless the path still moves far; up after one that fails."""
    if fits:
        floor = max(floor >> FLOOR_STEP_BITS, min(floor, moved >> FLOOR_STEP_BITS))
    else:
        floor = max(floor, FLOOR_LEAST) << FLOOR_STEP_BITS
    floor = max(floor, target)
    return 0 if floor < FLOOR_LEAST else min(floor, FLOOR_MAX)


class Refinement:
    def __init__(self, solution: Solution, prior: Message) -> None:
        self.solution = solution
        self.settled = False  # whether the live solution descends from a pass that can be trusted
        self.passes = 0
        self._credit: Nanos = 0
        self._cursor = 0  # the next entry of the log
        self._reach = 0  # entries that a pass may use
        self.start_afresh(prior)
        self._phase = IDLE

    def go_back(self, live: Solution) -> None:
        """Begin a pass over the whole log, about the best path that there is."""
        if self.settled and not live.doubts():
            self.solution.assign(live)
        self._reach, self._phase = LOG_CAPACITY, BACKWARD

    def follow_thinning(self) -> None:
        self._cursor = (self._cursor + 1) >> 1
        self._blind = 0

    def work(self, problem: Problem, live: Solution, elapsed: Nanos) -> None:
        """Spend the steps that `elapsed` has paid for."""
        self._credit = min(self._credit, FORWARD_COST - 1) + min(elapsed, CREDIT_MAX)
        while self._credit >= FORWARD_COST:
            growth = problem.log.size - self._cursor
            if self._phase == FORWARD:
                self._credit -= FORWARD_COST
                self._step_forward(problem, live)
            elif self._phase == BACKWARD:
                self._credit -= BACKWARD_COST
                self._step_back(problem)
            elif growth < max(self._cursor >> GROWTH_BITS, LEAST_GROWTH):
                return
            else:
                self.go_back(live)

    def _begin_pass(self) -> None:
        self.solution.forget()
        self._first_scale = self.solution.noise_scale
        self._phase = FORWARD
        self._cursor = 0
        self._blind = 0  # the last entry that could have hidden a slip
        self._lockout = 0

    def _begin_attempt(self, mirrored: bool) -> None:
        self.solution.noise_scale = FACTOR_ONE
        self._mirrored = mirrored
        self._floor: Sigma = FLOOR_MAX
        self._reach = LOG_CAPACITY if mirrored else FIRST_REACH
        self._strikes = 0
        self.settled = False

    def start_afresh(self, prior: Message) -> None:
        self.solution.filter.init(prior)
        self._begin_attempt(False)
        self._begin_pass()

    def _retry(self, problem: Problem) -> None:
        """Ranges cannot tell a path from its mirror image in the orbiter's plane, so try that."""
        filter_ = self.solution.filter
        if self._mirrored or self.solution.faults():
            self.start_afresh(problem.prior)
        else:
            filter_.reflect(_orbit_normal(Alu(), problem.ephemeris, filter_.time))
            self._begin_attempt(True)
            self._phase = BACKWARD

    def _step_back(self, problem: Problem) -> None:
        filter_, prior = self.solution.filter, problem.prior
        if self.solution.faults():
            self.start_afresh(prior)
        elif filter_.time > prior.time:
            stop = problem.next_stop(filter_.time, max(filter_.time - LONGEST_STEP, prior.time))
            filter_.propagate(problem.forces, problem.ephemeris, stop)
            problem.cross_burn(filter_, -1)
        else:
            judged = self._floor < JUDGED_FLOOR
            filter_.restart(
                prior, _inflation(prior, filter_.states()[CRAFT_STATES:]) if judged else FACTOR_ONE
            )
            self._begin_pass()

    def _step_forward(self, problem: Problem, live: Solution) -> None:
        solution, log = self.solution, problem.log
        if solution.faults():
            self.start_afresh(problem.prior)
            return
        if self._cursor >= min(log.size, self._reach):
            self._conclude(problem, live)
            return
        seen = log.read(self._cursor)
        if seen is None:
            self._cursor += 1
            return
        if solution.filter.time < seen.time:
            solution.step_toward(problem, seen.time)
        if solution.filter.time == seen.time:
            sight = solution.filter.line_of_sight_at(problem.ephemeris)
            outcome = solution.fuse(sight, seen, self._floor, False)
            if self._is_locked_out(outcome):
                log.start_arc(min(self._blind, self._cursor))
                self._phase = BACKWARD
            self._cursor += 1

    def _is_locked_out(self, outcome: Outcome) -> bool:
        """A slip that passed the gate bends the orbit, and the good counts after it then fail."""
        if outcome.verdict == ACCEPTED and outcome.sigma > BLIND_SIGMA:
            self._blind, self._lockout = self._cursor, 0
        recent = self._blind and self._cursor - self._blind <= LOCKOUT_COUNTS
        if outcome.verdict == REJECTED and recent:
            self._lockout += 1
        return self._lockout == LOCKOUT_REJECTIONS and self._floor == 0

    def _conclude(self, problem: Problem, live: Solution) -> None:
        """Hand the pass over if it has settled, or else set up the next."""
        alu, solution, filter_ = Alu(), self.solution, self.solution.filter
        radius, offset = alu.norm(filter_.states()[:3]), filter_.errors()
        sigma = alu.norm(filter_.vehicle_factor()[:6])
        linear = sigma >> SIGMA_BITS <= radius >> LINEAR_BITS
        target = 0 if linear else max(_bend(alu, sigma, radius) >> LINEAR_BITS, FLOOR_LEAST)
        moved = _bend(alu, alu.norm(offset[:3]), radius)
        fits, whole = not solution.doubts(), self._cursor == problem.log.size
        still = (
            moved < max(self._floor, FLOOR_LEAST)
            and alu.norm(offset[CRAFT_STATES:9]) < ORBITER_SETTLED
        )
        sharp = self._floor >> FLOOR_SLACK_BITS <= target
        # A pass that had to double the noise scale has trusted its first counts too much.
        weighed = solution.noise_scale < 2 * self._first_scale
        settled = whole and fits and still and sharp and weighed
        if settled and filter_.time < live.filter.time:
            solution.step_toward(problem, live.filter.time)
            return

        self.passes += 1
        filter_.rectify()
        self._strikes = 0 if settled else self._strikes + (not fits)
        if settled:
            live.assign(solution)
            sure = sigma < SURE_SIGMA or _is_near(alu, problem.prior)
            self.settled = linear and sure and self._floor == 0
            self._floor, self._phase = min(target, FLOOR_MAX), IDLE
        elif self._strikes == STRIKES_MAX:
            self._retry(problem)
        else:
            if whole:
                self._floor = _next_floor(self._floor, target, moved, fits)
            self._reach = min(self._cursor + (self._cursor >> 1) + FIRST_REACH, LOG_CAPACITY)
            self._phase = BACKWARD
