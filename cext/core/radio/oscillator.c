#include "radio/oscillator.h"

void en_ramp_init(en_ramp *ramp, en_cycles phase, en_factor frequency, en_factor rate)
{
    ramp->phase = phase;
    ramp->frequency = frequency;
    ramp->rate = rate;
    ramp->jerk = 0;
}

void en_ramp_advance(en_alu *alu, en_ramp *ramp)
{
    const en_factor mean = en_add(alu, ramp->frequency, ramp->rate >> 1);
    ramp->phase = en_add(alu, ramp->phase, en_shift_down(mean, EN_Q_FACTOR - EN_Q_CYCLES));
    ramp->frequency = en_add(alu, ramp->frequency, ramp->rate);
    ramp->rate = en_add(alu, ramp->rate, ramp->jerk);
}

void en_ramp_moved(en_alu *alu, en_ramp *out, const en_ramp *ramp, en_cycles dumps)
{
    const en_factor rise = en_mul(alu, ramp->jerk, dumps, EN_Q_CYCLES);
    const en_factor mean_rate = en_add(alu, ramp->rate, rise >> 1);
    const en_factor mean =
        en_mul_add(alu, ramp->frequency, en_add(alu, ramp->rate, en_div(alu, rise, 3, 0)), dumps,
                   EN_Q_CYCLES + 1);
    out->phase = en_mul_add(alu, ramp->phase, mean, dumps, EN_Q_FACTOR);
    out->frequency = en_mul_add(alu, ramp->frequency, mean_rate, dumps, EN_Q_CYCLES);
    out->rate = en_add(alu, ramp->rate, rise);
    out->jerk = ramp->jerk;
}

static int32_t nearest_whole(int32_t value, int bits)
{
    return (value + (1 << (bits - 1))) >> bits;
}

void en_phasor(int32_t out[2], en_cycles angle)
{
    const int below = EN_Q_CYCLES - EN_TABLE_BITS;
    const int32_t fraction = (int32_t)(angle & EN_CYCLE_MASK),
                  nearest = nearest_whole(fraction, below);
    /* 20 bits of fraction */
    const int32_t radians = (fraction - (nearest << below)) * EN_RADIANS_PER_CYCLE >> 16;
    const int32_t cosine = EN_COSINES[nearest & (EN_TABLE_SIZE - 1)];
    const int32_t sine = EN_COSINES[(nearest + 3 * EN_TABLE_SIZE / 4) & (EN_TABLE_SIZE - 1)];
    out[0] = cosine - nearest_whole(sine * radians, 20);
    out[1] = sine + nearest_whole(cosine * radians, 20);
}

void en_derotate(int32_t out[2], int16_t i, int16_t q, en_cycles angle)
{
    int32_t turn[2];
    en_phasor(turn, angle);
    out[0] = nearest_whole(i * turn[0] + q * turn[1], EN_Q_TABLE - EN_Q_DEROTATED);
    out[1] = nearest_whole(q * turn[0] - i * turn[1], EN_Q_TABLE - EN_Q_DEROTATED);
}
