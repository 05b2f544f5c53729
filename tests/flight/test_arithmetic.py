import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight.arithmetic import elementary, wide
from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import FACTOR_ONE, FULL_TURN, RATIO_ONE, WORD_MAX, fixed

WORDS = st.integers(-WORD_MAX, WORD_MAX)
SHIFTS = st.integers(0, 63)


def _saturated(exact):
    return max(-WORD_MAX, min(exact, WORD_MAX)), abs(exact) > WORD_MAX


@given(WORDS, WORDS, SHIFTS)
def test_a_product_is_rounded_to_the_nearest_or_saturates_and_says_so(a, b, shift):
    alu, nearest = Alu(), math.floor(Fraction(a * b, 2**shift) + Fraction(1, 2))
    assert (alu.mul(a, b, shift), alu.overflow) == _saturated(nearest)


@given(WORDS, WORDS.filter(bool), SHIFTS)
def test_a_quotient_is_cut_toward_zero_or_saturates(a, b, shift):
    alu = Alu()
    assert (alu.div(a, b, shift), alu.overflow) == _saturated(math.trunc(Fraction(a << shift, b)))


def test_the_flag_outlasts_the_operation_that_raised_it():
    alu = Alu()
    assert alu.div(-1, 0, 0) == -WORD_MAX
    assert alu.add(1, 2) == 3
    assert alu.overflow


@given(st.integers(0, 2**126))
def test_root_and_bit_length_match_the_standard_library(value):
    assert wide.floor_root(value) == math.isqrt(value)
    assert wide.bit_length(value) == value.bit_length()


@given(st.lists(st.integers(-(2**60), 2**60), min_size=1, max_size=19).filter(any))
def test_a_vector_of_any_size_keeps_its_direction(vector):
    length, direction = Alu().unit(vector)
    exact = math.hypot(*vector)
    assert length == pytest.approx(exact, rel=1e-15, abs=0.5)
    assert np.divide(direction, RATIO_ONE) == pytest.approx(np.divide(vector, exact), abs=1e-15)


@given(WORDS)
def test_cosine_and_sine_are_good_to_1e_13_at_any_angle(angle):
    radians = 2 * math.pi * (angle % FULL_TURN) / FULL_TURN
    found = np.divide(elementary.cos_sin(Alu(), angle), RATIO_ONE)
    assert found == pytest.approx([math.cos(radians), math.sin(radians)], abs=1e-13)


@given(st.floats(-math.pi, math.pi), st.floats(1e-6, 3.9))
def test_arctangent_is_good_to_3e_8_turns(radians, size):
    y, x = (round(size * part(radians) * RATIO_ONE) for part in (math.sin, math.cos))
    error = elementary.arctangent(y, x) / FULL_TURN - radians / (2 * math.pi)
    assert abs(math.remainder(error, 1)) < 3e-8


@given(st.floats(-60, 14))
def test_the_power_of_two_is_good_to_1e_7(exponent):
    found = elementary.power_of_two(Alu(), round(exponent * FACTOR_ONE)) / FACTOR_ONE
    assert found == pytest.approx(2**exponent, rel=1e-7, abs=2**-48)


@pytest.mark.parametrize("decimal", ["1", "-0.01", "4.7e-4", "2.5e11", "350.89198226"])
def test_a_constant_is_the_nearest_word(decimal):
    assert fixed(decimal, 40, 3, 7) == round(Fraction(decimal) * 2**40 * 3 / 7)
