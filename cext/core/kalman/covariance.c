#include "kalman/covariance.h"

#include "kalman/square_root.h"

void en_covariance_reset(en_covariance *covariance)
{
    for (int body = 0; body <= covariance->relays; body++)
        en_batch_init(&covariance->batches[body]);
}

const en_state_layout *en_covariance_layout(const en_covariance *covariance)
{
    return en_state_layout_for(covariance->relays);
}

int en_covariance_rows(const en_covariance *covariance)
{
    const en_state_layout *layout = en_covariance_layout(covariance);
    return covariance->smoothing ? layout->rows : layout->states;
}

void en_covariance_assign(en_covariance *covariance, const en_covariance *other)
{
    covariance->relays = other->relays;
    const int rows = en_covariance_rows(covariance->smoothing ? other : covariance);
    en_keep(covariance->batches, other->batches, (size_t)(1 + other->relays) * sizeof(en_batch));
    en_copy(covariance->factor, other->factor, en_covariance_layout(other)->row_starts[rows]);
}

void en_covariance_propagate(en_alu *alu, en_covariance *covariance, int body, const en_step *step,
                             const en_process_noise *noise)
{
    en_batch *batch = &covariance->batches[body];
    for (int j = 0; j < EN_CRAFT_STATES; j++)
        en_step_apply_transition(alu, step, batch->transition[j]);
    en_batch_lengthen(alu, batch, step->half);
    en_batch_add_noise(alu, batch, noise, step->half);
}

void en_covariance_update_if_due(en_alu *alu, en_covariance *covariance, en_sigma tolerance)
{
    for (int body = 0; body <= covariance->relays; body++) {
        const en_batch *batch = &covariance->batches[body];
        if (batch->span >= EN_BATCH_SPAN || en_batch_position_sigma(alu, batch) > tolerance)
            en_covariance_apply_batch(alu, covariance, body, en_covariance_rows(covariance));
    }
}

static void mapped(en_alu *alu, en_sigma out[EN_CRAFT_STATES], const en_covariance *covariance,
                   int body, int column)
{
    const uint16_t *starts = en_covariance_layout(covariance)->row_starts;
    for (int i = 0, row = body * EN_CRAFT_STATES; i < EN_CRAFT_STATES; i++, row++)
        out[i] = column <= row ? covariance->factor[starts[row] + column] : 0;
    en_batch_forward(alu, &covariance->batches[body], out);
}

/* [Φ S, noise] in the craft's own columns, from its rows down, triangularised. */
static void fill_work(en_alu *alu, en_sigma work[][EN_WORK_COLUMNS],
                      const en_covariance *covariance, int body, int rows)
{
    const uint16_t *starts = en_covariance_layout(covariance)->row_starts;
    const int first = body * EN_CRAFT_STATES;
    en_batch_noise_rows(alu, work, &covariance->batches[body]);
    for (int j = 0; j < EN_CRAFT_STATES; j++) {
        en_sigma column[EN_CRAFT_STATES];
        mapped(alu, column, covariance, body, first + j);
        for (int i = 0; i < EN_CRAFT_STATES; i++)
            work[i][j] = column[i];
    }
    for (int i = EN_CRAFT_STATES; i < rows - first; i++) {
        en_copy(work[i], &covariance->factor[starts[first + i] + first], EN_CRAFT_STATES);
        en_clear(&work[i][EN_CRAFT_STATES], EN_WORK_COLUMNS - EN_CRAFT_STATES);
    }
    en_triangularise(alu, work, rows - first);
}

void en_covariance_apply_batch(en_alu *alu, en_covariance *covariance, int body, int rows)
{
    const en_state_layout *layout = en_covariance_layout(covariance);
    const uint16_t *starts = layout->row_starts;
    const int first = body * EN_CRAFT_STATES, below = rows - first - EN_CRAFT_STATES;
    en_sigma work[EN_FACTOR_ROWS_MAX][EN_WORK_COLUMNS], column[EN_CRAFT_STATES];
    for (int j = 0; j < first; j++) {
        mapped(alu, column, covariance, body, j);
        for (int i = 0; i < EN_CRAFT_STATES; i++)
            covariance->factor[starts[first + i] + j] = column[i];
    }
    fill_work(alu, work, covariance, body, rows);
    for (int i = 0; i < rows - first; i++)
        en_copy(&covariance->factor[starts[first + i] + first], work[i],
                (int)en_min(i + 1, EN_CRAFT_STATES));
    if (below > 0)
        en_add_columns(alu, covariance->factor, layout, first + EN_CRAFT_STATES,
                       &work[EN_CRAFT_STATES], below);
    en_batch_init(&covariance->batches[body]);
}

