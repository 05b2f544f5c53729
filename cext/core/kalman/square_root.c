#include "kalman/square_root.h"

void en_triangularise(en_alu *alu, en_sigma rows[][EN_WORK_COLUMNS], int size, int columns)
{
    for (int k = 0; k < size; k++) {
        en_sigma *row = &rows[k][k];
        en_ratio mirror[EN_WORK_COLUMNS], scaled_mirror[EN_WORK_COLUMNS];
        int width = columns - k;
        while (width > 1 && row[width - 1] == 0)
            width--;
        if (width <= 1)
            continue;
        const en_sigma length = en_unit(alu, mirror, row, width);
        const bool negative = mirror[0] < 0;
        mirror[0] += negative ? -EN_RATIO_ONE : EN_RATIO_ONE;
        const en_ratio inverse = en_div(alu, EN_RATIO_ONE, en_abs(mirror[0]), EN_Q_RATIO);
        en_scaled(alu, scaled_mirror, mirror, width, inverse, EN_Q_RATIO);
        en_clear(row, width);
        row[0] = negative ? length : -length;
        for (int below = k + 1; below < size; below++) {
            en_sigma *part = &rows[below][k];
            const en_sigma along = en_dot(alu, part, scaled_mirror, width, EN_Q_RATIO);
            if (along)
                en_add_scaled(alu, part, part, mirror, width, -along, EN_Q_RATIO);
        }
    }
}

void en_givens_update(en_alu *alu, en_sigma gain[EN_STATES], en_sigma root[EN_STATES][EN_STATES],
                      const en_sigma seen[EN_STATES], en_sigma noise)
{
    en_sigma sigma = noise;
    en_clear(gain, EN_STATES);
    for (int j = EN_STATES - 1; j >= 0; j--) {
        en_ratio turn[2] = {sigma, seen[j]};
        sigma = en_unit(alu, turn, turn, 2);
        for (int i = j; i < EN_STATES; i++) {
            const en_sigma before = gain[i];
            gain[i] = en_mul_pair(alu, turn[0], before, turn[1], root[i][j], EN_Q_RATIO);
            root[i][j] = en_mul_pair(alu, turn[0], root[i][j], -turn[1], before, EN_Q_RATIO);
        }
    }
}
