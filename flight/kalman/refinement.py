"""Relinearisation: runs the filter over the count log, about a fixed reference, in spare time.

Each pass is a Gauss-Newton step. The next one's reference starts from the vehicle's state, mapped
back to the prior's epoch, and from each relay's state as smoothed there. A pass that barely moves
has settled, and replaces the live solution.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    SECOND,
    SECONDS_PER_BEAT,
    WORD_MAX,
    Factor,
    Metres,
    Nanos,
    Ratio,
    Sigma,
    fixed,
)
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.attribution import Attribution
from flight.kalman.convergence import (
    FLOOR_SLACK_BITS,
    JUDGED_FLOOR,
    NOISE_FLOOR_MAX,
    NOISE_FLOOR_MIN,
    bend,
    floor_target,
    is_sure,
    next_floor,
    next_inflation,
    outlier,
)
from flight.kalman.count_log import LOG_CAPACITY, NORMAL_POINT_COUNTS
from flight.kalman.events import EVENT_ANNOUNCED, EVENT_BURN
from flight.kalman.prediction import longest_step
from flight.kalman.prior import initial_correction, prior_mean
from flight.kalman.problem import Problem
from flight.kalman.solution import ACCEPTED, IMPULSE, REJECTED, Outcome, Solution
from flight.kalman.staggering import batches_applied
from flight.kalman.tally import WITNESS_COUNTS
from flight.measurements.observation import Observation
from flight.state import CRAFT_STATES, RELAY_CAPACITY

# Phases.
PASS_IDLE = 0
PASS_FORWARD = 1
PASS_BACKWARD = 2

# Nanos of tracking time that pay for one step, and for each batch that it applies. Idle time is not
# saved, and a gap counts as 10 s.
FORWARD_COST = 200_000_000
BATCH_COST = 130_000_000
BACKWARD_COST = 70_000_000
STEP_COST_MAX = FORWARD_COST + 2 * BATCH_COST
# With several relays, any step costs as much as a backward one. For each relay there is this much
# more if it makes a time update, if it takes a count too, and if it applies its one batch.
RELAY_UPDATE_COST = 55_000_000
RELAY_COUNT_COST = 75_000_000
RELAY_BATCH_COST = 130_000_000
RELAY_COST_MAX = RELAY_UPDATE_COST + RELAY_COUNT_COST + RELAY_BATCH_COST
PASS_CREDIT_MAX = 10 * SECOND

# A settled solution is refined again once the log has grown by an eighth, within these limits.
LOG_GROWTH_BITS = 3
LOG_GROWTH_MIN = 6
LOG_GROWTH_MAX = 40
# Nanos. After this long without a count, any growth is enough.
TRACKING_GAP = 120 * SECOND
# A fresh start uses this many entries. Each pass adds as many, and half of those it had.
PASS_ENTRIES = 128
# Metres: a settled pass moves each relay's initial position by less than this.
RELAY_SETTLED = 500 << Q_METRES
# Impulses lead the relay away from its reference, which follows once it is off by 2^2 σ and this.
RELAY_STRAY_BITS = 2
RELAY_STRAY = 20 << Q_SIGMA
# With less process noise on the relay than this Factor, 1e-12 m²/s³, the leapfrog's error would
# show over long steps. A normal point is then reached in the steps of its counts, of these Nanos.
FINE_STEP_NOISE = fixed("1e-12", Q_FACTOR, SECONDS_PER_BEAT**3)
FINE_STEP = 10 * SECOND
# After this many passes that do not fit, the solution is given up.
FAILED_PASSES_MAX = 3

# Sigma. A count whose innovation has a larger σ could hide a half-cycle slip from the gate.
SLIP_BLIND_SIGMA = fixed("0.02", Q_SIGMA)
# This many rejections among the counts just after it show that it did. It then starts an arc.
LOCKOUT_REJECTIONS = 3
LOCKOUT_COUNTS = 6


def _orbit_normal(alu: Alu, ephemeris: Ephemeris, time: Nanos) -> list[Ratio]:
    _, outward = alu.unit(ephemeris.position(alu, time))
    return alu.unit(alu.cross(outward, ephemeris.position(alu, time - SECOND), Q_RATIO))[1]


def _next_time(problem: Problem, now: Nanos, observation: Observation) -> Nanos:
    fine = observation.counts > 1 and problem.environment.parameters.relay_noise < FINE_STEP_NOISE
    left = observation.time - now
    near = 3 * FINE_STEP // 2 < left < (NORMAL_POINT_COUNTS + 1) * FINE_STEP
    return now + FINE_STEP if fine and near else observation.time


class Refinement:
    def __init__(self, solution: Solution, problem: Problem) -> None:
        self.solution = solution
        self.settled = False  # whether the live solution descends from a pass that can be trusted
        self.due = False  # whether something has changed that calls for a pass
        self.passes = 0
        self.dropped = 0  # the set of relays that passes leave out, for not fitting the others
        self.prior_distance: Factor = 0  # of the last pass that settled, in σ
        self.attribution = Attribution()
        self._credit: Nanos = 0
        self._cursor = 0  # the next entry of the log
        self.wait_for_counts(problem)

    def wait_for_counts(self, problem: Problem) -> None:
        self.start_afresh(problem)
        self._phase = PASS_IDLE

    def go_back(self, problem: Problem, live: Solution) -> None:
        """Begin a pass over the whole log, about the best trajectory that there is."""
        if self.settled and not live.doubts():
            self.solution.assign(live)
        problem.events.trial = 0
        self._reach, self._phase = LOG_CAPACITY, PASS_BACKWARD

    def call_for_pass(self, problem: Problem) -> None:
        """It follows any pass that is under way, but does not wait for a trial."""
        self.due = True
        if problem.events.trial:
            problem.events.trial, self._phase = 0, PASS_IDLE

    def follow_thinning(self, problem: Problem) -> None:
        self._cursor, self._blind = (self._cursor + 1) >> 1, 0
        if problem.events.trial:
            self.call_for_pass(problem)

    def forget_ephemeris(self, relay: int) -> None:
        """All that was found of the old one says nothing of a fresh one."""
        self.dropped &= ~(1 << relay)
        self.inflation[relay - 1] = FACTOR_ONE
        self.start[relay * CRAFT_STATES : (relay + 1) * CRAFT_STATES] = [0] * CRAFT_STATES

    def forfeit_credit(self) -> None:
        self._credit = 0

    def has_read(self, entry: int) -> bool:
        """Whether the pass under way has taken this entry of the log."""
        return self._phase == PASS_FORWARD and self._cursor > entry

    def work(self, problem: Problem, live: Solution, elapsed: Nanos) -> bool:
        """Spend the steps that `elapsed` has paid for. Returns whether any pass finished."""
        passes, relays = self.passes, problem.declared
        dearest = STEP_COST_MAX if relays == 1 else BACKWARD_COST + relays * RELAY_COST_MAX
        self._credit = min(self._credit, dearest - 1) + min(elapsed, PASS_CREDIT_MAX)
        while self._credit >= dearest:
            if self._phase == PASS_FORWARD:
                time, cursor = self.solution.filter.time, self._cursor
                self._step_forward(problem, live)
                self._credit -= self._forward_cost(time, cursor)
            elif self._phase == PASS_BACKWARD:
                self._credit -= BACKWARD_COST
                self._step_back(problem)
            elif not self._wake(problem, live):
                break
        return self.passes != passes

    def _forward_cost(self, time: Nanos, cursor: int) -> Nanos:
        """Of the step that began at this time and entry."""
        filter_ = self.solution.filter
        applied = batches_applied(filter_.covariance, filter_.excluded)
        if filter_.layout.relays == 1:
            return FORWARD_COST + applied * BATCH_COST
        if filter_.time <= time:
            return BACKWARD_COST
        each = RELAY_UPDATE_COST + (RELAY_COUNT_COST if self._cursor != cursor else 0)
        return BACKWARD_COST + filter_.layout.relays * (each + (RELAY_BATCH_COST if applied else 0))

    def _wake(self, problem: Problem, live: Solution) -> bool:
        """Begin a pass or a trial, if there is a reason for one."""
        log = problem.log
        enough = clamp(
            0 if live.doubts() else self._cursor >> LOG_GROWTH_BITS, LOG_GROWTH_MIN, LOG_GROWTH_MAX
        )
        enough = 1 if live.filter.time - live.detector.last > TRACKING_GAP else enough
        if log.size - self._cursor >= enough or (self.due and log.size):
            self.go_back(problem, live)
        elif self.settled and self.attribution.begin(problem.events, live.detector.last):
            # The last entries may yet become a normal point.
            self._reach = max(log.size - NORMAL_POINT_COUNTS, 0)
            self._begin_pass(problem)
        else:
            return False
        return True

    def _begin_pass(self, problem: Problem) -> None:
        self.solution.filter.restart(problem, self.start, self.inflation)
        self.solution.filter.excluded |= self.dropped
        self.solution.forget()
        self._first_scale = self.solution.noise_scale
        self._phase, self.due = PASS_FORWARD, False
        self._cursor = 0
        self._blind = 0  # the last entry that could have hidden a slip
        self._lockout = 0

    def _begin_attempt(self, problem: Problem, mirrored: bool) -> None:
        problem.events.keep_only(EVENT_BURN, EVENT_ANNOUNCED)
        self.solution.noise_scale, self.inflation = FACTOR_ONE, [FACTOR_ONE] * RELAY_CAPACITY
        self.start = prior_mean(problem)  # of the reference trajectory
        self._mirrored = mirrored
        self._floor: Sigma = NOISE_FLOOR_MAX
        self._reach = LOG_CAPACITY if mirrored else PASS_ENTRIES  # entries that a pass may use
        self._strikes = 0
        self.settled = False

    def start_afresh(self, problem: Problem) -> None:
        self.solution.filter.init(problem)
        self._begin_attempt(problem, False)
        self._begin_pass(problem)

    def resume(self, problem: Problem, live: Solution) -> None:
        """Go on from a live solution that is known to have settled, with no pass to build on."""
        self.start_afresh(problem)
        self.settled, self._floor = True, 0
        self.solution.assign(live)
        self.go_back(problem, live)

    def _retry(self, problem: Problem) -> None:
        """Ranges to one relay cannot tell a trajectory from its mirror image in that relay's plane.

        So try that. With several, restore any that was dropped, and try without the worst.
        """
        filter_, tally = self.solution.filter, self.solution.tally
        worst, relay = tally.worst_failure(), 1 << tally.relay
        several = (tally.joined | worst | self.dropped) & ~relay
        self.dropped = worst
        if (
            self._mirrored
            or self.solution.faults()
            or several
            or problem.uncovered(filter_.time) & relay
        ):
            self.start_afresh(problem)
        else:
            filter_.reflect(
                _orbit_normal(Alu(), problem.relay(tally.relay).ephemeris, filter_.time)
            )
            self._begin_attempt(problem, True)
            self._phase = PASS_BACKWARD

    def _drop(self, problem: Problem, live: Solution, relays: int) -> None:
        """The live solution holds their counts, and the impulses that were found may be theirs."""
        self.dropped, self._strikes, self.solution.noise_scale = relays, 0, FACTOR_ONE
        live.filter.excluded |= relays
        live.suspect = True
        problem.events.keep_only(EVENT_BURN, EVENT_ANNOUNCED)

    def _accused(self, problem: Problem) -> int:
        """As a set: a relay that fails in this pass, if the pass is fit to judge it.

        No second relay is dropped, since it is likelier that the last is wrong than both of those.
        After a wide prior, the others may have led to a mirror image.
        """
        failed = self.solution.tally.lone_failure(self.solution.filter.excluded)
        fit = (
            self.settled
            and self._floor < JUDGED_FLOOR
            and not (self.dropped or problem.events.trial)
        )
        return failed if failed and fit and is_sure(Alu(), problem.prior, WORD_MAX) else 0

    def _step_back(self, problem: Problem) -> None:
        filter_, epoch = self.solution.filter, problem.prior.time
        if self.solution.faults():
            self.start_afresh(problem)
        elif filter_.time > epoch:
            earlier = max(
                filter_.time - max(longest_step(Alu(), filter_.references()), SECOND), epoch
            )
            filter_.propagate(problem, problem.events.next_stop(filter_.time, earlier))
            filter_.cross_events(problem, -1)
        else:
            self.start[:CRAFT_STATES] = filter_.references()[:CRAFT_STATES]
            self._begin_pass(problem)

    def _step_forward(self, problem: Problem, live: Solution) -> None:
        solution, log, accused = self.solution, problem.log, self._accused(problem)
        if solution.faults():
            self.start_afresh(problem)
        elif accused and solution.tally.witnessed == WITNESS_COUNTS:
            self._drop(problem, live, accused)
            self._begin_pass(problem)
        elif self._cursor < min(log.size, self._reach):
            self._take_entry(problem)
        elif problem.events.trial:
            self.attribution.end_pass(problem.events)
            if problem.events.trial:
                self._begin_pass(problem)
            else:
                self.go_back(problem, live)
        elif not accused or self._cursor < log.size:  # otherwise it waits for another relay
            self._conclude(problem, live)

    def _take_entry(self, problem: Problem) -> None:
        """Or one step toward it."""
        solution, events = self.solution, problem.events
        filter_, observation = solution.filter, problem.log.read(self._cursor)
        if observation is None or observation.time < filter_.time:
            self._cursor += 1
            return
        relay = observation.relay
        if (
            relay > problem.declared
            or (filter_.excluded | problem.uncovered(observation.time)) >> relay & 1
        ):
            solution.mask(observation)
            self._cursor += 1
            return
        if filter_.time < observation.time:
            solution.step_toward(problem, _next_time(problem, filter_.time, observation))
        if filter_.time != observation.time:
            return
        judged = self._floor < JUDGED_FLOOR
        los = filter_.line_of_sight(problem, relay)
        outcome = solution.fuse(problem, los, observation, self._floor, judged and not events.trial)
        if judged:
            self._follow_relay(relay)
        if events.trial:
            self.attribution.take(events, outcome)
        elif outcome.verdict == IMPULSE:
            span = outcome.impulse_start, filter_.time
            self.due = (
                events.add_found(relay, outcome.impulse_earliest, span, outcome.impulse_sigma)
                or self.due
            )
        elif self._is_locked_out(outcome):
            problem.log.start_arc(min(self._blind, self._cursor))
            self._begin_pass(problem)
            return
        self._cursor += 1

    def _follow_relay(self, relay: int) -> None:
        alu, filter_, first = Alu(), self.solution.filter, relay * CRAFT_STATES
        stray = alu.norm(filter_.errors()[first : first + 3]) - RELAY_STRAY
        if stray >> RELAY_STRAY_BITS > filter_.covariance.position_sigma(alu, relay):
            filter_.rectify(first, first + CRAFT_STATES)

    def _is_locked_out(self, outcome: Outcome) -> bool:
        """A slip that passed the gate bends the orbit, and the good counts after it then fail."""
        if outcome.verdict == ACCEPTED and outcome.sigma > SLIP_BLIND_SIGMA:
            self._blind, self._lockout = self._cursor, 0
        recent = self._blind and self._cursor - self._blind <= LOCKOUT_COUNTS
        if outcome.verdict == REJECTED and recent:
            self._lockout += 1
        return self._lockout == LOCKOUT_REJECTIONS and self._floor == 0

    def _judge_relays(self, problem: Problem) -> tuple[list[Metres], list[Factor], bool]:
        """Their corrections at the prior's epoch, their inflation, and whether those stood still.

        A pass that has to raise an inflation by much has trusted too much.
        """
        alu, filter_, gate = (
            Alu(),
            self.solution.filter,
            problem.environment.parameters.ephemeris_gate,
        )
        smoothed, corrections = filter_.errors()[filter_.layout.states :], []
        inflation, still = self.inflation[:], True
        for k in range(problem.declared):
            first, before = (k + 1) * CRAFT_STATES, inflation[k]
            sigmas = smoothed[first : first + CRAFT_STATES]
            correction = initial_correction(problem, k + 1, before, sigmas)
            corrections += correction
            if not self.dropped & 2 << k:
                if self._floor < JUDGED_FLOOR:
                    inflation[k] = next_inflation(alu, gate, before, sigmas, filter_.determined[k])
                shift = alu.norm(alu.difference(correction[:3], self.start[first:]))
                still = still and shift < RELAY_SETTLED and 2 * inflation[k] < 3 * before
        return corrections, inflation, still

    def _conclude(self, problem: Problem, live: Solution) -> None:
        """Hand the pass over if it has settled, or else set up the next."""
        alu, solution, filter_ = Alu(), self.solution, self.solution.filter
        radius, errors = alu.norm(filter_.references()[:3]), filter_.errors()
        sigma = alu.norm(filter_.vehicle_factor()[:6])
        target, moved = floor_target(alu, sigma, radius), bend(alu, alu.norm(errors[:3]), radius)
        fits, whole = not solution.doubts(), self._cursor == problem.log.size
        corrections, inflation, still = self._judge_relays(problem)
        odd = 0 if self.dropped else outlier(inflation, filter_.determined)
        still = still and moved < max(self._floor, NOISE_FLOOR_MIN)
        sharp = self._floor >> FLOOR_SLACK_BITS <= target
        # A pass that has to raise the noise scale by much has trusted too much.
        weighed = solution.noise_scale < 2 * self._first_scale and not odd
        settled = whole and fits and still and sharp and weighed
        if settled and filter_.time < live.filter.time:
            solution.step_toward(problem, live.filter.time)
            return

        self.passes += 1
        layout = filter_.layout
        distance = alu.norm(errors[layout.states : layout.states + CRAFT_STATES])
        filter_.rectify(0, layout.states)
        if fits:
            constants = filter_.references()[layout.orbit_states : layout.oscillator]
            self.start[CRAFT_STATES:] = corrections + constants
        self.inflation = inflation
        if odd:
            self._drop(problem, live, odd)
        self._strikes = 0 if settled else self._strikes + (not fits)
        if settled:
            live.assign(solution)
            self.prior_distance = alu.shift_up(distance, Q_FACTOR - Q_SIGMA)
            self.settled = target == 0 and self._floor == 0 and is_sure(alu, problem.prior, sigma)
            self._floor, self._phase = min(target, NOISE_FLOOR_MAX), PASS_IDLE
        elif self._strikes == FAILED_PASSES_MAX:
            self._retry(problem)
        else:
            if whole:
                self._floor = next_floor(self._floor, target, moved, fits)
            self._reach = min(self._cursor + (self._cursor >> 1) + PASS_ENTRIES, LOG_CAPACITY)
            self._phase = PASS_BACKWARD
