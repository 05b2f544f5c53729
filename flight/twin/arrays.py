"""numpy on the ground and ulab on board, with the few operations that ulab lacks."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
else:
    try:
        from ulab import numpy as np
    except ImportError:
        import numpy as np
    Array = np.ndarray

__all__ = ["Array", "floats", "length", "lower_root", "np", "outer", "words"]


def floats(values: list[int], bits: int) -> Array:
    return np.array([value / (1 << bits) for value in values])


def words(values: Array, bits: int) -> list[int]:
    """Saturated, as a packet would hold them. A NaN saturates too."""
    most = float((1 << 63) - 1024)
    return [round(max(-most, min(most, float(value) * (1 << bits)))) for value in values]


def length(a: Array) -> float:
    return math.sqrt(np.dot(a, a))


def outer(a: Array, b: Array) -> Array:
    product: Array = np.dot(np.array(a).reshape((len(a), 1)), np.array(b).reshape((1, len(b))))
    return product


def lower_root(wide: Array) -> Array:
    """The lower-triangular L with L Lᵀ = `wide` `wide`ᵀ."""
    return np.array(np.linalg.qr(np.array(wide.T), mode="reduced")[1].T)
