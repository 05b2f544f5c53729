#include "kalman/batch.h"

static en_sigma velocity_sigma(en_alu *alu, en_sigma white, const en_sigma along[3])
{
    const en_sigma parts[4] = {white, along[0], along[1], along[2]};
    return en_norm(alu, parts, 4);
}

void en_batch_init(en_batch *batch)
{
    for (int j = 0; j < EN_CRAFT_STATES; j++) {
        en_clear(batch->transition[j], EN_CRAFT_STATES);
        batch->transition[j][j] = EN_FACTOR_ONE;
    }
    batch->white = batch->age = batch->span = 0;
    en_clear(batch->along, 3);
}

en_sigma en_batch_position_sigma(en_alu *alu, const en_batch *batch)
{
    return en_mul(alu, velocity_sigma(alu, batch->white, batch->along), en_abs(batch->age),
                  EN_Q_BEATS);
}

void en_batch_lengthen(en_alu *alu, en_batch *batch, en_beats half)
{
    batch->age = en_mul_add(alu, batch->age, half, 2, 0);
    batch->span = en_mul_add(alu, batch->span, en_abs(half), 2, 0);
}

void en_batch_add_noise(en_alu *alu, en_batch *batch, const en_process_noise *noise, en_beats age)
{
    en_word parts[6];
    parts[0] = velocity_sigma(alu, batch->white, batch->along);
    parts[1] = velocity_sigma(alu, noise->white, noise->along);
    en_unit(alu, parts, parts, 2);
    batch->age = en_mul_add(alu, age, en_sub(alu, batch->age, age),
                            en_mul(alu, parts[0], parts[0], EN_Q_RATIO), EN_Q_RATIO);
    batch->white = en_hypot(alu, batch->white, noise->white);
    if (noise->along[0] | noise->along[1] | noise->along[2]) {
        en_copy(parts, batch->along, 3);
        en_copy(&parts[3], noise->along, 3);
        en_unit(alu, batch->along, noise->along, 3);
        en_scaled(alu, batch->along, batch->along, 3, en_norm(alu, parts, 6), EN_Q_RATIO);
    }
}

void en_batch_forward(en_alu *alu, const en_batch *batch, en_sigma error[EN_CRAFT_STATES])
{
    en_word before[EN_CRAFT_STATES], row[EN_CRAFT_STATES];
    en_copy(before, error, EN_CRAFT_STATES);
    for (int i = 0; i < EN_CRAFT_STATES; i++) {
        for (int j = 0; j < EN_CRAFT_STATES; j++)
            row[j] = batch->transition[j][i];
        error[i] = en_dot(alu, row, before, EN_CRAFT_STATES, EN_Q_FACTOR);
    }
}

void en_batch_backward(en_alu *alu, en_factor out[EN_CRAFT_STATES], const en_batch *batch,
                       const en_factor partials[EN_CRAFT_STATES])
{
    for (int j = 0; j < EN_CRAFT_STATES; j++)
        out[j] = en_dot(alu, batch->transition[j], partials, EN_CRAFT_STATES, EN_Q_FACTOR);
}

void en_batch_noise_rows(en_alu *alu, en_sigma rows[][EN_WORK_COLUMNS], const en_batch *batch)
{
    for (int axis = 0; axis < 3; axis++) {
        en_sigma *velocity = rows[3 + axis];
        en_clear(velocity, EN_WORK_COLUMNS);
        velocity[EN_CRAFT_STATES + axis] = batch->white;
        velocity[EN_WORK_COLUMNS - 1] = batch->along[axis];
        en_scaled(alu, rows[axis], velocity, EN_WORK_COLUMNS, batch->age, EN_Q_BEATS);
    }
}
