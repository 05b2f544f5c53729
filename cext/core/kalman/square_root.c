#include "kalman/square_root.h"

/* Householder: clear the top row right of this column. Zeros at its end cost nothing. */
static void reflect(en_alu *alu, en_sigma work[][EN_WORK_COLUMNS], int rows, int first)
{
    en_sigma *row = &work[0][first];
    en_ratio mirror[EN_WORK_COLUMNS], scaled_mirror[EN_WORK_COLUMNS];
    int width = EN_WORK_COLUMNS - first;
    while (width > 1 && row[width - 1] == 0)
        width--;
    if (width <= 1)
        return;
    const en_sigma length = en_unit(alu, mirror, row, width);
    const bool negative = mirror[0] < 0;
    mirror[0] += negative ? -EN_RATIO_ONE : EN_RATIO_ONE;
    const en_ratio inverse = en_div(alu, EN_RATIO_ONE, en_abs(mirror[0]), EN_Q_RATIO);
    en_scaled(alu, scaled_mirror, mirror, width, inverse, EN_Q_RATIO);
    en_clear(row, width);
    row[0] = negative ? length : -length;
    for (int below = 1; below < rows; below++) {
        en_sigma *part = &work[below][first];
        const en_sigma along = en_dot(alu, part, scaled_mirror, width, EN_Q_RATIO);
        if (along)
            en_add_scaled(alu, part, part, mirror, width, -along, EN_Q_RATIO);
    }
}

void en_triangularise(en_alu *alu, en_sigma work[][EN_WORK_COLUMNS], int rows)
{
    for (int k = 0; k < EN_CRAFT_STATES; k++)
        reflect(alu, &work[k], rows - k, k);
}

void en_add_columns(en_alu *alu, en_sigma *factor, const en_state_layout *layout, int first,
                    en_sigma work[][EN_WORK_COLUMNS], int rows)
{
    const int pivot = EN_CRAFT_STATES - 1;
    for (int k = first; k < layout->states; k++, work++, rows--) {
        for (int i = 0; i < rows; i++)
            work[i][pivot] = factor[layout->row_starts[k + i] + k];
        reflect(alu, work, rows, pivot);
        for (int i = 0; i < rows; i++)
            factor[layout->row_starts[k + i] + k] = work[i][pivot];
    }
}

void en_givens_update(en_alu *alu, en_sigma *gain, en_sigma *factor, const en_state_layout *layout,
                      int rows, const en_sigma *projected, en_sigma sigma)
{
    en_clear(gain, rows);
    for (int j = layout->states - 1; j >= 0; j--) {
        if (projected[j] == 0)
            continue;
        en_ratio turn[2] = {sigma, projected[j]};
        sigma = en_unit(alu, turn, turn, 2);
        for (int i = j; i < rows; i++) {
            const en_sigma before = gain[i];
            en_sigma *entry = &factor[layout->row_starts[i] + j];
            gain[i] = en_mul_pair(alu, turn[0], before, turn[1], *entry, EN_Q_RATIO);
            *entry = en_mul_pair(alu, turn[0], *entry, -turn[1], before, EN_Q_RATIO);
        }
    }
}
