#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "samples.h"

#define TAU 6.283185307179586
/* Within a batch the tone is a table times one number, so no sample waits for the last. */
#define BATCH 64

/* SplitMix64, as Steele, Lea and Flood published it. */
static uint64_t next_bits(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static void modulate(sim_sampler *s, float *re, float *im, int size)
{
    for (int k = 0; k < size; k++) {
        for (s->chip_phase += s->chip_step; s->chip_phase >= 1; s->chip_phase -= 1) {
            s->half = !s->half;
            if (!s->half)
                s->bit = s->idle ? s->manchester || !s->bit : (int)(next_bits(&s->data_state) & 1);
        }
        const double data = s->bit != (s->manchester && s->half) ? 1 : -1;
        const float a = (float)(s->plain + data * s->keyed[0]), b = (float)(data * s->keyed[1]);
        const float turned = re[k] * a - im[k] * b;
        im[k] = re[k] * b + im[k] * a;
        re[k] = turned;
    }
}

/* Adding and taking away 1.5 × 2^23 rounds a float to a whole number, without a call. */
static int16_t quantised(float value)
{
    const int32_t whole = (int32_t)((value + 12582912.0f) - 12582912.0f);
    return (int16_t)(whole > 32767 ? 32767 : whole < -32767 ? -32767 : whole);
}

static int16_t *emit(sim_sampler *s, const float *re, const float *im, int size, bool real,
                     int16_t *out)
{
    float noise[2 * BATCH];
    for (int k = 0; k < (real ? size : 2 * size); k += 4) {
        const uint64_t bits = next_bits(&s->noise_state);
        for (int j = 0; j < 4; j++)
            noise[k + j] = s->noise[bits >> 16 * j & 0xFFFF];
    }
    if (real) {
        for (int k = 0; k < size; k++)
            out[k] = quantised(re[k] + noise[k]);
        return out + size;
    }
    for (int k = 0; k < size; k++) {
        out[2 * k] = quantised(re[k] + noise[2 * k]);
        out[2 * k + 1] = quantised(im[k] + noise[2 * k + 1]);
    }
    return out + 2 * size;
}

static void turn_by(double z[2], const double by[2])
{
    const double re = z[0] * by[0] - z[1] * by[1];
    z[1] = z[0] * by[1] + z[1] * by[0];
    z[0] = re;
}

void sim_sample(sim_sampler *sampler, const sim_tone *tones, int count, int length, bool real,
                int16_t *out)
{
    for (const sim_tone *tone = tones; tone < tones + count; tone++) {
        const double one[2] = {cos(TAU * tone->step), sin(TAU * tone->step)};
        double start[2] = {tone->amplitude * cos(TAU * tone->phase),
                           tone->amplitude * sin(TAU * tone->phase)};
        double batch[2] = {1, 0};
        float table_re[BATCH], table_im[BATCH], re[BATCH], im[BATCH];
        for (int k = 0; k < BATCH; k++) {
            table_re[k] = (float)batch[0];
            table_im[k] = (float)batch[1];
            turn_by(batch, one);
        }
        for (int done = 0; done < length; done += BATCH) {
            const int size = length - done < BATCH ? length - done : BATCH;
            const float a = (float)start[0], b = (float)start[1];
            for (int k = 0; k < BATCH; k++) {
                re[k] = a * table_re[k] - b * table_im[k];
                im[k] = a * table_im[k] + b * table_re[k];
            }
            if (sampler->chip_step > 0)
                modulate(sampler, re, im, size);
            out = emit(sampler, re, im, size, real, out);
            turn_by(start, batch);
        }
    }
}
