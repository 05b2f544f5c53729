"""What the paper's filter is given: Doppler from our world, or from a world of its own models."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ground.analysis.studies import dynamics
from ground.analysis.studies.filter.ekf import Problem
from ground.analysis.studies.truth import ballistics, to_equator, true_states
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array
from sim_env.link import light_time
from sim_env.link.count_errors import count_errors
from sim_env.link.counts import stream_counts
from sim_env.world import World


def _prior(world: World) -> tuple[Array, Array]:
    """The error [2, 6] and the covariance that our navigator starts from."""
    turn, start = to_equator(world), [world.start_ns]
    errors = [
        world.prior_state - world.vehicle.states(start)[0],
        world.relays[0].predicted.path.states(start)[0] - world.orbiter.states(start)[0],
    ]
    blocks = (
        turn @ each @ turn.T
        for each in (world.prior_covariance, world.relays[0].predicted.covariance)
    )
    return np.array(errors) @ turn.T, block_diag(*blocks)


def in_our_world(world: World) -> Problem:
    """The true range rate, plus the noise of our counts differenced into Doppler.

    Eq. 5.36 knows nothing of light time, spin or the count's length, so it is spared all three.
    """
    counts, scenario = list(stream_counts(world)), world.scenario
    step_s = scenario.receiver.count_time_s
    time_s = np.array([to_s(count.time_ns - world.start_ns) for count in counts])
    cycle_m = LIGHT_M_S / (2 * scenario.link.downlink_hz)
    path = light_time.light_path(world.vehicle, world.orbiter, world.start_ns, time_s)
    measured_m = -cycle_m * np.array([count.despun_cycles for count in counts])
    noise_m = measured_m - (path.up_m + path.down_m) / 2
    jitter_cycles = count_errors(np.array([count.two_way_cn0_dbhz for count in counts]))[1]
    sigma_m = np.hypot(jitter_cycles * cycle_m, scenario.receiver.noise_floor_m)
    usable = [count.continuous for count in counts]
    return Problem(
        true_states(world, time_s),
        *_prior(world),
        noise_m_s=np.diff(noise_m, prepend=noise_m[0]) / step_s,
        variance_m2_s2=np.where(usable, 2 * (sigma_m / step_s) ** 2, np.nan),
    )


def in_its_world(
    problems: Sequence[Problem], world: World, rng: np.random.Generator
) -> list[Problem]:
    """The same passes and priors, with the filter's own forces and white noise of its variance."""
    step_s, steps = world.scenario.receiver.count_time_s, len(problems[0].truth) - 1
    starts, ballistic = np.array([problem.truth[0] for problem in problems]), ballistics(world)
    entry = problems[0].truth[-1, 0]
    starts[:, 0] = dynamics.fly(entry, np.array(ballistic[0]), -step_s, steps)[-1]
    paths = dynamics.fly(starts, ballistic, step_s, steps).swapaxes(0, 1)
    return [
        replace(p, truth=path, noise_m_s=rng.normal(size=steps + 1) * np.sqrt(p.variance_m2_s2))
        for p, path in zip(problems, paths, strict=True)
    ]


def without_errors(problem: Problem) -> Problem:
    """The filter then stays on the true path, and gives that path's linear covariance."""
    return replace(
        problem,
        prior_error=np.zeros_like(problem.prior_error),
        noise_m_s=np.zeros_like(problem.noise_m_s),
    )


def without_gaps(problem: Problem) -> Problem:
    """Doppler through Mars too, from the first lock on."""
    tracked = np.flatnonzero(np.isfinite(problem.variance_m2_s2))
    epochs = np.arange(len(problem.truth))
    variance = np.interp(epochs, tracked, problem.variance_m2_s2[tracked], left=np.nan)
    return replace(problem, variance_m2_s2=variance)
