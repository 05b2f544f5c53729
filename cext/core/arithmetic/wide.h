/* 128-bit integers. All is exact, so a port may replace any of it and keep the same bytes. */
#ifndef EN_WIDE_H
#define EN_WIDE_H

#include "arithmetic/formats.h"

/* Two's complement. */
typedef struct {
    uint64_t low, high;
} en_wide;

en_wide en_wide_product(int64_t a, int64_t b);
/* Modulo 2^128. */
en_wide en_wide_sum(en_wide a, en_wide b);
/* a 2^bits, for 0 to 63 bits. */
en_wide en_wide_shifted(int64_t a, int bits);
/* Unsigned and rounded down. Needs dividend.high < divisor <= 2^63. */
uint64_t en_wide_quotient(en_wide dividend, uint64_t divisor);
int en_bit_length(uint64_t value);
/* Needs 0 <= value < 2^126. */
int64_t en_floor_root(en_wide value);

#endif
