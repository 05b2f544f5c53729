#include "measurements/weighting.h"

static en_cycles looked_up(en_alu *alu, const int32_t *table, en_level cn0)
{
    const en_level level = en_clamp(cn0, 0, (EN_TABLE_TOP_DBHZ << EN_Q_LEVEL) - 1);
    const en_word row = level >> EN_Q_LEVEL, fraction = level & ((1 << EN_Q_LEVEL) - 1);
    return en_mul_add(alu, table[row], table[row + 1] - table[row], fraction, EN_Q_LEVEL);
}

en_sigma en_count_sigma(en_alu *alu, const en_radio_message *radio, en_level cn0, en_level tsys)
{
    const en_cycles jitter = looked_up(alu, EN_JITTERS, cn0);
    const en_sigma one_leg =
        en_mul(alu, jitter, radio->cycle, EN_Q_RATIO + EN_Q_CYCLES - EN_Q_SIGMA);
    const en_word both_legs =
        en_sqrt(alu, en_div(alu, tsys + radio->orbiter_tsys, tsys, EN_Q_CYCLES), EN_Q_CYCLES);
    const en_sigma parts[2] = {en_mul(alu, one_leg, both_legs, EN_Q_CYCLES), radio->noise_floor};
    return en_norm(alu, parts, 2);
}

en_cycles en_count_bias(en_alu *alu, const en_radio_message *radio, en_level cn0)
{
    return en_mul_add(alu, looked_up(alu, EN_BIASES, cn0), radio->bias, cn0 - EN_BIAS_REFERENCE,
                      EN_Q_LEVEL);
}
