/* Saturating operations on words and on vectors of them.
 *
 * Each forms its exact result, rounds once and saturates at ±EN_WORD_MAX. A shift is 0 to 63.
 * A vector's `out` may be one of its inputs, except where noted. */
#ifndef EN_ALU_H
#define EN_ALU_H

#include "arithmetic/formats.h"

typedef struct {
    bool overflow; /* whether any result has saturated */
} en_alu;

en_word en_abs(en_word value);
en_word en_min(en_word a, en_word b);
en_word en_max(en_word a, en_word b);
en_word en_clamp(en_word value, en_word low, en_word high);
/* Drop bits of fraction, to the nearest; a tie goes up. */
en_word en_shift_down(en_word value, int bits);
void en_copy(en_word *out, const en_word *a, int size);
void en_clear(en_word *out, int size);

en_word en_add(en_alu *alu, en_word a, en_word b);
en_word en_sub(en_alu *alu, en_word a, en_word b);
en_word en_shift_up(en_alu *alu, en_word a, int bits);
/* a b / 2^shift */
en_word en_mul(en_alu *alu, en_word a, en_word b, int shift);
/* sum + a b / 2^shift */
en_word en_mul_add(en_alu *alu, en_word sum, en_word a, en_word b, int shift);
/* (a b + c d) / 2^shift */
en_word en_mul_pair(en_alu *alu, en_word a, en_word b, en_word c, en_word d, int shift);
/* a 2^shift / b, toward zero. Division by zero saturates. */
en_word en_div(en_alu *alu, en_word a, en_word b, int shift);
/* The root of a 2^shift, rounded down. A negative a gives 0 and counts as overflow. */
en_word en_sqrt(en_alu *alu, en_word a, int shift);

en_word en_dot(en_alu *alu, const en_word *a, const en_word *b, int size, int shift);
void en_sum(en_alu *alu, en_word *out, const en_word *a, const en_word *b, int size);
void en_difference(en_alu *alu, en_word *out, const en_word *a, const en_word *b, int size);
void en_scaled(en_alu *alu, en_word *out, const en_word *a, int size, en_word by, int shift);
void en_add_scaled(en_alu *alu, en_word *out, const en_word *sum, const en_word *a, int size,
                   en_word by, int shift);
/* The length of at most 63 components, in their own format. */
en_word en_norm(en_alu *alu, const en_word *a, int size);
/* The same of two. */
en_word en_hypot(en_alu *alu, en_word a, en_word b);
/* Returns the length. A zero vector has a zero direction. */
en_word en_unit(en_alu *alu, en_ratio *direction, const en_word *a, int size);

/* In these three, `out` must not be an input. */
void en_cross(en_alu *alu, en_word out[3], const en_word a[3], const en_word b[3], int shift);
/* The components of a along three axes, which are the rows of a flat 3×3 matrix. */
void en_onto(en_alu *alu, en_word out[3], const en_ratio axes[9], const en_word a[3]);
/* The inverse of en_onto. */
void en_back_from(en_alu *alu, en_word out[3], const en_ratio axes[9], const en_word a[3]);

#endif
