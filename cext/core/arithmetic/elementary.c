#include "arithmetic/elementary.h"

#include "arithmetic/wide.h"

en_beats en_to_beats(en_alu *alu, en_nanos duration)
{
    return en_mul(alu, duration, EN_BEATS_PER_NANO, EN_Q_FACTOR);
}

en_turns en_wrap(en_turns angle)
{
    return (((angle & (EN_FULL_TURN - 1)) + EN_FULL_TURN / 2) & (EN_FULL_TURN - 1)) -
           EN_FULL_TURN / 2;
}

/* Horner's rule on every stride-th inverse factorial, down from the last. */
static en_ratio series(en_alu *alu, en_ratio x, int last, int stride)
{
    en_ratio total = EN_INVERSE_FACTORIALS[last];
    for (int n = last - stride; n >= 0; n -= stride)
        total = en_mul_add(alu, EN_INVERSE_FACTORIALS[n], total, x, EN_Q_RATIO);
    return total;
}

void en_cos_sin(en_alu *alu, en_ratio out[2], en_turns angle)
{
    angle = en_wrap(angle);
    const en_word quarters = en_shift_down(angle, EN_Q_TURNS - 2);
    const en_ratio x = en_mul(alu, angle - quarters * (EN_FULL_TURN / 4), EN_PI, EN_Q_TURNS - 1);
    const en_ratio minus_square = -en_mul(alu, x, x, EN_Q_RATIO);
    out[0] = series(alu, minus_square, EN_SERIES_TERMS - 1, 2);
    out[1] = en_mul(alu, x, series(alu, minus_square, EN_SERIES_TERMS - 2, 2), EN_Q_RATIO);
    for (int k = 0; k < (quarters & 3); k++) {
        const en_ratio cosine = out[0];
        out[0] = -out[1];
        out[1] = cosine;
    }
}

void en_turn_about_z(en_alu *alu, en_word out[3], const en_ratio turn[2], const en_word a[3])
{
    const en_word x = en_mul_pair(alu, turn[0], a[0], turn[1], a[1], EN_Q_RATIO);
    out[1] = en_mul_pair(alu, turn[0], a[1], -turn[1], a[0], EN_Q_RATIO);
    out[0] = x;
    out[2] = a[2];
}

en_turns en_arctangent(en_ratio y, en_ratio x)
{
    en_turns angle = 0;
    x >>= 2; /* room for the rotations' gain of 1.65 on a diagonal */
    y >>= 2;
    if (x < 0) {
        x = -x;
        y = -y;
        angle = EN_FULL_TURN / 2;
    }
    for (int k = 0; k < EN_CORDIC_STEPS; k++) {
        const en_ratio small_x = x >> k, small_y = y >> k;
        const bool below = y < 0;
        x += below ? -small_y : small_y;
        y += below ? small_x : -small_x;
        angle += below ? -EN_CORDIC_ANGLES[k] : EN_CORDIC_ANGLES[k];
    }
    return en_wrap(angle);
}

en_factor en_power_of_two(en_alu *alu, en_factor exponent)
{
    const en_ratio x = en_mul(alu, exponent & (EN_FACTOR_ONE - 1), EN_LN_2, EN_Q_FACTOR);
    const int down = EN_Q_RATIO - EN_Q_FACTOR - (int)(exponent >> EN_Q_FACTOR);
    if (down > EN_Q_RATIO + 1)
        return 0;
    const en_ratio power = series(alu, x, EN_EXPONENT_TERMS - 1, 1);
    return down >= 0 ? en_shift_down(power, down) : en_shift_up(alu, power, (int)en_min(-down, 2));
}

en_factor en_exponential(en_alu *alu, en_factor exponent)
{
    return en_power_of_two(alu, en_mul(alu, exponent, EN_LOG2_E, EN_Q_RATIO));
}

en_factor en_decibels(en_word value)
{
    const int whole = en_bit_length((uint64_t)value) - 1;
    uint32_t mantissa = (uint32_t)((uint64_t)value << (63 - whole) >> 48);
    int64_t octaves = whole;
    for (int k = 0; k < EN_LOGARITHM_BITS; k++) {
        mantissa = mantissa * mantissa >> 15;
        octaves = 2 * octaves + (mantissa >> 16);
        mantissa >>= mantissa >> 16;
    }
    return octaves * EN_DECIBELS_PER_STEP;
}
