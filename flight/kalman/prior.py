"""What is known of the states before any count: their mean, and their Cholesky factor."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_FACTOR, Q_METRES, Q_SIGMA, Factor, Metres, Sigma
from flight.kalman.problem import Problem
from flight.state import (
    CRAFT_STATES,
    FACTOR_WORDS,
    ORBIT_STATES,
    ROW_STARTS,
    STATE_ANTENNA,
    STATE_CLOCK,
    STATE_IONOSPHERE,
    STATE_OSCILLATOR,
    STATE_RELAY,
    STATE_VEHICLE,
    STATES,
)

SIGMA_ONE = 1 << Q_SIGMA


def prior_mean(problem: Problem) -> list[int]:
    """Of the states before the oscillator's. The rest start at 0."""
    mean = [0] * STATE_OSCILLATOR
    mean[STATE_VEHICLE : STATE_VEHICLE + CRAFT_STATES] = (
        problem.prior.position + problem.prior.velocity
    )
    mean[STATE_ANTENNA : STATE_ANTENNA + 3] = problem.relay.antenna
    return mean


def _relay_factor(problem: Problem, inflation: Factor) -> list[Sigma]:
    words = problem.prior.orbiter_position_root + problem.prior.orbiter_velocity_root
    return Alu().scaled(words, inflation, Q_FACTOR)


def prior_factor(problem: Problem, inflation: Factor) -> list[Sigma]:
    """`inflation` multiplies the σ that the ephemeris claims."""
    prior, factor = problem.prior, [0] * FACTOR_WORDS
    for first, words in (
        (STATE_VEHICLE, prior.position_root + prior.velocity_root),
        (STATE_RELAY, _relay_factor(problem, inflation)),
    ):
        for i in range(CRAFT_STATES):
            at = ROW_STARTS[first + i] + first
            factor[at : at + i + 1] = words[ROW_STARTS[i] : ROW_STARTS[i + 1]]
    sigmas = [0] * STATES
    sigmas[STATE_ANTENNA : STATE_ANTENNA + 3] = [problem.relay.antenna_sigma] * 3
    sigmas[STATE_CLOCK : STATE_CLOCK + 2] = [problem.clock.offset_sigma, problem.clock.rate_sigma]
    if prior.one_way:
        sigmas[STATE_OSCILLATOR : STATE_OSCILLATOR + 2] = [prior.drift_sigma, prior.offset_sigma]
    sigmas[STATE_IONOSPHERE] = SIGMA_ONE
    for k in range(ORBIT_STATES, STATES):
        factor[ROW_STARTS[k] + k] = sigmas[k]
    for k in range(ORBIT_STATES):
        factor[ROW_STARTS[STATES + k] + k] = SIGMA_ONE
    return factor


def initial_correction(problem: Problem, inflation: Factor, sigmas: list[Sigma]) -> list[Metres]:
    """The relay's correction at the prior's epoch, from the smoother's estimate of it in σ."""
    alu, words = Alu(), _relay_factor(problem, inflation)
    return [
        alu.dot(words[ROW_STARTS[i] : ROW_STARTS[i + 1]], sigmas, 2 * Q_SIGMA - Q_METRES)
        for i in range(CRAFT_STATES)
    ]
