"""Each arithmetic function in C against the reference, results and overflow flag alike."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight.arithmetic import alu as reference
from flight.arithmetic import elementary, wide
from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import WORD_MAX
from tests.equivalence.bridge import draws, struct, words

SCALARS = {"add": 2, "sub": 2, "shift_up": 1, "mul": 2, "mul_add": 3, "mul_pair": 4, "div": 2}


@pytest.mark.parametrize(("name", "operands"), [*SCALARS.items(), ("sqrt", 1)])
def test_scalar_operations_agree(c, name, operands):
    flags = set()
    for draw in draws(5000):
        shift = [] if name in ("add", "sub") else [draw.word(0, 63)]
        arguments, ours, theirs = draw.words(operands) + shift, Alu(), struct("en_alu")
        result = getattr(c, "en_" + name)(theirs, *arguments)
        assert (result, theirs.overflow) == (getattr(ours, name)(*arguments), ours.overflow)
        flags.add(ours.overflow)
    assert flags == {False, True}


def test_rounding_and_clamping_agree(c):
    for draw in draws(5000):
        value, bits, (low, high) = draw.word(), draw.word(0, 63), sorted(draw.words(2))
        assert c.en_shift_down(value, bits) == reference.shift_down(value, bits)
        assert c.en_clamp(value, low, high) == reference.clamp(value, low, high)
        assert c.en_bit_length(abs(value)) == wide.bit_length(abs(value))


@settings(max_examples=500)
@given(root=st.integers(0, WORD_MAX), offset=st.integers(-2, 2))
def test_roots_agree_beside_every_square(c, root, offset):
    value = max(root * root + offset, 0)
    assert c.en_floor_root([value % 2**64, value >> 64]) == wide.floor_root(value)


def test_roots_of_one_word_agree_with_the_standard_library_at_every_scale(c):
    for draw in draws(20_000):
        root = draw.word(0, 2**32 - 1)
        for value in (max(root * root - 1, 0), root * root, root * (root + 2)):
            assert c.en_floor_root([value, 0]) == math.isqrt(value)


@pytest.mark.parametrize("shift", [0, 1, 2, 32, 62, 63])
def test_results_saturate_only_past_the_last_word(c, shift):
    half = 1 << shift >> 1
    for sign, short, part in itertools.product((-1, 1), (0, 1), (-1, 0, 1)):
        for total, product in itertools.product((WORD_MAX - short, 0), (half + part, WORD_MAX)):
            for by in (-2, -1, 1, 2):
                exact = sign * total + (product * by + half >> shift)
                alu = struct("en_alu")
                result = c.en_mul_add(alu, sign * total, product, by, shift)
                assert result == max(-WORD_MAX, min(exact, WORD_MAX))
                assert alu.overflow == (abs(exact) > WORD_MAX)


def _edges(*places):
    """Words at and beside these powers of two, of either sign."""
    sizes = {min((1 << bits) + offset, WORD_MAX) for bits in places for offset in (-1, 0, 1)}
    return sorted(sizes | {-size for size in sizes})


def test_sums_agree_where_a_half_word_carries_or_the_word_wraps(c):
    for a, b in itertools.product(_edges(0, 31, 32, 62, 63), repeat=2):
        for name in ("add", "sub"):
            ours, theirs = Alu(), struct("en_alu")
            result = getattr(c, "en_" + name)(theirs, a, b)
            assert (result, theirs.overflow) == (getattr(ours, name)(a, b), ours.overflow)


@pytest.mark.parametrize("shift", [31, 32, 33, 34, 48, 62, 63])
def test_rounding_by_half_words_agrees_at_every_carry_and_at_both_ends_of_the_range(c, shift):
    """The product is `whole` × 2^shift + `rest`. The top half word is all ones from 2^63 - 2^32."""
    top, half = 2**63 - 2**32, 1 << shift - 1
    wholes = [*_edges(0, 31, 32, 62, 63), top - 1, top, -top, -top - 1]
    rests = [sign * (half + offset) for sign in (-1, 1) for offset in (-1, 0, 1)] + [0, WORD_MAX]
    for whole, rest, by in itertools.product(wholes, rests, (half, min(2 * half, WORD_MAX))):
        total = rest if whole % 2 else -whole
        for name, *arguments in (("mul_pair", whole, by, rest, 1), ("mul_add", total, whole, by)):
            ours, theirs = Alu(), struct("en_alu")
            result = getattr(c, "en_" + name)(theirs, *arguments, shift)
            assert result == getattr(ours, name)(*arguments, shift)
            assert theirs.overflow == ours.overflow


def test_roots_agree_with_the_standard_library_where_the_two_half_words_meet(c):
    tops = [root * root + rest for root in (0, 1, 2, 2**15, 2**16 - 1) for rest in (0, 1, 2 * root)]
    for top, low, up in itertools.product(
        tops, (0, 1, 2**31, 2**32 - 1), (0, 1, 2, 31, 32, 61, 62)
    ):
        value = (top << 32 | low) << up
        assert c.en_floor_root([value % 2**64, value >> 64]) == math.isqrt(value)


def _vector_calls(draw):
    """Each name, with its arguments for the reference and for C, and the size of its result."""
    size, shift, by = draw.randint(1, 32), draw.word(0, 63), draw.word()
    a, b, u, v, axes = (draw.words(n) for n in (size, size, 3, 3, 9))
    yield "sum", (a, b), (a, b, size), size
    yield "difference", (a, b), (a, b, size), size
    yield "scaled", (a, by, shift), (a, size, by, shift), size
    yield "add_scaled", (a, b, by, shift), (a, b, size, by, shift), size
    yield "cross", (u, v, shift), (u, v, shift), 3
    yield "onto", (axes, u), (axes, u), 3
    yield "back_from", (axes, u), (axes, u), 3


def test_vector_operations_agree(c):
    for draw in draws(1500):
        for name, arguments, c_arguments, size in _vector_calls(draw):
            ours, theirs, out = Alu(), struct("en_alu"), words(size)
            getattr(c, "en_" + name)(theirs, out, *c_arguments)
            assert (list(out), theirs.overflow) == (getattr(ours, name)(*arguments), ours.overflow)


def test_dot_products_agree_when_the_sum_passes_128_bits(c):
    for draw in draws(3000):
        size, shift, ours, theirs = draw.randint(1, 49), draw.word(0, 63), Alu(), struct("en_alu")
        a, b = draw.words(size), draw.words(size)
        assert c.en_dot(theirs, a, b, size, shift) == ours.dot(a, b, shift)
        assert theirs.overflow == ours.overflow


def test_lengths_and_directions_agree(c):
    for draw in draws(3000):
        size, ours, theirs = draw.word(1, 32), Alu(), struct("en_alu")
        a, direction = draw.words(size), words(size)
        assert c.en_norm(theirs, a, size) == ours.norm(a)
        assert c.en_hypot(theirs, a[0], a[-1]) == ours.norm([a[0], a[-1]])
        assert (c.en_unit(theirs, direction, a, size), list(direction)) == ours.unit(a)
        assert theirs.overflow == ours.overflow


def test_elementary_functions_agree(c):
    for draw in draws(3000):
        (x, y), a, ours, theirs = draw.words(2), draw.words(3), Alu(), struct("en_alu")
        turn, turned = words(2), words(3)
        c.en_cos_sin(theirs, turn, x)
        c.en_turn_about_z(theirs, turned, turn, a)
        assert list(turn) == elementary.cos_sin(ours, x)
        assert list(turned) == elementary.turn_about_z(ours, list(turn), a)
        assert c.en_wrap(x) == elementary.wrap(x)
        assert c.en_arctangent(y, x) == elementary.arctangent(y, x)
        assert c.en_to_beats(theirs, x) == elementary.to_beats(ours, x)
        assert c.en_power_of_two(theirs, y) == elementary.power_of_two(ours, y)
        assert theirs.overflow == ours.overflow
