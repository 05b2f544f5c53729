#include "fpga/front_end.h"

void en_front_end_init(en_front_end *front)
{
    front->clipped = 0;
    front->quarter = front->filled = 0;
    front->sums[0] = front->sums[1] = 0;
}

static inline bool is_beyond(int64_t value, int64_t most)
{
    return (uint64_t)(value + most) > (uint64_t)(2 * most);
}

static inline void fitted(en_front_end *front, en_run *out, int k, int64_t i, int64_t q)
{
    if (is_beyond(i, EN_SAMPLE_MAX) || is_beyond(q, EN_SAMPLE_MAX)) {
        front->clipped++;
        i = en_clamp(i, -EN_SAMPLE_MAX, EN_SAMPLE_MAX);
        q = en_clamp(q, -EN_SAMPLE_MAX, EN_SAMPLE_MAX);
    }
    out->i[k] = (int16_t)i;
    out->q[k] = (int16_t)q;
}

void en_front_end_scale(en_front_end *front, en_run *out, const int16_t *samples, int size,
                        en_gain gain)
{
    gain |= 1;
    for (int k = 0; k < size; k++)
        fitted(front, out, k, en_nearest(samples[2 * k] * gain, EN_Q_GAIN),
               en_nearest(samples[2 * k + 1] * gain, EN_Q_GAIN));
    out->size = size;
}

void en_front_end_decimate(en_front_end *front, en_run *out, const int16_t *samples, int size,
                           en_gain gain, const en_registers *registers)
{
    const en_share scale = registers->cic_scale | 1;
    const int decimation = (int)registers->decimation;
    int quarter = front->quarter, filled = front->filled, made = 0;
    int32_t i = front->sums[0], q = front->sums[1];
    gain = gain * registers->adc_scale >> EN_Q_SHARE | 1;
    for (int k = 0; k < size; k++) {
        int64_t code = en_nearest(samples[k] * gain, EN_Q_GAIN);
        if (is_beyond(code, EN_ADC_MAX)) {
            front->clipped++;
            code = en_clamp(code, -EN_ADC_MAX, EN_ADC_MAX);
        }
        const int32_t mixed = (int32_t)(quarter & 2 ? -code : code);
        i += quarter & 1 ? 0 : mixed;
        q += quarter & 1 ? mixed : 0;
        quarter = (quarter + 1) & 3;
        if (++filled == decimation) {
            fitted(front, out, made++, en_nearest(i * scale, EN_Q_SHARE),
                   en_nearest(q * scale, EN_Q_SHARE));
            filled = i = q = 0;
        }
    }
    front->quarter = quarter;
    front->filled = filled;
    front->sums[0] = i;
    front->sums[1] = q;
    out->size = made;
}
