"""A square-root information filter and smoother (Bierman), on arrays alone.

Information on x is held as R x = z + unit noise. Here z has many columns, and so has x. The first
is the data. Each other is the partial by a consider parameter, and its column of x is then how
far that parameter would move the estimate.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack, solve_triangular

from sim_env.base.vectors import Array

Indices = NDArray[np.intp]

_SINGULAR = 1e-12  # of columns scaled to one; rounding alone leaves about 1e-15
_INVOLVED = 0.05


@dataclass(frozen=True, eq=False)
class Information:
    root: Array  # R, (n, n)
    rhs: Array  # z, (n, columns)


@dataclass(frozen=True, eq=False)
class Change:
    """Time update: p in x becomes `decay` p + `sigma` noise, and x gains `coupling` (old - new)."""

    indices: Indices
    decay: Array
    sigma: Array
    coupling: Array  # (n, len(indices)), zero in the rows of `indices`

    def backward(self) -> tuple[Array, Array]:
        """The old x, as these two times the old p and the new x."""
        by_old, by_new = -self.coupling, np.eye(len(self.coupling))
        by_old[self.indices] = np.eye(len(self.indices))
        by_new[:, self.indices] -= by_old
        return by_old, by_new


@dataclass(frozen=True, eq=False)
class SmootherStep:
    """The old x is `gain` times the new, plus `noise_gain` times (`rhs` + unit noise)."""

    gain: Array
    noise_gain: Array
    rhs: Array

    def mean(self, later: Array) -> Array:
        return np.asarray(self.gain @ later + self.noise_gain @ self.rhs)

    def root(self, later: Array) -> Array:
        """A square root of the smoothed covariance, from that of the step after."""
        stacked = np.hstack([self.gain @ later, self.noise_gain])
        return np.asarray(np.linalg.qr(stacked.T, mode="r")).T


@functools.cache
def _upper(size: int) -> Array:
    return np.triu(np.ones((size, size)))


def _triangular(rows: Array, rhs: Array) -> tuple[Array, Array]:
    """LAPACK is called directly: at these sizes scipy's wrappers cost more than the work."""
    sizes, columns = np.abs(rows), rows.shape[1]
    scale = sizes.max(axis=0)
    sizes /= np.where(scale, scale, 1.0)
    # Householder's method keeps the light rows accurate only if the heavy ones come first.
    order = (-sizes.max(axis=1)).argsort(kind="stable")
    reflectors, tau, *_ = lapack.dgeqrf(rows[order])
    transformed, *_ = lapack.dormqr("L", "T", reflectors, tau, rhs[order], rhs.shape[1])
    return reflectors[:columns] * _upper(columns), transformed[:columns].copy()


def update(info: Information, partials: Array, rhs: Array) -> Information:
    """The measurement update, for rows whitened to unit noise."""
    if not len(partials):
        return info
    rows = np.vstack([info.root, partials])
    return Information(*_triangular(rows, np.vstack([info.rhs, rhs])))


def predict(info: Information, change: Change) -> tuple[Information, SmootherStep]:
    count, size = len(change.indices), len(info.root)
    by_old, by_new = change.backward()
    rows = np.zeros((count + size, count + size))
    rhs, noises = np.zeros((count + size, info.rhs.shape[1])), np.arange(count)
    rows[noises, noises] = -change.decay / change.sigma
    rows[noises, count + change.indices] = 1 / change.sigma
    rows[count:, :count], rows[count:, count:] = info.root @ by_old, info.root @ by_new
    rhs[count:] = info.rhs
    root, rhs = _triangular(rows, rhs)
    noise_gain = blas.dtrsm(1.0, root[:count, :count], by_old, side=1)
    step = SmootherStep(by_new - noise_gain @ root[:count, count:], noise_gain, rhs[:count].copy())
    return Information(root[count:, count:], rhs[count:]), step


def solve(info: Information) -> tuple[Array, Array]:
    """x, and a square root of its covariance."""
    size = len(info.root)
    root, rhs = _triangular(info.root, np.hstack([np.eye(size), info.rhs]))
    solved = solve_triangular(root, rhs)
    return solved[:, size:], solved[:, :size]


def unobservable(info: Information, free: Indices) -> Indices:
    """Those of the elements with no a priori that the data leave undetermined."""
    if not len(free):
        return free
    columns = info.root[:, free]
    norms = np.linalg.norm(columns, axis=0)
    _, singular_values, directions = np.linalg.svd(columns / np.where(norms, norms, 1.0))
    shares = np.linalg.norm(directions[singular_values < _SINGULAR], axis=0)
    return np.compress(shares > _INVOLVED, free)
