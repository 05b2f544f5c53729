"""Checks what goes to C. cffi alone would read any bytes as doubles, however few they were."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sim_env.native._world import ffi


def doubles(values: ArrayLike, name: str, shape: tuple[int, ...], kind: str = "double") -> Any:
    """An input of real numbers, as an array of `kind`. It is copied if C could not read it."""
    array = np.asarray(values)
    if not np.can_cast(array.dtype, np.float64):
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    if array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return ffi.from_buffer(f"{kind}[]", np.require(array, np.float64, ["C", "A"]))
