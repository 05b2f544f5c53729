"""A square-root information filter and smoother (Bierman), on arrays alone.

What is known of x is held as R x = z + unit noise. Here z has many columns, and so has x. The first
is the data. Each other is the partial by a considered parameter, and its column of x is then how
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
    sides: Array  # z, (n, columns)


@dataclass(frozen=True, eq=False)
class Change:
    """Elements p of x become `memory` p + `sigma` noise, and x gains `coupling` (old - new)."""

    indices: Indices
    memory: Array
    sigma: Array
    coupling: Array  # (n, len(indices)), zero in the rows of `indices`

    def backward(self) -> tuple[Array, Array]:
        """The old x, as these two times the old p and the new x."""
        by_old, by_new = -self.coupling, np.eye(len(self.coupling))
        by_old[self.indices] = np.eye(len(self.indices))
        by_new[:, self.indices] -= by_old
        return by_old, by_new


@dataclass(frozen=True, eq=False)
class Hindsight:
    """The old x is `gain` times the new, plus `spread` times (`sides` + unit noise)."""

    gain: Array
    spread: Array
    sides: Array

    def mean(self, later: Array) -> Array:
        return np.asarray(self.gain @ later + self.spread @ self.sides)

    def root(self, later: Array) -> Array:
        """A square root of the smoothed covariance, from that of the step after."""
        stacked = np.hstack([self.gain @ later, self.spread])
        return np.asarray(np.linalg.qr(stacked.T, mode="r")).T


@functools.cache
def _upper(size: int) -> Array:
    return np.triu(np.ones((size, size)))


def _triangular(rows: Array, sides: Array) -> tuple[Array, Array]:
    """LAPACK is called directly: at these sizes scipy's wrappers cost more than the work."""
    sizes, columns = np.abs(rows), rows.shape[1]
    scale = sizes.max(axis=0)
    sizes /= np.where(scale, scale, 1.0)
    # Householder's method keeps the light rows accurate only if the heavy ones come first.
    order = (-sizes.max(axis=1)).argsort(kind="stable")
    mirrors, strengths, *_ = lapack.dgeqrf(rows[order])
    turned, *_ = lapack.dormqr("L", "T", mirrors, strengths, sides[order], sides.shape[1])
    return mirrors[:columns] * _upper(columns), turned[:columns].copy()


def update(known: Information, partials: Array, sides: Array) -> Information:
    """Fold in rows whose noise is one."""
    if not len(partials):
        return known
    rows = np.vstack([known.root, partials])
    return Information(*_triangular(rows, np.vstack([known.sides, sides])))


def predict(known: Information, change: Change) -> tuple[Information, Hindsight]:
    count, size = len(change.indices), len(known.root)
    by_old, by_new = change.backward()
    rows = np.zeros((count + size, count + size))
    sides, noises = np.zeros((count + size, known.sides.shape[1])), np.arange(count)
    rows[noises, noises] = -change.memory / change.sigma
    rows[noises, count + change.indices] = 1 / change.sigma
    rows[count:, :count], rows[count:, count:] = known.root @ by_old, known.root @ by_new
    sides[count:] = known.sides
    root, sides = _triangular(rows, sides)
    spread = blas.dtrsm(1.0, root[:count, :count], by_old, side=1)
    hindsight = Hindsight(by_new - spread @ root[:count, count:], spread, sides[:count].copy())
    return Information(root[count:, count:], sides[count:]), hindsight


def solve(known: Information) -> tuple[Array, Array]:
    """x, and a square root of its covariance."""
    size = len(known.root)
    root, sides = _triangular(known.root, np.hstack([np.eye(size), known.sides]))
    solved = solve_triangular(root, sides)
    return solved[:, size:], solved[:, :size]


def unobservable(known: Information, free: Indices) -> Indices:
    """Those of the elements with no a priori that the data leave undetermined."""
    if not len(free):
        return free
    columns = known.root[:, free]
    norms = np.linalg.norm(columns, axis=0)
    _, strengths, directions = np.linalg.svd(columns / np.where(norms, norms, 1.0))
    shares = np.linalg.norm(directions[strengths < _SINGULAR], axis=0)
    return np.compress(shares > _INVOLVED, free)
