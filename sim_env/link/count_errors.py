"""The bias and jitter of a count against C/N0, as `make table` measured them on the receiver."""

import functools
from pathlib import Path

import numpy as np

from sim_env.base.vectors import Array

TABLE = Path(__file__).with_suffix(".csv")


@functools.cache
def _columns() -> Array:
    return np.loadtxt(TABLE, delimiter=",", skiprows=1).T


def count_errors(cn0_dbhz: Array) -> tuple[Array, Array]:
    """In cycles, for the noise of one leg. Beyond the table its ends hold."""
    levels_dbhz, biases, jitters = _columns()
    return np.interp(cn0_dbhz, levels_dbhz, biases), np.interp(cn0_dbhz, levels_dbhz, jitters)