void en_covariance_combine(en_alu *alu, en_covariance *covariance, int target, int source,
                           en_beats by)
{
    const uint16_t *starts = en_covariance_layout(covariance)->row_starts;
    en_sigma *row = &covariance->factor[starts[target]];
    en_add_scaled(alu, row, row, &covariance->factor[starts[source]], source + 1, by, EN_Q_BEATS);
}

void en_covariance_add_noise(en_alu *alu, en_covariance *covariance, int state, en_sigma sigma)
{
    const int rows = en_covariance_rows(covariance) - state;
    en_sigma work[EN_FACTOR_ROWS_MAX][EN_WORK_COLUMNS];
    for (int i = 0; i < rows; i++)
        en_clear(work[i], EN_WORK_COLUMNS);
    work[0][EN_CRAFT_STATES] = sigma;
    en_add_columns(alu, covariance->factor, en_covariance_layout(covariance), state, work, rows);
}

void en_covariance_project(en_alu *alu, en_sigma *out, const en_covariance *covariance,
                           const en_factor *jacobian, int size)
{
    const uint16_t *starts = en_covariance_layout(covariance)->row_starts;
    en_word partials[EN_STATES_MAX], column[EN_STATES_MAX];
    en_copy(partials, jacobian, size);
    for (int body = 0; body <= covariance->relays; body++)
        en_batch_backward(alu, &partials[body * EN_CRAFT_STATES], &covariance->batches[body],
                          &jacobian[body * EN_CRAFT_STATES]);
    for (int j = 0; j < size; j++) {
        for (int i = j; i < size; i++)
            column[i] = covariance->factor[starts[i] + j];
        out[j] = en_dot(alu, &partials[j], &column[j], size - j, EN_Q_FACTOR);
    }
}

void en_covariance_update(en_alu *alu, en_sigma *gain, en_covariance *covariance,
                          const en_sigma *projected, en_sigma sigma)
{
    en_givens_update(alu, gain, covariance->factor, en_covariance_layout(covariance),
                     en_covariance_rows(covariance), projected, sigma);
    for (int body = 0; body <= covariance->relays; body++)
        en_batch_forward(alu, &covariance->batches[body], &gain[body * EN_CRAFT_STATES]);
}

void en_covariance_reset_ambiguity(en_alu *alu, en_covariance *covariance,
                                   const en_factor *jacobian, en_sigma sigma)
{
    const en_state_layout *layout = en_covariance_layout(covariance);
    const int ambiguity = layout->ambiguity;
    en_sigma *row = &covariance->factor[layout->row_starts[ambiguity]];
    en_covariance_project(alu, row, covariance, jacobian, ambiguity);
    for (int j = 0; j < ambiguity; j++)
        row[j] = -row[j];
    row[ambiguity] = sigma;
    for (int i = layout->states; i < en_covariance_rows(covariance); i++)
        covariance->factor[layout->row_starts[i] + ambiguity] = 0;
}

en_sigma en_covariance_position_sigma(en_alu *alu, const en_covariance *covariance, int body)
{
    const uint16_t *starts = &en_covariance_layout(covariance)->row_starts[body * EN_CRAFT_STATES];
    return en_norm(alu, &covariance->factor[starts[0]], starts[3] - starts[0]);
}

void en_covariance_vehicle_factor(en_sigma position[6], en_sigma velocity[15],
                                  const en_covariance *covariance)
{
    en_alu alu = {false};
    en_sigma work[EN_CRAFT_STATES][EN_WORK_COLUMNS];
    fill_work(&alu, work, covariance, EN_VEHICLE_BODY, EN_CRAFT_STATES);
    for (int i = 0; i < EN_CRAFT_STATES; i++)
        for (int j = 0; j <= i; j++)
            *(i < 3 ? position++ : velocity++) = work[i][j];
}
