#include "fpga/snr_estimator.h"

#include "arithmetic/elementary.h"

static en_share size_ratio(en_mean signal, en_mean noise)
{
    en_alu alu = {false};
    return en_div(&alu, en_max(signal, 0), en_max(noise, 1), EN_Q_SHARE);
}

/* The entry below a ratio that is inside the table, and the way from it to the next. */
static int table_place(en_share *way, en_share ratio)
{
    int entry = 0;
    while (entry < EN_ERF_ENTRIES - 2 && EN_ABS_RATIOS[entry + 1] <= ratio)
        entry++;
    *way =
        size_ratio(ratio - EN_ABS_RATIOS[entry], EN_ABS_RATIOS[entry + 1] - EN_ABS_RATIOS[entry]);
    return entry;
}

en_share en_arm_snr(const en_mean means[EN_DWELL_MEANS], bool costas)
{
    en_alu alu = {false};
    en_share ratio, way;
    if (costas) {
        ratio = size_ratio(means[EN_ABS_I], means[EN_ABS_Q]);
        if (ratio < EN_ABS_RATIOS[EN_ERF_ENTRIES - 1]) {
            const int entry = table_place(&way, ratio);
            return ((entry * entry << EN_Q_SHARE) + (2 * entry + 1) * way) >> 2 * EN_ERF_STEP_BITS;
        }
    } else {
        ratio = size_ratio(means[EN_MEAN_I], means[EN_DEVIATION_I]);
    }
    return en_mul(&alu, ratio, ratio * EN_TWO_OVER_PI, 2 * EN_Q_SHARE);
}

en_mean en_detector_slope(const en_mean means[EN_DWELL_MEANS], bool costas)
{
    if (!costas)
        return means[EN_MEAN_I];
    const en_share ratio = size_ratio(means[EN_ABS_I], means[EN_ABS_Q]);
    if (ratio >= EN_ABS_RATIOS[EN_ERF_ENTRIES - 1])
        return means[EN_ABS_I];
    en_share way;
    const int entry = table_place(&way, ratio);
    const en_share bell =
        EN_GAUSSIAN[entry] + ((EN_GAUSSIAN[entry + 1] - EN_GAUSSIAN[entry]) * way >> EN_Q_SHARE);
    return means[EN_ABS_I] - (means[EN_ABS_Q] * bell >> EN_Q_SHARE);
}

en_level en_level_of(int64_t value, int bits)
{
    return en_shift_down(en_decibels(en_max(value, 1)) - en_decibels(INT64_C(1) << bits),
                         EN_Q_FACTOR - EN_Q_LEVEL);
}

en_level en_rssi(en_level cn0, en_level temperature)
{
    en_alu alu = {false};
    return en_add(&alu, cn0, EN_BOLTZMANN_DBM + en_level_of(temperature, EN_Q_LEVEL));
}
