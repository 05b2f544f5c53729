"""A filter with its record: gates each count, adapts the noise, and says when it is in doubt."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_SIGMA,
    WORD_MAX,
    Factor,
    Nanos,
    Sigma,
)
from flight.kalman.filter import INNOVATION_MAX, SIGMA_BITS
from flight.kalman.problem import Problem
from flight.measurements.carrier_phase import phase_jacobian, phase_residual
from flight.measurements.light_time import LineOfSight
from flight.measurements.observation import Observation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.kalman.filter import Filter

# Verdicts on a count.
NO_COUNT = 0
ACCEPTED = 1
ARC_STARTED = 2
REJECTED = 3

# Doubts, one bit each.
UNSETTLED = 1
MISFIT = 2
OVERFLOW = 4
UNDERGROUND = 8
NO_ENTRY = 16

# Nanos. At this length the correction's leapfrog is still well inside its process noise.
LONGEST_STEP = 20_000_000_000
GATE_SIGMAS = 5
# A residual's change has √2 of a count's σ, so this many of the count's is the gate again.
JUMP_SIGMAS = 7
# A count usually lasts under 2^-6 beats.
DRIFT_BITS = 6
# Sigma. With a higher floor than this, the path is so far off that its residuals are not smooth.
JUMP_FLOOR_MAX = 16 << Q_SIGMA
# The noise scale follows about 2^7 counts. No one count may tell it more than 6 times the
# variance, so slips barely move it, and it never goes below 1 or above 32.
SCALE_MEMORY_BITS = 7
SCALE_EVIDENCE_MAX = 6 * FACTOR_ONE
NOISE_SCALE_MAX = 32 * FACTOR_ONE
# The mean NIS is the mean squared innovation, in σ², over about 2^5 counts. It should be 1, and a
# rejected count enters as 25, so this limit bears about one rejection in eight.
MEAN_NIS_MEMORY_BITS = 5
MEAN_NIS_MAX = 4 * FACTOR_ONE
# Over the whole approach, at least this many counts must be used for each one rejected.
USED_PER_REJECTED = 3


class Outcome:
    def __init__(self, verdict: int = NO_COUNT, innovation: Sigma = 0, sigma: Sigma = 0):
        self.verdict = verdict
        self.innovation = innovation
        self.sigma = sigma


def gate(innovation: Sigma, sigma: Sigma) -> int:
    """Judge a count. A slip of half a cycle is 17 cm, so it shows once sigma is under 3 cm."""
    limit = min(sigma, WORD_MAX // GATE_SIGMAS) * GATE_SIGMAS
    return ACCEPTED if abs(innovation) <= limit else REJECTED


def _slack(alu: Alu, offset: list[Sigma], sight: LineOfSight) -> Sigma:
    """The step that folding may put in the residuals: the range's bend, and a count's drift."""
    moved, drift = alu.norm(offset[:3]), alu.norm(offset[3:6]) >> DRIFT_BITS
    return alu.mul_add(drift, moved, alu.div(moved, sight.distance, Q_METRES), Q_SIGMA)


class Solution:
    def __init__(self, filter_: "Filter") -> None:
        self.filter = filter_
        self.noise_scale: Factor = FACTOR_ONE
        self.forget()

    def forget(self) -> None:
        """All of the record but the noise scale, which belongs to the link."""
        self.used = 0
        self.rejected = 0
        self.mean_nis: Factor = FACTOR_ONE
        self.last_sigmas: Factor = 0
        self.residual: Sigma = 0  # of the last count, after its update
        self.slack: Sigma = 0  # what that residual may be off by, once the offset is folded
        self.change: Sigma = 0  # that count's innovation, less the residual before it

    def assign(self, other: "Solution") -> None:
        self.filter.assign(other.filter)
        self.used, self.rejected = other.used, other.rejected
        self.noise_scale, self.mean_nis = other.noise_scale, other.mean_nis
        self.last_sigmas = other.last_sigmas
        self.residual, self.slack, self.change = other.residual, other.slack, other.change

    def faults(self) -> int:
        """The doubts after which the filter's numbers mean nothing."""
        overflow = OVERFLOW if self.filter.has_overflowed() else 0
        return overflow | (UNDERGROUND if self.filter.underground else 0)

    def doubts(self) -> int:
        fits = self.mean_nis <= MEAN_NIS_MAX and self.rejected * USED_PER_REJECTED <= self.used
        return self.faults() | (0 if fits else MISFIT)

    def step_toward(self, problem: Problem, time: Nanos) -> None:
        """After a fault only the clock moves."""
        filter_ = self.filter
        if self.faults():
            filter_.time = time
        else:
            stop = problem.next_stop(filter_.time, min(time, filter_.time + LONGEST_STEP))
            problem.cross_burn(filter_, 1)
            filter_.time_update(problem.forces, problem.ephemeris, stop)

    def fuse(self, sight: LineOfSight, seen: Observation, floor: Sigma, live: bool) -> Outcome:
        """Take one count. Live, the range's curvature replaces the given noise floor."""
        alu, filter_ = Alu(), self.filter
        jacobian = phase_jacobian(alu, sight)
        whole = filter_.innovation(jacobian, phase_residual(alu, sight, seen))
        innovation = clamp(whole, -INNOVATION_MAX, INNOVATION_MAX) << SIGMA_BITS
        predicted = alu.norm(filter_.project(jacobian))
        if live:
            floor = filter_.underweighting(sight)
        thermal = alu.mul(seen.sigma, self.noise_scale, Q_FACTOR)
        noise = alu.norm([thermal, floor])
        if seen.starts_arc:
            filter_.reset_ambiguity(jacobian, whole, noise)
            self.used += 1
            self.residual = self.change = 0
            return Outcome(ARC_STARTED)
        sigma = alu.norm([predicted, noise])
        jumped = (
            self._jumps(alu, innovation, thermal) and live and predicted < floor < JUMP_FLOOR_MAX
        )
        verdict = REJECTED if jumped else gate(innovation, sigma)
        limit = GATE_SIGMAS * FACTOR_ONE
        sigmas = clamp(alu.div(innovation, sigma, Q_FACTOR), -limit, limit)
        if verdict == ACCEPTED:
            filter_.measurement_update(jacobian, innovation, noise)
            self.used += 1
            share = alu.div(noise, sigma, Q_FACTOR)
            self.residual = alu.mul(alu.mul(noise, sigmas, Q_FACTOR), share, Q_FACTOR)
        else:
            filter_.reset_ambiguity(jacobian, whole, noise)
            self.rejected += 1
            self.residual = 0
        self.slack = _slack(alu, filter_.errors(), sight)
        if live:
            filter_.rectify()
        self._adapt(alu, sigmas, alu.div(floor, sigma, Q_FACTOR))
        return Outcome(verdict, innovation, sigma)

    def _jumps(self, alu: Alu, innovation: Sigma, thermal: Sigma) -> bool:
        """Curvature widens the gate, but it is smooth: a slip still shows as a sudden step."""
        before, self.change = self.change, alu.sub(innovation, self.residual)
        step = min(abs(self.change), abs(alu.sub(self.change, before)))
        return step > alu.add(JUMP_SIGMAS * thermal, self.slack)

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
        self.mean_nis += (alu.mul(sigmas, sigmas, Q_FACTOR) - self.mean_nis) >> MEAN_NIS_MEMORY_BITS
        self.last_sigmas = sigmas
