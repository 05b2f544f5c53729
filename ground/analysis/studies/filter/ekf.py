"""The paper's 12-state extended Kalman filter (sections 5.2 and 5.4), many side by side.

Doppler is in m/s of range rate. Eq. 5.36 is that times -f/c, which changes no estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ground.analysis.studies import dynamics
from sim_env.base.vectors import Array, dot, length

STATES = 12


@dataclass(frozen=True)
class Problem:
    """`truth` is [epochs, 2, 6], vehicle first. A variance is NaN where there is no Doppler."""

    truth: Array
    prior_error: Array
    prior_covariance: Array
    noise_m_s: Array
    variance_m2_s2: Array


@dataclass(frozen=True)
class History:
    """Of the vehicle's position, by problem, α and kept epoch: [..., 3] and [..., 3, 3]."""

    time_s: Array
    error_m: Array
    covariance_m2: Array


def range_rate(state: Array) -> tuple[Array, Array]:
    """Eq. 5.35 for states [..., 2, 6], and its partials [..., 12] (eqs. 5.39 to 5.42)."""
    relative = state[..., 0, :] - state[..., 1, :]
    range_m = length(relative[..., :3])[..., None]
    los = relative[..., :3] / range_m
    rate = dot(relative[..., 3:], los)
    across = (relative[..., 3:] - rate[..., None] * los) / range_m
    return rate, np.concatenate([across, los, -across, -los], axis=-1)


def joseph_update(covariance: Array, partials: Array, variance: Array) -> tuple[Array, Array]:
    """The gain and the new covariance (eqs. 5.17 and 5.19)."""
    cross_covariance = (covariance @ partials[..., None])[..., 0]
    gain = cross_covariance / (dot(partials, cross_covariance) + variance)[..., None]
    i_minus_kh = np.eye(STATES) - np.einsum("...i,...j->...ij", gain, partials)
    added = np.einsum("...i,...j->...ij", gain * variance[..., None], gain)
    return gain, _congruence(i_minus_kh, covariance) + added


def _congruence(outer: Array, inner: Array) -> Array:
    return outer @ inner @ outer.swapaxes(-1, -2).copy()


def process_noise(step_s: float) -> Array:
    """Eq. 5.45 for α = 1, on both craft. Gravity would change it by 1e-4 over 10 s."""
    axis = np.array([[step_s**3 / 3, step_s**2 / 2], [step_s**2 / 2, step_s]])
    return np.kron(np.eye(2), np.kron(axis, np.eye(3))).astype(float)


def estimate(
    problems: Sequence[Problem], alphas: Array, ballistic: Array, step_s: float, keep_every: int
) -> History:
    """Filter each problem with each α, in m²/s³. A filter that breaks down ends in NaN."""
    truth = np.stack([problem.truth for problem in problems], axis=1)
    noise = np.column_stack([problem.noise_m_s for problem in problems])
    variance = np.column_stack([problem.variance_m2_s2 for problem in problems])[..., None]
    measured = (range_rate(truth)[0] + noise)[..., None]
    state = np.array([[p.truth[0] + p.prior_error] * len(alphas) for p in problems])
    covariance = np.array([[p.prior_covariance] * len(alphas) for p in problems])
    noise_q, phi = alphas[:, None, None] * process_noise(step_s), np.zeros_like(covariance)
    last, times_s, errors, covariances = len(truth) - 1, [], [], []
    with np.errstate(all="ignore"):
        for k in range(1, last + 1):
            state, blocks = dynamics.transition(state, ballistic, step_s)
            phi[..., :6, :6], phi[..., 6:, 6:] = blocks[:, :, 0], blocks[:, :, 1]
            covariance = _congruence(phi, covariance) + noise_q
            live = np.isfinite(variance[k, :, 0])
            predicted, partials = range_rate(state[live])
            gain, covariance[live] = joseph_update(covariance[live], partials, variance[k, live])
            change = gain * (measured[k, live] - predicted)[..., None]
            state[live] += change.reshape(*predicted.shape, 2, 6)
            if (last - k) % keep_every == 0:
                times_s.append(k * step_s)
                errors.append(state[:, :, 0, :3] - truth[k, :, None, 0, :3])
                covariances.append(covariance[..., :3, :3].copy())
    return History(np.array(times_s), np.stack(errors, axis=2), np.stack(covariances, axis=2))
