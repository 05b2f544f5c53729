"""A filter with its record: gates each count, adapts the noise, and says when it is in doubt."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_SIGMA,
    SECOND,
    SECONDS_PER_BEAT,
    SIGMA_BITS,
    Factor,
    Metres,
    Nanos,
    Sigma,
    fixed,
)
from flight.kalman.events import FOUND_SIGMA_MAX
from flight.kalman.impulse_detector import ImpulseDetector
from flight.kalman.problem import Problem
from flight.kalman.tally import Tally
from flight.measurements.carrier_phase import CarrierPhase, underweighting
from flight.measurements.light_time import LineOfSight
from flight.measurements.observation import Observation
from flight.state import VEHICLE_BODY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.kalman.filter import Filter

# Verdicts on a count. The last is a rejection that also shows an unannounced impulse.
NO_COUNT = 0
ACCEPTED = 1
ARC_STARTED = 2
REJECTED = 3
MASKED = 4
IMPULSE = 5

# Doubts, one bit each.
UNSETTLED = 1
MISFIT = 2
OVERFLOW = 4
UNDERGROUND = 8
NO_ENTRY = 16
OUTSIDE_PRIOR = 32
NO_ARC = 64

# In place of a noise floor.
LIVE_FLOOR = -1
# Nanos. At this length the correction's leapfrog is still well inside its process noise.
TIME_UPDATE_MAX = 20_000_000_000
# Several relays make a step dear. With this Factor of process noise on them, 1e-11 m²/s³, one of
# these Nanos reaches from a normal point to the next.
LONG_UPDATE_NOISE = fixed("1e-11", Q_FACTOR, SECONDS_PER_BEAT**3)
LONG_UPDATE_MAX = 31 * SECOND
# Metres. A count further off than this is as wrong as it can be, and must not saturate anything.
INNOVATION_MAX = 1 << (26 + Q_METRES)
# Factor: in every statistic, an innovation counts as at most this many σ.
CLIP_SIGMAS = 5 * FACTOR_ONE
# A residual's change has √2 of a count's σ, so this many of the count's is 5σ again.
JUMP_SIGMAS = 7
# A count usually lasts under 2^-6 beats.
COUNT_SPAN_BITS = 6
# From one count to the next, the ionosphere may bend the residuals by 2^-2 of its advance.
IONOSPHERE_JUMP_BITS = 2
# Sigma. With a higher floor than this, the reference is so far off that residuals are not smooth.
JUMP_FLOOR_MAX = 16 << Q_SIGMA
# A residual's rate is steady if it changes by under 2^-2 of itself, beyond the noise.
STEADY_RATE_BITS = 2
# An impulse that showed only slowly is mostly hidden, and is allowed at least 2^2 of the least σ.
HIDDEN_IMPULSE_BITS = 2
# Nanos. With several relays, a slow alarm mostly shows an impulse from while this one was unheard,
# or up to this long before. The others hold the vehicle, so only 2^3 of the least σ casts doubt.
UNHEARD_IMPULSE_LEAD = 900 * SECOND
LARGE_IMPULSE_BITS = 3
# The noise scale follows about 2^7 counts. No one count may tell it more than 6 times the
# variance, so slips barely move it, and it never goes below 1 or above 32.
SCALE_MEMORY_BITS = 7
SCALE_EVIDENCE_MAX = 6 * FACTOR_ONE
NOISE_SCALE_MAX = 32 * FACTOR_ONE
# The mean normalised innovation squared (NIS) follows about 2^5 counts. It should be 1. A
# rejection enters as 25 if the count before was off the same way, as after an error of the range
# rate. Any other is a slip or a wild count, which says nothing of the orbit, and enters as the
# limit.
MEAN_NIS_MEMORY_BITS = 5
MEAN_NIS_MAX = 4 * FACTOR_ONE
# Over the whole approach, at least this many counts must be used for each one rejected.
USED_PER_REJECTED = 3


class Outcome:
    def __init__(self, verdict: int = NO_COUNT) -> None:
        self.verdict = verdict
        self.innovation: Sigma = 0
        self.sigma: Sigma = 0  # of the innovation
        self.predicted: Sigma = 0  # the part of that which the state gives
        self.noise: Sigma = 0  # the part which the count gives, without the floor
        self.bend: Sigma = 0  # the residuals' second difference
        self.impulse_sigma: Sigma = 0  # what an impulse that it showed was allowed
        self.impulse_start: Nanos = 0  # it was probably after this
        self.impulse_earliest: Nanos = 0  # and surely after this


def gate(innovation: Sigma, sigma: Sigma, limit: Factor) -> int:
    """Judge a count. A slip of half a cycle is 17 cm, so at 5σ it shows once σ is under 3 cm."""
    return ACCEPTED if abs(innovation) <= Alu().mul(sigma, limit, Q_FACTOR) else REJECTED


def _slack(alu: Alu, error: list[Sigma], los: LineOfSight) -> Sigma:
    """The step that rectifying may put in the residuals: the range's bend, and a count's drift."""
    moved, drift = alu.norm(error[:3]), alu.norm(error[3:6]) >> COUNT_SPAN_BITS
    return alu.mul_add(drift, moved, alu.div(moved, los.distance, Q_METRES), Q_SIGMA)


class Solution:
    def __init__(self, filter_: "Filter") -> None:
        self.filter = filter_
        self.noise_scale: Factor = FACTOR_ONE
        self.forget()

    def forget(self) -> None:
        """All of the record but the noise scale, which belongs to the link."""
        self.used = 0
        self.rejected = 0
        self.masked = 0
        self.joined = False  # whether any count has continued an arc
        self.broken = False  # whether the last count was masked
        self.suspect = False  # whether a slow alarm has shown that its past needs doing again
        self.mean_nis: Factor = FACTOR_ONE
        self.last_sigmas: Factor = 0
        self.residual: Sigma = 0  # of the last count, after its update
        self.slack: Sigma = 0  # what that residual may be off by, once rectified
        self.change: Sigma = 0  # that count's innovation, less the residual before it
        self.detector = ImpulseDetector(self.filter.time)
        self.tally = Tally(self.filter.time)

    def assign(self, other: "Solution") -> None:
        self.filter.assign(other.filter)
        self.used, self.rejected, self.masked = other.used, other.rejected, other.masked
        self.joined, self.broken, self.suspect = other.joined, other.broken, other.suspect
        self.noise_scale, self.mean_nis = other.noise_scale, other.mean_nis
        self.last_sigmas = other.last_sigmas
        self.residual, self.slack, self.change = other.residual, other.slack, other.change
        self.detector.assign(other.detector)
        self.tally.assign(other.tally)

    def faults(self) -> int:
        """The doubts after which the filter's numbers mean nothing."""
        overflow = OVERFLOW if self.filter.has_overflowed() else 0
        return overflow | (UNDERGROUND if self.filter.underground else 0)

    def doubts(self) -> int:
        fits = self.mean_nis <= MEAN_NIS_MAX and self.rejected * USED_PER_REJECTED <= self.used
        fits = fits and not self.tally.lone_failure(self.filter.excluded)
        return self.faults() | (0 if fits else MISFIT)

    def step_toward(self, problem: Problem, time: Nanos) -> None:
        """After a fault only the time moves."""
        filter_ = self.filter
        if self.faults():
            filter_.time = time
        else:
            noisy = problem.environment.parameters.relay_noise >= LONG_UPDATE_NOISE
            longest = LONG_UPDATE_MAX if noisy and problem.declared > 1 else TIME_UPDATE_MAX
            filter_.step_toward(problem, min(time, filter_.time + longest))

    def mask(self, observation: Observation) -> None:
        self.masked, self.broken = self.masked + observation.counts, True

    def _change_relay(self, relay: int) -> None:
        """The next count starts an arc, after a gap that began when it was last heard."""
        tally, detector = self.tally, self.detector
        tally.last_heard[tally.relay - 1] = detector.last
        tally.relay, detector.last, self.broken = relay, tally.last_heard[relay - 1], True
        self.filter.forget_ionosphere()

    def fuse(
        self,
        problem: Problem,
        los: LineOfSight,
        observation: Observation,
        floor: Sigma,
        watching: bool,
    ) -> Outcome:
        """Take one count, and while `watching` look for an impulse.

        A pass gives its noise `floor`. With LIVE_FLOOR, the filter underweights and rectifies.
        """
        alu, filter_, live = Alu(), self.filter, floor == LIVE_FLOOR
        phase = CarrierPhase(alu, problem, filter_.references(), los, observation)
        relay = observation.relay
        if phase.masked or filter_.excluded >> relay & 1:
            self.mask(observation)
            return Outcome(MASKED)
        if relay != self.tally.relay:
            self._change_relay(relay)
        outcome = Outcome(ARC_STARTED)
        outcome.noise = alu.mul(observation.sigma, self.noise_scale, Q_FACTOR)
        lacking = filter_.prepare_for_count(relay, alu.norm([outcome.noise, max(floor, 0)]) >> 1)
        floor = underweighting(alu, filter_, los, relay) if live else floor
        noise = alu.norm([outcome.noise, floor, lacking])
        innovation = filter_.innovation(phase.jacobian, phase.residual)
        if observation.starts_arc or self.broken:
            filter_.reset_ambiguity(phase.jacobian, innovation, noise)
            self.used, self.broken = self.used + observation.counts, False
            self.residual = self.change = 0
            self.detector.start_arc(filter_.time)
            return outcome

        outcome.innovation = clamp(innovation, -INNOVATION_MAX, INNOVATION_MAX) << SIGMA_BITS
        outcome.predicted = alu.norm(filter_.project(phase.jacobian))
        outcome.sigma = alu.norm([outcome.predicted, noise])
        sigmas = clamp(
            alu.div(outcome.innovation, outcome.sigma, Q_FACTOR), -CLIP_SIGMAS, CLIP_SIGMAS
        )
        outcome.verdict = gate(
            outcome.innovation, outcome.sigma, problem.environment.parameters.gate
        )
        before, self.change = self.change, alu.sub(outcome.innovation, self.residual)
        outcome.bend = alu.sub(self.change, before)
        if (
            self._jumps(alu, outcome, phase.advance)
            and live
            and outcome.predicted < floor < JUMP_FLOOR_MAX
        ):
            outcome.verdict = REJECTED
        self._watch(problem, outcome, sigmas, watching)
        self.tally.take(outcome.verdict == ACCEPTED)
        if outcome.verdict == ACCEPTED:
            filter_.measurement_update(phase.jacobian, outcome.innovation, noise)
            self.used, self.joined = self.used + observation.counts, True
            share = alu.div(noise, outcome.sigma, Q_FACTOR)
            self.residual = alu.mul(alu.mul(outcome.innovation, share, Q_FACTOR), share, Q_FACTOR)
        else:
            filter_.reset_ambiguity(phase.jacobian, innovation, noise)
            self.rejected += 1
            self.used += observation.counts - 1
            self.residual = 0
        self.slack = _slack(alu, filter_.errors(), los)
        if live:
            filter_.rectify(0, filter_.layout.states)
        self._adapt(alu, sigmas, alu.div(floor, outcome.sigma, Q_FACTOR))
        return outcome

    def _jumps(self, alu: Alu, outcome: Outcome, advance: Metres) -> bool:
        """Underweighting widens the gate, but over smooth errors: a slip still shows as a step."""
        step = min(abs(self.change), abs(outcome.bend))
        slack = alu.add(self.slack, advance << SIGMA_BITS - IONOSPHERE_JUMP_BITS)
        return step > alu.add(JUMP_SIGMAS * outcome.noise, slack)

    def _allow_for_impulse(self, problem: Problem, outcome: Outcome, size: Sigma) -> None:
        """On both ends of the link, from now on."""
        least, start = problem.environment.parameters.impulse_sigma, self.detector.likely_start()
        earliest = start
        if not self.detector.is_abrupt():
            if problem.declared == 1:
                size, earliest = max(size, least << HIDDEN_IMPULSE_BITS), problem.prior.time
                self.suspect = True
            else:
                size = max(size, least << HIDDEN_IMPULSE_BITS - 1)
                start = earliest = max(start - UNHEARD_IMPULSE_LEAD, problem.prior.time)
                self.suspect = self.suspect or size > least << LARGE_IMPULSE_BITS
        outcome.verdict, outcome.impulse_sigma = IMPULSE, size
        outcome.impulse_start, outcome.impulse_earliest = start, earliest
        for body in (VEHICLE_BODY, self.tally.relay):
            self.filter.add_impulse(body, size)

    def _watch(self, problem: Problem, outcome: Outcome, sigmas: Factor, watching: bool) -> None:
        parameters, detector, now = problem.environment.parameters, self.detector, self.filter.time
        size = detector.size(now, self.change, parameters.impulse_sigma)
        # After an impulse the residual keeps changing at one rate. Wild counts do not.
        if abs(outcome.bend) - (abs(self.change) >> STEADY_RATE_BITS) > Alu().mul(
            outcome.sigma, JUMP_SIGMAS, 0
        ):
            detector.sum = 0
        detector.take(now, sigmas)
        if abs(detector.sum) <= parameters.impulse_gate:
            return
        # Among several, a relay whose counts are wild, or never did fit, is left to fail.
        credible = problem.declared == 1 or (
            self.tally.has_fitted() and size < FOUND_SIGMA_MAX >> 1
        )
        if watching and credible and parameters.impulse_sigma:
            self._allow_for_impulse(problem, outcome, size)
        detector.clear()

    def _adapt(self, alu: Alu, sigmas: Factor, floor_share: Factor) -> None:
        """Noise shows in the change from one innovation to the next, and a wrong orbit does not.

        So only the change may raise the noise scale, and divergence is left to raise the mean NIS.
        The floor is no real noise, so its share of σ is not expected to show.
        """
        change = sigmas - self.last_sigmas
        evidence = min(alu.mul(change, change, Q_FACTOR + 1), SCALE_EVIDENCE_MAX)
        evidence = alu.mul_add(evidence, floor_share, floor_share, Q_FACTOR)
        scale = self.noise_scale
        scale = alu.mul_add(scale, scale, evidence - FACTOR_ONE, Q_FACTOR + SCALE_MEMORY_BITS)
        self.noise_scale = clamp(scale, FACTOR_ONE, NOISE_SCALE_MAX)
        alone = abs(sigmas) == CLIP_SIGMAS and abs(change) > CLIP_SIGMAS >> 1
        nis = MEAN_NIS_MAX if alone else alu.mul(sigmas, sigmas, Q_FACTOR)
        self.mean_nis += (nis - self.mean_nis) >> MEAN_NIS_MEMORY_BITS
        self.last_sigmas = sigmas
