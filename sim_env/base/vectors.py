"""Arrays of 3-vectors, with the components on the last axis."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i", a, b))


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    return a / length(a)[..., None]


def axes_about(z: Array, toward_y: Array) -> Array:
    """Rows x, y, z of the right-handed frame on unit vector `z` whose y is nearest `toward_y`."""
    x = unit(np.cross(toward_y, z))
    return np.stack([x, np.cross(z, x), z], axis=-2)
