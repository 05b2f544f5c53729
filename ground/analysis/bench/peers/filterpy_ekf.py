"""FilterPy's extended Kalman filter, handed every matrix ready made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ground.analysis.bench.contest import MissingPeerError
from ground.analysis.bench.peers import INSTALL
from sim_env.base.vectors import Array


@dataclass(frozen=True)
class Step:
    """F and Q since the last count, then its H [1, n], R [1, 1] and z [1, 1]."""

    transition: Array
    process_noise: Array
    partials: Array
    variance: Array
    measured: Array


# Takes the prior's state and covariance and the steps; gives the last state.
Filter = Callable[[Array, Array, Sequence[Step]], Array]


def _partials(_: Array, partials: Array) -> Array:
    return partials


def _expected(state: Array, partials: Array) -> Array:
    return partials @ state


def load() -> Filter:
    try:
        from filterpy.kalman import ExtendedKalmanFilter
    except ImportError:
        raise MissingPeerError(f"FilterPy is not installed: {INSTALL}.") from None

    def run(state: Array, covariance: Array, steps: Sequence[Step]) -> Array:
        ekf = ExtendedKalmanFilter(len(state), 1)
        ekf.x, ekf.P = state[:, None], covariance
        for step in steps:
            ekf.F, ekf.Q, given = step.transition, step.process_noise, (step.partials,)
            ekf.predict()
            ekf.update(step.measured, _partials, _expected, step.variance, given, given)
        return np.asarray(ekf.x[:, 0])

    return run
