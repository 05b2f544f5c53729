"""Judges a finished pass of the refinement, and sets the noise floor and inflation of the next."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_SIGMA,
    SIGMA_BITS,
    Factor,
    Metres,
    Sigma,
    fixed,
)
from flight.kalman.prior import SIGMA_ONE
from flight.packets.codec import Message

# Sigma. The noise floor hides the error of linearising; under the least, it is 0.
NOISE_FLOOR_MAX = 10_000 << Q_SIGMA
NOISE_FLOOR_MIN = fixed("0.02", Q_SIGMA)
# It changes by at most 2^4 a pass, and a pass may settle within 2^2 of the floor's target.
FLOOR_STEP_BITS = 4
FLOOR_SLACK_BITS = 2
# Sigma. A floor under this lets slips through the gate but cannot bear them, so it is passed over.
SLIP_FLOOR = fixed("0.25", Q_SIGMA)
# Sigma: with a higher floor than this, the residuals are too rough to judge the relay by.
JUDGED_FLOOR = 4 << Q_SIGMA
# While the position's σ is more than 2^-10 of the radius, the error is no ellipsoid, and the floor
# stays at 2^-10 of the bend over that σ.
LINEARITY_BITS = 10

# Sigma. A solution that came from far off claims too much until its σ is under this.
CONVERGED_SIGMA = 2000 << Q_SIGMA
# Sigma: a prior is near if its σ stays under this for 2^5 beats, which is nine hours.
NEAR_PRIOR = 64_000 << Q_SIGMA
APPROACH_SPAN_BITS = 5

# Factor. Few of the ephemeris's errors can be seen, so from this ratio of found to claimed size,
# the inflation grows half as fast again as the evidence.
INFLATION_FROM = fixed("1.2", Q_FACTOR)
INFLATION_MAX = 32 * FACTOR_ONE
# Factor. An ephemeris that needs more than this, and 2^2 times what another does, is not believed.
OUTLYING_INFLATION = 8 * FACTOR_ONE
OUTLYING_BITS = 2
# Sigma: that other must have been heard for long enough to determine this many of its errors.
WITNESS_DETERMINED = 2 * SIGMA_ONE


def bend(alu: Alu, error: Sigma, radius: Metres) -> Sigma:
    """The second-order term of a range, for an error across the line of sight."""
    return alu.mul(error, alu.div(error, radius, Q_METRES), Q_SIGMA + 1)


def floor_target(alu: Alu, sigma: Sigma, radius: Metres) -> Sigma:
    """0 once the problem is linear over the position's σ."""
    if sigma >> SIGMA_BITS <= radius >> LINEARITY_BITS:
        return 0
    return max(bend(alu, sigma, radius) >> LINEARITY_BITS, NOISE_FLOOR_MIN)


def next_floor(floor: Sigma, target: Sigma, moved: Sigma, fits: bool) -> Sigma:
    """Down after a pass that fits, unless the reference still moves far; up after a failure."""
    if fits:
        floor = max(floor >> FLOOR_STEP_BITS, min(floor, moved >> FLOOR_STEP_BITS))
        floor = 0 if floor < SLIP_FLOOR and moved < SLIP_FLOOR else floor
    else:
        floor = max(floor, NOISE_FLOOR_MIN) << FLOOR_STEP_BITS
    floor = max(floor, target)
    return 0 if floor < NOISE_FLOOR_MIN else min(floor, NOISE_FLOOR_MAX)


def is_sure(alu: Alu, prior: Message, sigma: Sigma) -> bool:
    drift = alu.shift_up(alu.norm(prior.velocity_root), APPROACH_SPAN_BITS)
    return sigma < CONVERGED_SIGMA or alu.add(alu.norm(prior.position_root), drift) < NEAR_PRIOR


def next_inflation(
    alu: Alu, gate: Factor, inflation: Factor, sigmas: list[Sigma], determined: Sigma
) -> Factor:
    """How much worse the ephemeris is than it claims.

    `sigmas` are its initial errors as estimated, in inflated σ. If that σ is right, their squares
    should sum to the number of them that the counts have `determined`. Up to `gate` times that
    size, the claim stands.
    """
    expected = alu.sqrt(max(determined, SIGMA_ONE), Q_SIGMA)
    ratio = alu.mul(alu.div(alu.norm(sigmas), expected, Q_FACTOR), inflation, Q_FACTOR)
    excess = min(ratio, INFLATION_MAX) - INFLATION_FROM if ratio > gate else 0
    return min(FACTOR_ONE + excess + (excess >> 1), INFLATION_MAX)


def outlier(inflation: list[Factor], determined: list[Sigma]) -> int:
    """As a set: the relay whose ephemeris is far worse than it claims, while another's is not."""
    most = max(inflation)
    witnessed = any(
        known >= WITNESS_DETERMINED and inflation[k] < most >> OUTLYING_BITS
        for k, known in enumerate(determined)
    )
    return 2 << inflation.index(most) if most > OUTLYING_INFLATION and witnessed else 0
