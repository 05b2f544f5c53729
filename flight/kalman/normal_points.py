"""Averages each three smooth counts into one normal point, at the time of the middle one.

The mean of their residuals from the live solution replaces the middle count's own. Being centred,
it does not depend on that solution's error in range or in range rate.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_RATIO,
    SECOND,
    SIGMA_BITS,
    Sigma,
)
from flight.dynamics.propagation import ONE_THIRD
from flight.kalman.count_log import NORMAL_POINT_COUNTS, CountLog
from flight.kalman.solution import ACCEPTED, ARC_STARTED, Outcome

# Nanos: the most from the first count to the third. The intervals may differ by 2^-5 of that span.
NORMAL_POINT_SPAN = 30 * SECOND
NORMAL_POINT_UNEVEN_BITS = 5
# The residuals' second difference has √6 of a count's σ, so this many of the count's is 3σ.
NORMAL_POINT_SIGMAS = 7


def _is_steady(alu: Alu, outcome: Outcome) -> bool:
    """Whether the count moved the estimate so little that the next residual is comparable.

    With α the state's share of the innovation's variance, the rate moves by about α²/2 of it.
    """
    share = alu.div(outcome.predicted, outcome.sigma, Q_FACTOR)
    alpha = alu.mul(share, share, Q_FACTOR)
    moved = alu.mul(alu.mul(abs(outcome.innovation), alpha, Q_FACTOR), alpha, Q_FACTOR)
    return outcome.verdict == ACCEPTED and alpha <= FACTOR_ONE // 2 and moved <= outcome.noise


def _merge(alu: Alu, log: CountLog, bend: Sigma) -> bool:
    if log.size < NORMAL_POINT_COUNTS or log.stride > 1:
        return False
    first, middle, last = [log.read(log.size - k) for k in (3, 2, 1)]
    if first is None or middle is None or last is None or middle.starts_arc or last.starts_arc:
        return False
    span = last.time - first.time
    uneven = abs(last.time - middle.time - (middle.time - first.time))
    if span > NORMAL_POINT_SPAN or uneven > span >> NORMAL_POINT_UNEVEN_BITS:
        return False
    middle.distance = alu.add(middle.distance, alu.mul(bend, ONE_THIRD, Q_RATIO) >> SIGMA_BITS)
    middle.sigma = alu.mul(alu.norm([first.sigma, middle.sigma, last.sigma]), ONE_THIRD, Q_RATIO)
    middle.starts_arc, middle.counts = first.starts_arc, NORMAL_POINT_COUNTS
    log.size -= NORMAL_POINT_COUNTS
    log.append(middle)
    return True


def compress(log: CountLog, run: int, outcome: Outcome) -> int:
    """After a count has been logged. `run` entries before it could begin a normal point.

    Returns how many now can.
    """
    alu = Alu()
    run = run + 1 if _is_steady(alu, outcome) else int(outcome.verdict in (ACCEPTED, ARC_STARTED))
    if run < NORMAL_POINT_COUNTS:
        return run
    smooth = abs(outcome.bend) <= NORMAL_POINT_SIGMAS * outcome.noise
    return 0 if smooth and _merge(alu, log, outcome.bend) else 1
