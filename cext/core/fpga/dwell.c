#include "fpga/dwell.h"

void en_dwell_init(en_dwell *dwell)
{
    dwell->ticks = 0;
    dwell->centre = dwell->last[0] = dwell->last[1] = 0;
    en_clear(dwell->sums, EN_DWELL_MEANS);
}

void en_dwell_add(en_dwell *dwell, const en_run *arms)
{
    const int16_t *i = arms->i, *q = arms->q;
    int32_t mean = 0, size_i = 0, size_q = 0, scatter = 0;
    int64_t skew = dwell->last[0] * q[0] - dwell->last[1] * i[0];
    for (int k = 0; k < arms->size; k++) {
        mean += i[k];
        size_i += en_size_of(i[k]);
        size_q += en_size_of(q[k]);
        scatter += en_size_of((int16_t)(i[k] - dwell->centre));
    }
    for (int k = 1; k < arms->size; k++)
        skew += i[k - 1] * q[k] - q[k - 1] * i[k];
    dwell->sums[EN_MEAN_I] += mean;
    dwell->sums[EN_ABS_I] += size_i;
    dwell->sums[EN_ABS_Q] += size_q;
    dwell->sums[EN_DEVIATION_I] += scatter;
    dwell->sums[EN_SKEW] += skew;
    dwell->last[0] = i[arms->size - 1];
    dwell->last[1] = q[arms->size - 1];
}

void en_dwell_finish(en_dwell *dwell, en_mean means[EN_DWELL_MEANS], int bits)
{
    for (int k = 0; k < EN_DWELL_MEANS; k++)
        means[k] = en_shift_down(dwell->sums[k], bits - EN_Q_MEAN);
    means[EN_SKEW] *= 1 << EN_Q_MEAN;
    dwell->ticks = 0;
    dwell->centre = (int16_t)en_nearest(means[EN_MEAN_I], EN_Q_MEAN);
    en_clear(dwell->sums, EN_DWELL_MEANS);
}
