"""The approach's counts as a linear problem, for a peer that has the algebra and no models.

The 13 states are departures from the truth: the vehicle's, the orbiter's and the ambiguity. So the
right answer is zero, and rough matrices serve as well as exact ones.
"""

import numpy as np
from scipy.linalg import block_diag, expm

from ground.analysis.bench.approach import Approach
from ground.analysis.bench.peers.filterpy_ekf import Step
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, length, unit
from sim_env.dynamics.piecewise import PiecewiseTrajectory

_AMBIGUITY_VARIANCE_M2 = 1e8
_VELOCITY_NOISE_M2_S3 = 1e-10
_LONGEST_STEP_S = 10.0
# Told the counts' true 6 mm, a filter on the covariance itself runs out of digits and diverges.
_COUNT_SIGMA_M = 0.3


def _position_m(path: PiecewiseTrajectory, epoch_ns: int, since_s: Array) -> Array:
    return path.position(to_s(epoch_ns - path.epoch_ns) + since_s)


def _transition(path: PiecewiseTrajectory, gm_m3_s2: float, first_ns: int, last_ns: int) -> Array:
    """In the gradient of a point mass."""
    steps = round(to_s(last_ns - first_ns) / _LONGEST_STEP_S) or 1
    step_s, transition = to_s(last_ns - first_ns) / steps, np.eye(6)
    for position_m in _position_m(path, first_ns, step_s * (np.arange(steps) + 0.5)):
        up, rates = unit(position_m), np.eye(6, k=3)
        rates[3:, :3] = gm_m3_s2 / length(position_m) ** 3 * (3 * np.outer(up, up) - np.eye(3))
        transition = expm(rates * step_s) @ transition
    return transition


def _sight(approach: Approach) -> tuple[Array, Array]:
    """At each count, the true direction to the orbiter and half the round trip."""
    world = approach.world
    since_s = np.array([to_s(phase.time_ns - world.start_ns) for phase in approach.tracking.phases])
    received_m = _position_m(world.vehicle, world.start_ns, since_s)
    down_m = up_m = np.zeros_like(since_s)
    for _ in range(3):  # each round gains five digits
        turned_s = since_s - down_m / LIGHT_M_S
        orbiter_m = _position_m(world.orbiter, world.start_ns, turned_s)
        sent_m = _position_m(world.vehicle, world.start_ns, turned_s - up_m / LIGHT_M_S)
        down_m, up_m = length(orbiter_m - received_m), length(orbiter_m - sent_m)
    return unit(orbiter_m - received_m), (down_m + up_m) / 2


def problem(approach: Approach) -> tuple[Array, Array, list[Step]]:
    """The prior's state and covariance, and a step for each count."""
    world, start = approach.world, [approach.world.start_ns]
    cycle_m = LIGHT_M_S / (2 * approach.tracking.downlink_hz)
    steps, before_ns, arc, ambiguity_m = [], world.start_ns, None, 0.0
    for phase, direction, range_m in zip(approach.tracking.phases, *_sight(approach), strict=True):
        residual_m, fresh = -cycle_m * phase.cycles - range_m, phase.arc != arc
        ambiguity_m = residual_m if fresh else ambiguity_m
        transitions = [
            _transition(path, world.field.gm_m3_s2, before_ns, phase.time_ns)
            for path in (world.vehicle, world.orbiter)
        ]
        noise = np.repeat([0, _VELOCITY_NOISE_M2_S3 * to_s(phase.time_ns - before_ns)], 3)
        steps.append(
            Step(
                transition=block_diag(*transitions, float(not fresh)),
                process_noise=np.diag(np.r_[noise, noise, fresh * _AMBIGUITY_VARIANCE_M2]),
                partials=np.r_[-direction, np.zeros(3), direction, np.zeros(3), 1][None],
                variance=np.array([[_COUNT_SIGMA_M**2]]),
                measured=np.array([[residual_m - ambiguity_m]]),
            )
        )
        before_ns, arc = phase.time_ns, phase.arc
    state = np.r_[
        world.prior_state - world.vehicle.states(start)[0],
        world.relays[0].predicted.path.states(start)[0] - world.orbiter.states(start)[0],
        0,
    ]
    return state, block_diag(world.prior_covariance, world.relays[0].predicted.covariance, 0), steps
