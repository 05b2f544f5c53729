#include "fpga/agc.h"

void en_agc_init(en_agc *agc, const en_registers *registers)
{
    en_alu alu = {false};
    agc->gain = registers->gain;
    agc->weight = en_div(&alu, 1, registers->level, EN_Q_AGC_ERROR - EN_TICK_BITS - 2);
    agc->total = agc->clipped = agc->error = agc->filtered = 0;
}

void en_agc_add(en_agc *agc, const en_run *arms)
{
    uint32_t total = 0;
    for (int k = 0; k < arms->size; k++) {
        const int16_t i = en_size_of(arms->i[k]), q = en_size_of(arms->q[k]);
        const int16_t larger = i > q ? i : q;
        total += (uint16_t)(3 * larger + i + q); /* under 5 × 10,136, so vectors can be narrow */
    }
    agc->total += total;
}

void en_agc_tick(en_agc *agc, const en_registers *registers, int64_t clipped)
{
    const int64_t one = INT64_C(1) << EN_Q_AGC_ERROR;
    const int bits = (int)registers->agc_bits - EN_TICK_BITS;
    const int64_t penalty = (clipped - agc->clipped)
                            << (EN_Q_AGC_ERROR - EN_TICK_BITS + EN_CLIP_WEIGHT_BITS);
    const int64_t error = en_max(one - agc->total * agc->weight - penalty, -EN_AGC_ATTACK * one);
    /* Eq. 3.28, where G2 is a power of two and G1 is 1 - 2 G2. */
    agc->filtered += (error + agc->error - 2 * agc->filtered) >> (bits - EN_AGC_FILTER_BITS + 1);
    const en_gain change =
        en_nearest(agc->gain * (agc->filtered >> (EN_Q_AGC_ERROR - EN_Q_SHARE)), EN_Q_SHARE + bits);
    agc->gain = en_clamp(agc->gain + change, EN_GAIN_MIN, EN_GAIN_MAX);
    agc->total = 0;
    agc->clipped = clipped;
    agc->error = error;
}
