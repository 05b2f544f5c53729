/* Sine, arctangent, the power of two and the logarithm, and the conversion of time to beats. */
#ifndef EN_ELEMENTARY_H
#define EN_ELEMENTARY_H

#include "arithmetic/alu.h"

en_beats en_to_beats(en_alu *alu, en_nanos duration);
/* The same direction, from minus half a turn to just under half a turn. */
en_turns en_wrap(en_turns angle);
void en_cos_sin(en_alu *alu, en_ratio out[2], en_turns angle);
/* The components of a on axes turned about z, where turn is the cosine and sine. */
void en_turn_about_z(en_alu *alu, en_word out[3], const en_ratio turn[2], const en_word a[3]);
/* The direction of (x, y) by CORDIC, which needs no multiplication. */
en_turns en_arctangent(en_ratio y, en_ratio x);
en_factor en_power_of_two(en_alu *alu, en_factor exponent);
en_factor en_exponential(en_alu *alu, en_factor exponent);
/* 10 log10 of a whole number above 0, to 0.001. Each squaring gives one bit of its log2. */
en_factor en_decibels(en_word value);

#endif
