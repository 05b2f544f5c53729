"""Sine, arctangent, the power of two and the logarithm, and the conversion of time to beats."""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.formats import (
    BEAT,
    FULL_TURN,
    Q_BEATS,
    Q_FACTOR,
    Q_RATIO,
    Q_TURNS,
    RATIO_ONE,
    Beats,
    Factor,
    Nanos,
    Ratio,
    Turns,
    fixed,
)
from flight.arithmetic.wide import bit_length

PI = fixed("3.14159265358979323846", Q_RATIO)
LN_2 = fixed("0.69314718055994530942", Q_RATIO)
LOG2_E = fixed("1.44269504088896340736", Q_RATIO)
# Beats in a nanosecond, with Q_FACTOR extra bits.
BEATS_PER_NANO = fixed("1", Q_BEATS + Q_FACTOR, over=BEAT)


def factorial(n: int) -> int:
    return n * factorial(n - 1) if n else 1


def _arctangent_of_inverse(n: int) -> Turns:
    radians: int = sum((-1) ** k * RATIO_ONE // ((2 * k + 1) * n ** (2 * k + 1)) for k in range(30))
    return shift_down((radians << Q_TURNS) // PI, 1)


# Ratio: 1/n!. Within 45°, the sine and cosine that these give are good to 1e-13.
SERIES_TERMS = 15
INVERSE_FACTORIALS = [RATIO_ONE // factorial(n) for n in range(SERIES_TERMS)]
# Enough for a density: the power of two is good to 1e-7.
EXPONENT_TERMS = 9
# Bits of fraction in a log2, and the decibels that the last is worth, as a Factor.
LOGARITHM_BITS = 12
DECIBELS_PER_STEP = fixed("3.01029995664", Q_FACTOR - LOGARITHM_BITS)
# Turns: atan(2^-k). The last is 2e-8 turns.
CORDIC_STEPS = 24
CORDIC_ANGLES = [FULL_TURN // 8] + [_arctangent_of_inverse(1 << k) for k in range(1, CORDIC_STEPS)]


def to_beats(alu: Alu, duration: Nanos) -> Beats:
    return alu.mul(duration, BEATS_PER_NANO, Q_FACTOR)


def wrap(angle: Turns) -> Turns:
    """The same direction, from minus half a turn to just under half a turn."""
    return ((angle + FULL_TURN // 2) & (FULL_TURN - 1)) - FULL_TURN // 2


def _series(alu: Alu, x: Ratio, last: int, stride: int) -> Ratio:
    """Horner's rule on every `stride`-th inverse factorial, down from `last`."""
    total = INVERSE_FACTORIALS[last]
    for n in range(last - stride, -1, -stride):
        total = alu.mul_add(INVERSE_FACTORIALS[n], total, x, Q_RATIO)
    return total


def cos_sin(alu: Alu, angle: Turns) -> list[Ratio]:
    angle = wrap(angle)
    quarters = shift_down(angle, Q_TURNS - 2)
    x = alu.mul(angle - quarters * (FULL_TURN // 4), PI, Q_TURNS - 1)
    minus_square = -alu.mul(x, x, Q_RATIO)
    cos = _series(alu, minus_square, SERIES_TERMS - 1, 2)
    sin = alu.mul(x, _series(alu, minus_square, SERIES_TERMS - 2, 2), Q_RATIO)
    for _ in range(quarters & 3):
        cos, sin = -sin, cos
    return [cos, sin]


def turn_about_z(alu: Alu, turn: list[Ratio], a: list[int]) -> list[int]:
    """The components of `a` on axes turned about z, where `turn` is the cosine and sine."""
    cos, sin = turn
    x = alu.mul_pair(cos, a[0], sin, a[1], Q_RATIO)
    return [x, alu.mul_pair(cos, a[1], -sin, a[0], Q_RATIO), a[2]]


def arctangent(y: Ratio, x: Ratio) -> Turns:
    """The direction of (x, y) by CORDIC, which needs no multiplication."""
    x, y = x >> 2, y >> 2  # room for the rotations' gain of 1.65 on a diagonal
    angle = 0
    if x < 0:
        x, y, angle = -x, -y, FULL_TURN // 2
    for k in range(CORDIC_STEPS):
        if y < 0:
            x, y, angle = x - (y >> k), y + (x >> k), angle - CORDIC_ANGLES[k]
        else:
            x, y, angle = x + (y >> k), y - (x >> k), angle + CORDIC_ANGLES[k]
    return wrap(angle)


def power_of_two(alu: Alu, exponent: Factor) -> Factor:
    x = alu.mul(exponent & ((1 << Q_FACTOR) - 1), LN_2, Q_FACTOR)
    down = Q_RATIO - Q_FACTOR - (exponent >> Q_FACTOR)
    if down > Q_RATIO + 1:
        return 0
    power = _series(alu, x, EXPONENT_TERMS - 1, 1)
    return shift_down(power, down) if down >= 0 else alu.shift_up(power, min(-down, 2))


def exponential(alu: Alu, exponent: Factor) -> Factor:
    return power_of_two(alu, alu.mul(exponent, LOG2_E, Q_RATIO))


def decibels(value: int) -> Factor:
    """10 log10 of a whole number above 0, to 0.001. Each squaring gives one bit of its log2."""
    octaves = bit_length(value) - 1
    mantissa = value << 15 >> octaves
    for _ in range(LOGARITHM_BITS):
        mantissa = mantissa * mantissa >> 15
        octaves = 2 * octaves + (mantissa >> 16)
        mantissa >>= mantissa >> 16
    return octaves * DECIBELS_PER_STEP
