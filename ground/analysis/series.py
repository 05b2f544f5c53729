"""Series with gaps in them."""

import numpy as np
from numpy.typing import NDArray

from sim_env.base.vectors import Array


def known(values: Array) -> Array:
    return values[~np.isnan(values)]


def stretches(hours: Array, flags: NDArray[np.bool_]) -> list[tuple[float, float]]:
    """The start and length of each run of flags, with its edges midway between samples."""
    edges = np.r_[hours[:1], (hours[1:] + hours[:-1]) / 2, hours[-1:]]
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(edges[first], edges[last] - edges[first]) for first, last in changes]
