"""Mars's field to degree and order 4, as weights on solid harmonics.

With lengths in Mars radii, let I(n, m) = (n - m)! P(n, m) exp(i m longitude) / r^(n + 1). The
potential is the real part of a sum of K(n, m) I(n, m). A derivative only shifts the indices:

    d/dz I(n, m) = -I(n + 1, m)
    (d/dx + i d/dy) I(n, m) = -I(n + 1, m + 1)
    (d/dx - i d/dy) I(n, m) = I(n + 1, m - 1),  where I(n, -m) = (-1)^m conj I(n, m)

So the coefficients are differentiated once, when they are uploaded, and in flight each component is
one dot product.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import factorial
from flight.arithmetic.formats import (
    Q_METRES,
    Q_RATIO,
    RATIO_ONE,
    SECONDS_PER_BEAT,
    Metres,
    Ratio,
    fixed,
)
from flight.arithmetic.wide import floor_root
from flight.packets.codec import Message

_RADIUS_M = 3_396_000

# Metres: the field's reference radius. The models do not hold below it.
MARS_RADIUS = _RADIUS_M << Q_METRES
# The acceleration needs harmonics to one degree above the field's, and its gradient to two.
FIELD_DEGREE = 4
ACCELERATION_DEGREE = FIELD_DEGREE + 1
GRADIENT_DEGREE = FIELD_DEGREE + 2
# Degree n starts at index n²: I(n, 0), then the real and imaginary parts of each further order.
ACCELERATION_TERMS = (ACCELERATION_DEGREE + 1) ** 2
GRADIENT_TERMS = (GRADIENT_DEGREE + 1) ** 2
# Ratio: K(n, m) for a normalised coefficient of 1, from degree 2.
HARMONIC_SCALES = [
    floor_root(
        ((2 if m else 1) * (2 * n + 1) << 2 * Q_RATIO) // (factorial(n - m) * factorial(n + m))
    )
    for n in range(2, FIELD_DEGREE + 1)
    for m in range(n + 1)
]
# For a GM of 1 m³/s², GM/R² as Metres and GM/R³ as a Ratio, per beat², with these extra bits.
GM_BITS = 46
ACCELERATION_PER_GM = fixed("1", Q_METRES + GM_BITS, SECONDS_PER_BEAT**2, _RADIUS_M**2)
GRADIENT_PER_GM = fixed("1", Q_RATIO + GM_BITS, SECONDS_PER_BEAT**2, _RADIUS_M**3)


def _add_term(weights: list[Ratio], n: int, m: int, re: Ratio, im: Ratio) -> None:
    """The real part of (re + i im) I(n, m), for m from -1."""
    weights[n * n + max(2 * abs(m) - 1, 0)] += -re if m < 0 else re
    if m:
        weights[n * n + 2 * abs(m)] -= im


def _potential(parameters: Message) -> list[Ratio]:
    alu, weights, k = Alu(), [RATIO_ONE] + [0] * (GRADIENT_TERMS - 1), 0
    for n in range(2, FIELD_DEGREE + 1):
        for m in range(n + 1):
            re = alu.mul(parameters.gravity_cosines[k], HARMONIC_SCALES[k], Q_RATIO)
            im = -alu.mul(parameters.gravity_sines[k], HARMONIC_SCALES[k], Q_RATIO)
            _add_term(weights, n, m, re, im)
            k += 1
    return weights


def _derivative(weights: list[Ratio], axis: int) -> list[Ratio]:
    result = [0] * GRADIENT_TERMS
    for n in range(GRADIENT_DEGREE):
        for m in range(n + 1):
            re, im = weights[n * n + max(2 * m - 1, 0)], -weights[n * n + 2 * m] if m else 0
            a, b = re >> 1, im >> 1
            if axis == 0:
                _add_term(result, n + 1, m + 1, -a, -b)
                _add_term(result, n + 1, m - 1, a, b)
            elif axis == 1:
                _add_term(result, n + 1, m + 1, -b, a)
                _add_term(result, n + 1, m - 1, -b, a)
            else:
                _add_term(result, n + 1, m, -re, -im)
    return result


class GravityWeights:
    def __init__(self, parameters: Message) -> None:
        alu, potential = Alu(), _potential(parameters)
        surface = alu.mul(parameters.gm, ACCELERATION_PER_GM, GM_BITS)
        tidal = alu.mul(parameters.gm, GRADIENT_PER_GM, GM_BITS)
        # Per beat²: along x, y and z; and xx, xy, xz, yy and yz. Laplace's equation gives zz.
        self.acceleration: list[list[Metres]] = []
        self.gradient: list[list[Ratio]] = []
        for i in range(3):
            first = _derivative(potential, i)
            self.acceleration.append(alu.scaled(first[:ACCELERATION_TERMS], surface, Q_RATIO))
            for j in range(i, 3 if i < 2 else 0):
                self.gradient.append(alu.scaled(_derivative(first, j), tidal, Q_RATIO))
