#include "radio/fourier.h"

#include "radio/oscillator.h"

static int reversed(int index, int bits)
{
    int result = 0;
    for (int k = 0; k < bits; k++, index >>= 1)
        result = result << 1 | (index & 1);
    return result;
}

void en_transform(en_cell *cells, int bits)
{
    const int size = 1 << bits;
    for (int stage = 0; stage < bits; stage++) {
        const int half = size >> (stage + 1);
        for (int group = 0; group < 1 << stage; group++) {
            int32_t turn[2];
            en_phasor(turn, reversed(group, stage) << (EN_Q_CYCLES - stage - 1));
            for (int k = 2 * group * half; k < (2 * group + 1) * half; k++) {
                int32_t *a = cells[k], *b = cells[k + half];
                const int32_t re =
                    (int32_t)(((int64_t)b[0] * turn[0] + (int64_t)b[1] * turn[1]) >> EN_Q_TABLE);
                const int32_t im =
                    (int32_t)(((int64_t)b[1] * turn[0] - (int64_t)b[0] * turn[1]) >> EN_Q_TABLE);
                b[0] = (a[0] - re) >> 1;
                b[1] = (a[1] - im) >> 1;
                a[0] = (a[0] + re) >> 1;
                a[1] = (a[1] + im) >> 1;
            }
        }
    }
    for (int k = 0; k < size; k++) {
        const int other = reversed(k, bits);
        for (int part = 0; part < 2 && other > k; part++) {
            const int32_t kept = cells[k][part];
            cells[k][part] = cells[other][part];
            cells[other][part] = kept;
        }
    }
}
