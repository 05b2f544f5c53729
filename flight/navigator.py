"""The live solution, the count log and the refinement, kept in step."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_METRES, Nanos
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.count_log import NORMAL_POINT_COUNTS
from flight.kalman.normal_points import compress
from flight.kalman.prediction import PREDICTION_HORIZON, predict
from flight.kalman.problem import Problem
from flight.kalman.refinement import Refinement
from flight.kalman.solution import (
    IMPULSE,
    LIVE_FLOOR,
    NO_ARC,
    OUTSIDE_PRIOR,
    UNSETTLED,
    Outcome,
    Solution,
)
from flight.listening.silence import Silence
from flight.measurements.observation import Observation, despin, observe, raw_distance
from flight.measurements.spin import Spin, patches_in_use
from flight.packets.codec import (
    NO_ATTITUDE,
    OUT_OF_ORDER,
    OUT_OF_RANGE,
    OUTSIDE_EPHEMERIS,
    Message,
    RefusalError,
)
from flight.packets.layouts import LINK_PROXIMITY
from flight.state import ALL_RELAYS, RELAY_BODY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.kalman.filter import Filter

# Metres of half round trip that a count may hold: half of what the log can.
COUNT_MAX = 1 << (30 + Q_METRES)
# No count has this number for its arc, so the next starts a new one.
ENDED_ARC = 1 << 15


class Navigator:
    def __init__(self, problem: Problem, radio: Message, kind: "type[Filter]") -> None:
        self.problem = problem
        self.radio = radio
        problem.log.epoch = problem.prior.time
        self.live = Solution(kind(problem, False))
        self.refinement = Refinement(Solution(kind(problem, True)), problem)
        self.run = 0  # entries at the log's end that could begin a normal point
        self.outcome = Outcome()  # of the last count or tick
        self.refined: Nanos = problem.prior.time
        self.arc = 0
        self.relay = RELAY_BODY  # to which the radio listens
        self.silence = Silence(problem.prior.time)

    def doubts(self, solution: Solution) -> int:
        refinement, problem = self.refinement, self.problem
        doubts = solution.doubts() | (
            0 if refinement.settled and not solution.suspect else UNSETTLED
        )
        if refinement.prior_distance > problem.environment.parameters.prior_gate:
            doubts |= OUTSIDE_PRIOR
        return doubts | (NO_ARC if problem.log.size > 1 and not solution.joined else 0)

    def rebuild(self) -> None:
        """Trust no solution. The live one only keeps time until a pass over the log replaces it."""
        self.live.filter.alu.overflow = True
        self.refinement.start_afresh(self.problem)

    def revise(self) -> None:
        """After a change to the problem. The live solution keeps its past until a pass settles."""
        if self.problem.log.size == 0 and self.live.filter.time == self.problem.prior.time:
            self.live.filter.init(self.problem)
            self.refinement.wait_for_counts(self.problem)
        elif self.refinement.settled:
            self.refinement.go_back(self.problem, self.live)
        else:
            self.refinement.start_afresh(self.problem)

    def replace_prior(self, prior: Message) -> None:
        """Every pass starts from the prior alone, so what the old one held is not counted twice.

        The fields of a one-way link do not change.
        """
        old = self.problem.prior
        if prior.time != old.time:
            raise RefusalError(OUT_OF_ORDER)
        prior.one_way, prior.wander = old.one_way, old.wander
        prior.offset_sigma, prior.drift_sigma = old.offset_sigma, old.drift_sigma
        self.problem.take_prior(prior)
        self.revise()

    def begin_ephemeris(self, orbit: Message) -> None:
        """A fresh one takes the old one's place. As with a prior, no count is used twice.

        The live solution's correction is to the old one, so it does without this relay until a pass
        over the fresh one has settled.
        """
        self.problem.check_number(orbit.relay)
        self.problem.declare(orbit)
        self.problem.relay(orbit.relay).ephemeris = Ephemeris()
        self.live.filter.excluded |= 1 << orbit.relay
        self.refinement.forget_ephemeris(orbit.relay)
        self.revise()

    def extend_ephemeris(self, part: Message) -> None:
        """One that catches up with the present calls for a pass."""
        table, now = self.problem.relay(self.problem.uploading).ephemeris, self.live.filter.time
        if table.points == 0 and part.time > self.problem.prior.time:
            raise RefusalError(OUTSIDE_EPHEMERIS)
        behind = not table.covers(now)
        table.extend(part)
        if behind and table.covers(now):
            self.revise()

    def turn_to(self, relay: int) -> None:
        if relay != self.relay:
            self.relay, self.arc = relay, ENDED_ARC

    def announce(self, event: Message) -> None:
        self.problem.check_number(event.body)
        if event.time < self.problem.prior.time:
            raise RefusalError(OUT_OF_ORDER)
        self.problem.events.announce(event)
        if event.time < self.live.filter.time:
            self.revise()

    def _check_time(self, time: Nanos, may_repeat: bool, relays: int) -> None:
        """One of this set of relays must have an ephemeris for it."""
        now = self.live.filter.time
        if time < now or (time == now and not may_repeat):
            raise RefusalError(OUT_OF_ORDER)
        if not relays & ~self.problem.uncovered(time):
            raise RefusalError(OUTSIDE_EPHEMERIS)

    def refine(self, time: Nanos) -> None:
        """Give the refinement the time up to this that it has not yet had."""
        if time > self.refined:
            if self.refinement.work(self.problem, self.live, time - self.refined):
                self.run = 0
            self.refined = time

    def _advance(self, time: Nanos) -> None:
        """The ephemeris's span bounds the loop."""
        while self.live.filter.time < time:
            self.live.step_toward(self.problem, time)
        if self.problem.declared > 1:
            # A live step is then so dear that no step of a pass may share its block of dumps.
            self.refinement.forfeit_credit()

    def tick(self, time: Nanos) -> None:
        self._check_time(time, False, ALL_RELAYS)
        self._advance(time)
        self.refine(time)
        self.outcome = Outcome()

    def ready_for_burn(self, target: Message) -> None:
        if not 0 < target.arrival - target.time <= PREDICTION_HORIZON:
            raise RefusalError(OUT_OF_RANGE)
        if target.time != self.live.filter.time:
            self.tick(target.time)

    def count(self, count: Message, spin: "Spin | None") -> None:
        alu, problem, live = Alu(), self.problem, self.live
        first = problem.log.size == 0
        self._check_time(count.time, first, 1 << self.relay)
        if abs(raw_distance(alu, self.radio, count)) > COUNT_MAX:
            raise RefusalError(OUT_OF_RANGE)
        if spin and not spin.knows_attitude(count.time):
            raise RefusalError(NO_ATTITUDE)

        self._advance(count.time)
        los = live.filter.line_of_sight(problem, self.relay)
        observation = observe(alu, self.radio, count, first or count.arc != self.arc)
        observation.relay = self.relay
        if spin:
            # In Proximity-1 the signal met our antenna one leg before it was counted.
            age = los.delay if problem.prior.one_way == LINK_PROXIMITY else 0
            patches = patches_in_use(
                count.antenna, count.previous_antenna, count.since_switch - age, los.trip
            )
            pole = problem.environment.forces.equator[6:]
            legs = spin.legs(alu, count.time - age, patches, los, pole)
            despin(alu, self.radio, observation, legs, los.direction)
        self.arc = count.arc
        self.silence.hear(self.relay, count.time)
        self.outcome = Outcome()
        if not live.faults():
            self.outcome = live.fuse(problem, los, observation, LIVE_FLOOR, self.refinement.settled)
        if self.outcome.verdict == IMPULSE or live.tally.lone_failure(live.filter.excluded):
            self.refinement.call_for_pass(problem)
        self._log(observation)
        self.refine(count.time)

    def _log(self, observation: Observation) -> None:
        log, refinement = self.problem.log, self.refinement
        if log.add(observation):
            refinement.follow_thinning(self.problem)
        if self.doubts(self.live) or refinement.has_read(log.size - NORMAL_POINT_COUNTS):
            self.run = 0
        self.run = compress(log, self.run, self.outcome)

    def predict(self, ahead: Solution, request: Message) -> int:
        """Leaves the result in `ahead`, and returns its doubts."""
        if request.radius == 0 and abs(request.time - self.live.filter.time) > PREDICTION_HORIZON:
            raise RefusalError(OUT_OF_RANGE)
        ahead.assign(self.live)
        missed = predict(ahead, self.problem, request, True)
        return missed | self.doubts(ahead)
