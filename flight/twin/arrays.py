"""numpy on the ground and ulab on board, with the few operations that ulab lacks.

Early in an approach, the last bit of a range is worth a centimetre of position. So what the
reference is made from rounds alike on both: sums have a fixed order, and no library's sine is used.
"""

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

__all__ = [
    "Array",
    "cos_sin",
    "floats",
    "inner",
    "length",
    "lower_root",
    "np",
    "real",
    "times",
    "word",
    "words",
]


_SERIES_TERMS = 30  # enough for half a turn


def real(word: int, bits: int) -> float:
    """With one rounding. MicroPython's own conversion of a long integer has several."""
    return ((word >> 32) * 4294967296.0 + (word & 0xFFFFFFFF)) / (1 << bits)


def floats(values: list[int], bits: int) -> Array:
    return np.array([real(value, bits) for value in values])


def word(value: float, bits: int) -> int:
    """Saturated, as a packet would hold it. A NaN saturates too."""
    most = float((1 << 63) - 1024)
    return round(max(-most, min(most, float(value) * (1 << bits))))


def words(values: Array, bits: int) -> list[int]:
    return [word(value, bits) for value in values]


def inner(a: Array, b: Array) -> float:
    total = 0.0
    for term in (a * b).tolist():
        total += term
    return total


def times(matrix: Array, a: Array) -> Array:
    return np.array([inner(row, a) for row in matrix])


def length(a: Array) -> float:
    return math.sqrt(inner(a, a))


def cos_sin(turns: float) -> tuple[float, float]:
    radians, cos, sin = 2 * math.pi * (turns - round(turns)), 1.0, 0.0
    for n in range(_SERIES_TERMS, 0, -1):
        cos, sin = 1 - sin * radians / n, cos * radians / n
    return cos, sin


def lower_root(wide: Array) -> Array:
    """The lower-triangular L with L Lᵀ = `wide` `wide`ᵀ."""
    return np.array(np.linalg.qr(np.array(wide.T), mode="reduced")[1].T)
