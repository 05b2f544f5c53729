"""Saturating operations on words and on vectors of them.

Each forms its exact result, rounds once and saturates at ±WORD_MAX. A `shift` is 0 to 63.
"""

from flight.arithmetic.formats import Q_RATIO, WORD_MAX, Ratio
from flight.arithmetic.wide import bit_length, floor_root

# A norm first shifts its largest component to this many bits, so a short vector keeps its
# direction and 63 squares still sum inside 126 bits.
NORM_BITS = 60


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def shift_down(value: int, bits: int) -> int:
    """Drop `bits` of fraction, to the nearest; a tie goes up."""
    return (value + (1 << bits >> 1)) >> bits


class Alu:
    """Remembers whether any result has saturated."""

    def __init__(self) -> None:
        self.overflow = False

    def _saturate(self, value: int) -> int:
        if -WORD_MAX <= value <= WORD_MAX:
            return value
        self.overflow = True
        return WORD_MAX if value > 0 else -WORD_MAX

    def _saturate_all(self, values: list[int]) -> list[int]:
        if min(values) >= -WORD_MAX and max(values) <= WORD_MAX:
            return values
        return [self._saturate(value) for value in values]

    def add(self, a: int, b: int) -> int:
        return self._saturate(a + b)

    def sub(self, a: int, b: int) -> int:
        return self._saturate(a - b)

    def shift_up(self, a: int, bits: int) -> int:
        return self._saturate(a << bits)

    def mul(self, a: int, b: int, shift: int) -> int:
        """a b / 2^shift."""
        return self._saturate((a * b + (1 << shift >> 1)) >> shift)

    def mul_add(self, sum_: int, a: int, b: int, shift: int) -> int:
        """sum + a b / 2^shift."""
        return self._saturate(sum_ + ((a * b + (1 << shift >> 1)) >> shift))

    def mul_pair(self, a: int, b: int, c: int, d: int, shift: int) -> int:
        """(a b + c d) / 2^shift."""
        return self._saturate((a * b + c * d + (1 << shift >> 1)) >> shift)

    def div(self, a: int, b: int, shift: int) -> int:
        """a 2^shift / b, toward zero. Division by zero saturates."""
        size = (abs(a) << shift) // abs(b) if b else WORD_MAX + 1
        return self._saturate(-size if (a < 0) != (b < 0) else size)

    def sqrt(self, a: int, shift: int) -> int:
        """The root of a 2^shift, rounded down. A negative `a` gives 0 and counts as overflow."""
        if a < 0:
            self.overflow = True
            return 0
        return floor_root(a << shift)

    def dot(self, a: list[int], b: list[int], shift: int) -> int:
        """Over the length of `a`."""
        total = 1 << shift >> 1
        for x, y in zip(a, b):
            total += x * y
        return self._saturate(total >> shift)

    def sum(self, a: list[int], b: list[int]) -> list[int]:
        return self._saturate_all([x + y for x, y in zip(a, b)])

    def difference(self, a: list[int], b: list[int]) -> list[int]:
        return self._saturate_all([x - y for x, y in zip(a, b)])

    def scaled(self, a: list[int], by: int, shift: int) -> list[int]:
        half = 1 << shift >> 1
        return self._saturate_all([(x * by + half) >> shift for x in a])

    def add_scaled(self, sum_: list[int], a: list[int], by: int, shift: int) -> list[int]:
        half = 1 << shift >> 1
        return self._saturate_all([s + ((x * by + half) >> shift) for s, x in zip(sum_, a)])

    def cross(self, a: list[int], b: list[int], shift: int) -> list[int]:
        return [self.mul_pair(a[i - 2], b[i - 1], -a[i - 1], b[i - 2], shift) for i in range(3)]

    def onto(self, axes: list[Ratio], a: list[int]) -> list[int]:
        """The components of `a` along three axes, which are the rows of a flat 3×3 matrix."""
        return [self.dot(axes[i : i + 3], a, Q_RATIO) for i in (0, 3, 6)]

    def back_from(self, axes: list[Ratio], a: list[int]) -> list[int]:
        """The inverse of `onto`."""
        return [self.dot([axes[i], axes[i + 3], axes[i + 6]], a, Q_RATIO) for i in range(3)]

    def norm(self, a: list[int]) -> int:
        """The length of at most 63 components, in their own format."""
        return self._measure(a)[0]

    def unit(self, a: list[int]) -> tuple[int, list[Ratio]]:
        """Length and direction. A zero vector has a zero direction."""
        length, shifted, root = self._measure(a)
        if root == 0:
            return 0, shifted
        inverse = self.div(1 << NORM_BITS, root, NORM_BITS)
        return length, self.scaled(shifted, inverse, 2 * NORM_BITS - Q_RATIO)

    def _measure(self, a: list[int]) -> tuple[int, list[int], int]:
        """The length; then the vector and its length after the normalising shift."""
        up = NORM_BITS - bit_length(max(max(a), -min(a)))
        shifted = [x << up for x in a] if up >= 0 else [x >> -up for x in a]
        root = floor_root(sum([x * x for x in shifted]))
        return shift_down(root, up) if up >= 0 else self.shift_up(root, -up), shifted, root
