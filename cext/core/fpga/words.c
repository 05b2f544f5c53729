#include "fpga/words.h"

void en_registers_limit(en_registers *out, const en_registers *given)
{
    out->mode = en_clamp(given->mode, EN_MODE_CARRIER, EN_MODE_SUPPRESSED);
    out->decimation = en_clamp(given->decimation, 1, EN_DECIMATION_MAX);
    out->adc_scale = en_clamp(given->adc_scale, 0, 1 << EN_Q_SHARE);
    out->cic_scale = en_clamp(given->cic_scale, 0, EN_SHARE_MAX);
    out->gain = en_clamp(given->gain, EN_GAIN_MIN, EN_GAIN_MAX);
    out->agc_bits =
        given->agc_bits ? en_clamp(given->agc_bits, EN_AGC_BITS_MIN, EN_AGC_BITS_MAX) : 0;
    out->level = en_clamp(given->level, 1, EN_SAMPLE_MAX);
    out->arm_gain = en_clamp(given->arm_gain, EN_ARM_GAIN_MIN, EN_ARM_GAIN_MAX);
    out->dump_samples = en_clamp(given->dump_samples, 1, EN_DUMP_SAMPLES_MAX);
    out->proportional = en_clamp(given->proportional, 0, EN_NCO_WORD_MAX);
    out->integral = en_clamp(given->integral, 0, EN_NCO_WORD_MAX);
    out->sweep_span = en_clamp(given->sweep_span, 0, 2 * EN_NCO_WORD_MAX);
    out->sweep_step = en_clamp(given->sweep_step, 0, EN_NCO_WORD_MAX >> 2);
    out->dwell_bits = en_clamp(given->dwell_bits, EN_DWELL_BITS_MIN, EN_DWELL_BITS_MAX);
    out->search_slope = en_clamp(given->search_slope, 0, EN_SHARE_MAX);
    out->lock_sigma = en_clamp(given->lock_sigma, 0, EN_SHARE_MAX);
    out->skew_sigma = en_clamp(given->skew_sigma, 0, 1 << EN_Q_SHARE);
    out->density = en_clamp(given->density, -EN_DENSITY_MAX, EN_DENSITY_MAX);
}

en_nco_word en_wrapped_sum(en_nco_word a, en_nco_word b)
{
    return (en_nco_word)((uint64_t)a + (uint64_t)b);
}

int16_t en_size_of(int16_t value)
{
    return (int16_t)(value < 0 ? -value : value);
}

int64_t en_nearest(int64_t value, int bits)
{
    return (value + (INT64_C(1) << (bits - 1))) >> bits;
}
