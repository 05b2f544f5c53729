"""Mars's field to degree and order 4, as weights on solid harmonics.

With lengths in Mars radii, let I(n, m) = (n - m)! P(n, m) exp(i m longitude) / r^(n + 1). The
potential is the real part of a sum of K(n, m) I(n, m). A derivative only shifts the indices:

    d/dz I(n, m) = -I(n + 1, m)
    (d/dx + i d/dy) I(n, m) = -I(n + 1, m + 1)
    (d/dx - i d/dy) I(n, m) = I(n + 1, m - 1),  where I(n, -m) = (-1)^m conj I(n, m)

So the coefficients are differentiated once, here, and in flight each component is one dot product.
"""

from flight.arithmetic.alu import shift_down
from flight.arithmetic.elementary import factorial
from flight.arithmetic.formats import Q_METRES, Q_RATIO, SECONDS_PER_BEAT, fixed
from flight.arithmetic.wide import floor_root

# JPL's field MRO95A (Zuber 2008, NASA PDS, MRO-M-RSS-5-SDP-V1.0): degree, order, normalised C, S.
_GM_M3_S2 = "4.282837565e13"
_RADIUS_M = 3_396_000
_COEFFICIENTS = (
    (0, 0, "1", "0"),
    (2, 0, "-8.7502197004e-4", "0"),
    (2, 1, "3.664519e-10", "-7.28721e-11"),
    (2, 2, "-8.4635857217e-5", "4.8934499813e-5"),
    (3, 0, "-1.1895659052e-5", "0"),
    (3, 1, "3.804318770e-6", "2.5177256619e-5"),
    (3, 2, "-1.5947951123e-5", "8.361402580e-6"),
    (3, 3, "3.5054093913e-5", "2.5574372306e-5"),
    (4, 0, "5.129122717e-6", "0"),
    (4, 1, "4.216375047e-6", "3.763431548e-6"),
    (4, 2, "-9.52540236e-7", "-8.980852612e-6"),
    (4, 3, "6.456840382e-6", "-1.93196472e-7"),
    (4, 4, "3.09739784e-7", "-1.2873028212e-5"),
)
_BITS = 96  # of fraction, while the weights are derived

# Metres: the field's reference radius. The models do not hold below it.
MARS_RADIUS = _RADIUS_M << Q_METRES
# The acceleration needs harmonics to one degree above the field's, and its gradient to two.
ACCELERATION_DEGREE = 5
GRADIENT_DEGREE = 6
# Degree n starts at index n²: I(n, 0), then the real and imaginary parts of each further order.
ACCELERATION_TERMS = (ACCELERATION_DEGREE + 1) ** 2
GRADIENT_TERMS = (GRADIENT_DEGREE + 1) ** 2


def _potential() -> list[tuple[int, int, int, int]]:
    """Degree, order, and the real and imaginary parts of K."""
    terms = []
    for n, m, c, s in _COEFFICIENTS:
        square = ((2 if m else 1) * (2 * n + 1) << 2 * _BITS) // factorial(n - m)
        scale = floor_root(square // factorial(n + m))
        terms.append((n, m, fixed(c, 0, scale), -fixed(s, 0, scale)))
    return terms


def _derivative(
    terms: list[tuple[int, int, int, int]], axis: str
) -> list[tuple[int, int, int, int]]:
    result = []
    for n, m, re, im in terms:
        a, b = re // 2, im // 2
        if axis == "x":
            result += [(n + 1, m + 1, -a, -b), (n + 1, m - 1, a, b)]
        elif axis == "y":
            result += [(n + 1, m + 1, -b, a), (n + 1, m - 1, -b, a)]
        else:
            result.append((n + 1, m, -re, -im))
    return result


def _weights(axes: str, size: int, bits: int) -> list[int]:
    """Of the potential's derivative along each of `axes` in turn, in metres and beats."""
    terms = _potential()
    for axis in axes:
        terms = _derivative(terms, axis)
    weights = [0] * size
    for n, m, re, im in terms:
        sign = -1 if m < 0 and m % 2 else 1
        weights[n * n + max(2 * abs(m) - 1, 0)] += sign * re
        if m:
            weights[n * n + 2 * abs(m)] += sign * im if m < 0 else -im
    scale = fixed(_GM_M3_S2, bits, SECONDS_PER_BEAT**2, _RADIUS_M ** (len(axes) + 1))
    return [shift_down(weight * scale, _BITS) for weight in weights]


# Metres per beat², along x, y and z.
ACCELERATION_WEIGHTS = [_weights(axis, ACCELERATION_TERMS, Q_METRES) for axis in "xyz"]
# Ratio per beat²: xx, xy, xz, yy and yz. Laplace's equation gives zz.
GRADIENT_WEIGHTS = [_weights(a, GRADIENT_TERMS, Q_RATIO) for a in ("xx", "xy", "xz", "yy", "yz")]
