"""What is known of the states before any count: their mean, and their Cholesky factor."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import FACTOR_ONE, Q_FACTOR, Q_METRES, Q_SIGMA, Factor, Metres, Sigma
from flight.kalman.problem import Problem
from flight.packets.layouts import LINK_ONE_WAY
from flight.state import CRAFT_STATES, VEHICLE_BODY, state_layout_for

SIGMA_ONE = 1 << Q_SIGMA


def prior_mean(problem: Problem) -> list[int]:
    """Of the states before the oscillator's. The rest start at 0."""
    layout = state_layout_for(problem.declared)
    mean = [0] * layout.oscillator
    mean[:CRAFT_STATES] = problem.prior.position + problem.prior.velocity
    for k in range(layout.relays):
        mean[layout.antenna + 3 * k : layout.antenna + 3 * k + 3] = problem.relays[k].craft.antenna
    return mean


def _prior_row(problem: Problem, body: int, row: int, scale: Factor) -> list[Sigma]:
    """One row of a craft's factor, from the two fields that hold it."""
    known = problem.prior if body == VEHICLE_BODY else problem.relay(body).orbit
    start = row * (row + 1) // 2
    words = (known.position_root + known.velocity_root)[start : start + row + 1]
    return Alu().scaled(words, scale, Q_FACTOR)


def prior_factor(problem: Problem, inflation: list[Factor]) -> list[Sigma]:
    """`inflation` multiplies the σ that each relay's ephemeris claims."""
    prior, layout = problem.prior, state_layout_for(problem.declared)
    starts = layout.row_starts
    factor = [0] * starts[layout.rows]
    for body in range(1 + layout.relays):
        first, scale = body * CRAFT_STATES, inflation[body - 1] if body else FACTOR_ONE
        for i in range(CRAFT_STATES):
            at = starts[first + i] + first
            factor[at : at + i + 1] = _prior_row(problem, body, i, scale)
            factor[starts[layout.states + first + i] + first + i] = SIGMA_ONE
    sigmas = [0] * layout.states
    for k in range(layout.relays):
        first = layout.antenna + 3 * k
        sigmas[first : first + 3] = [problem.relays[k].craft.antenna_sigma] * 3
    sigmas[layout.clock : layout.clock + 2] = [problem.clock.offset_sigma, problem.clock.rate_sigma]
    if prior.one_way & LINK_ONE_WAY:
        sigmas[layout.oscillator : layout.oscillator + 2] = [prior.drift_sigma, prior.offset_sigma]
    sigmas[layout.ionosphere] = SIGMA_ONE
    for k in range(layout.orbit_states, layout.states):
        factor[starts[k] + k] = sigmas[k]
    return factor


def initial_correction(
    problem: Problem, relay: int, inflation: Factor, sigmas: list[Sigma]
) -> list[Metres]:
    """A relay's correction at the prior's epoch, from the smoother's estimate of it in σ."""
    return [
        Alu().dot(_prior_row(problem, relay, i, inflation), sigmas, 2 * Q_SIGMA - Q_METRES)
        for i in range(CRAFT_STATES)
    ]
