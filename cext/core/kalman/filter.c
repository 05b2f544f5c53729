#include "kalman/filter.h"

#include "dynamics/propagation.h"
#include "kalman/square_root.h"

static void unpack_root(en_filter *filter, const en_sigma *position, const en_sigma *velocity,
                        int first, en_factor scale)
{
    en_alu alu = {false};
    for (int i = 0; i < EN_CRAFT_STATES; i++)
        for (int j = 0; j <= i; j++)
            filter->factor[first + i][first + j] =
                en_mul(&alu, i < 3 ? *position++ : *velocity++, scale, EN_Q_FACTOR);
}

static void prior_path(en_metres path[EN_STATE_OSCILLATOR], const en_prior_message *prior)
{
    en_copy(path, prior->position, 3);
    en_copy(&path[3], prior->velocity, 3);
    en_clear(&path[EN_CRAFT_STATES], EN_CRAFT_STATES);
}

void en_filter_init(en_filter *filter, const en_prior_message *prior)
{
    filter->alu.overflow = false;
    filter->underground = false;
    filter->one_way = prior->one_way;
    filter->wander = prior->wander;
    prior_path(filter->reference, prior);
    en_filter_restart(filter, prior, EN_FACTOR_ONE);
}

void en_filter_restart(en_filter *filter, const en_prior_message *prior, en_factor inflation)
{
    en_alu *alu = &filter->alu;
    en_metres mean[EN_STATE_OSCILLATOR];
    prior_path(mean, prior);
    filter->time = prior->time;
    for (int i = 0; i < EN_STATE_OSCILLATOR; i++)
        filter->error[i] =
            en_shift_up(alu, en_sub(alu, mean[i], filter->reference[i]), EN_SIGMA_BITS);
    en_clear(filter->clock, 3);
    for (int i = 0; i < EN_STATES; i++)
        en_clear(filter->factor[i], EN_STATES);
    unpack_root(filter, prior->position_root, prior->velocity_root, 0, EN_FACTOR_ONE);
    unpack_root(filter, prior->orbiter_position_root, prior->orbiter_velocity_root, EN_CRAFT_STATES,
                inflation);
    if (prior->one_way) {
        filter->factor[EN_STATE_OSCILLATOR][EN_STATE_OSCILLATOR] = prior->drift_sigma;
        filter->factor[EN_STATE_AMBIGUITY - 1][EN_STATE_AMBIGUITY - 1] = prior->offset_sigma;
    }
}

void en_filter_rectify(en_filter *filter)
{
    for (int i = 0; i < EN_STATE_OSCILLATOR; i++) {
        const en_metres offset = en_shift_down(filter->error[i], EN_SIGMA_BITS);
        filter->reference[i] = en_add(&filter->alu, filter->reference[i], offset);
        filter->error[i] = 0;
    }
}

void en_filter_reflect(en_filter *filter, const en_ratio normal[3])
{
    for (int first = 0; first < EN_CRAFT_STATES; first += 3) {
        en_metres *part = &filter->reference[first];
        const en_metres twice = en_dot(&filter->alu, part, normal, 3, EN_Q_RATIO - 1);
        en_add_scaled(&filter->alu, part, part, normal, 3, -twice, EN_Q_RATIO);
    }
    en_clear(&filter->reference[EN_CRAFT_STATES], EN_CRAFT_STATES);
}

static void move(en_filter *filter, en_step steps[2], const en_forces_message *forces,
                 const en_ephemeris *ephemeris, en_nanos time, bool with_gradient)
{
    const en_nanos span[2] = {filter->time, time};
    en_vehicle_step(&filter->alu, &steps[0], forces, filter->reference, span, with_gradient);
    en_correction_step(&filter->alu, &steps[1], forces, ephemeris,
                       &filter->reference[EN_CRAFT_STATES], span, with_gradient);
    filter->time = time;
    for (int body = 0; body < 2; body++) {
        en_copy(&filter->reference[body * EN_CRAFT_STATES], steps[body].state, EN_CRAFT_STATES);
        filter->underground = filter->underground || en_step_is_underground(&steps[body]);
    }
}

void en_filter_propagate(en_filter *filter, const en_forces_message *forces,
                         const en_ephemeris *ephemeris, en_nanos time)
{
    en_step steps[2];
    move(filter, steps, forces, ephemeris, time, false);
}

/* Take one body's six rows through its step, and fill in its columns of noise. */
static void spread(en_alu *alu, en_sigma rows[][EN_WORK_COLUMNS], int body, const en_step *step,
                   const en_sigma process_noise[2])
{
    for (int block = 0; block <= body; block++)
        for (int j = block * EN_BODY_COLUMNS; j < block * EN_BODY_COLUMNS + EN_CRAFT_STATES; j++) {
            en_sigma column[EN_CRAFT_STATES];
            for (int i = 0; i < EN_CRAFT_STATES; i++)
                column[i] = rows[i][j];
            en_step_apply_transition(alu, step, column);
            for (int i = 0; i < EN_CRAFT_STATES; i++)
                rows[i][j] = column[i];
        }
    for (int axis = 0; axis < 3; axis++) {
        const int j = body * EN_BODY_COLUMNS + EN_CRAFT_STATES + axis;
        rows[axis][j] = process_noise[0];
        rows[3 + axis][j] = process_noise[1];
    }
}

static void widen(en_sigma work[][EN_WORK_COLUMNS], const en_filter *filter, int rows)
{
    for (int i = 0; i < rows; i++) {
        en_clear(work[i], EN_WORK_COLUMNS);
        en_copy(work[i], filter->factor[i], EN_CRAFT_STATES);
        en_copy(&work[i][EN_BODY_COLUMNS], &filter->factor[i][EN_CRAFT_STATES], EN_CRAFT_STATES);
        en_copy(&work[i][2 * EN_BODY_COLUMNS], &filter->factor[i][EN_STATE_OSCILLATOR], 3);
    }
}

static void keep_triangle(en_filter *filter, en_sigma work[][EN_WORK_COLUMNS], int rows)
{
    en_triangularise(&filter->alu, work, rows, EN_WORK_COLUMNS);
    for (int i = 0; i < rows; i++)
        en_copy(filter->factor[i], work[i], EN_STATES);
}

static void clock_after(en_alu *alu, en_word *drift, en_word *rate, en_word *phase, en_beats half)
{
    const en_word mean = en_mul_add(alu, *rate, *drift, half, EN_Q_BEATS);
    *rate = en_mul_add(alu, mean, *drift, half, EN_Q_BEATS);
    *phase = en_mul_add(alu, *phase, mean, half, EN_Q_BEATS - 1);
}

static void run_clock(en_filter *filter, en_sigma rows[][EN_WORK_COLUMNS], en_beats half)
{
    en_alu *alu = &filter->alu;
    clock_after(alu, &filter->clock[0], &filter->clock[1], &filter->clock[2], half);
    for (int j = 0; j < EN_WORK_COLUMNS; j++)
        clock_after(alu, &rows[0][j], &rows[1][j], &rows[2][j], half);
    const en_sigma parts[2] = {
        rows[2][EN_WORK_COLUMNS - 1],
        en_mul(alu, filter->wander, en_sqrt(alu, en_abs(half), EN_Q_BEATS + 1), EN_Q_BEATS)};
    rows[2][EN_WORK_COLUMNS - 1] = en_norm(alu, parts, 2);
}

void en_filter_add_impulse(en_filter *filter, const en_metres change[3], en_sigma sigma)
{
    en_sigma work[EN_STATES][EN_WORK_COLUMNS];
    en_sum(&filter->alu, &filter->reference[3], &filter->reference[3], change, 3);
    widen(work, filter, EN_STATES);
    for (int axis = 0; axis < 3; axis++)
        work[3 + axis][EN_CRAFT_STATES + axis] = sigma;
    keep_triangle(filter, work, EN_STATES);
}

void en_filter_time_update(en_filter *filter, const en_forces_message *forces,
                           const en_ephemeris *ephemeris, en_nanos time)
{
    en_alu *alu = &filter->alu;
    en_step steps[2];
    en_sigma work[EN_STATES][EN_WORK_COLUMNS], process_noise[2];
    move(filter, steps, forces, ephemeris, time, true);
    en_step_apply_transition(alu, &steps[0], filter->error);
    en_step_apply_transition(alu, &steps[1], &filter->error[EN_CRAFT_STATES]);
    widen(work, filter, EN_STATES);
    en_vehicle_process_noise(alu, process_noise, &steps[0]);
    spread(alu, work, 0, &steps[0], process_noise);
    en_correction_process_noise(alu, process_noise, &steps[1]);
    spread(alu, &work[EN_CRAFT_STATES], 1, &steps[1], process_noise);
    if (filter->one_way)
        run_clock(filter, &work[EN_STATE_OSCILLATOR], steps[0].half);
    keep_triangle(filter, work, EN_STATES);
}

void en_filter_coast(en_filter *filter, const en_forces_message *forces, en_nanos time)
{
    en_alu *alu = &filter->alu;
    const en_nanos span[2] = {filter->time, time};
    en_step step;
    en_sigma work[EN_CRAFT_STATES][EN_WORK_COLUMNS], process_noise[2];
    en_vehicle_step(alu, &step, forces, filter->reference, span, true);
    filter->time = time;
    en_copy(filter->reference, step.state, EN_CRAFT_STATES);
    filter->underground = filter->underground || en_step_is_underground(&step);
    widen(work, filter, EN_CRAFT_STATES);
    en_vehicle_process_noise(alu, process_noise, &step);
    spread(alu, work, 0, &step, process_noise);
    keep_triangle(filter, work, EN_CRAFT_STATES);
}

void en_filter_line_of_sight_at(en_filter *filter, en_line_of_sight *out,
                                const en_ephemeris *ephemeris)
{
    en_line_of_sight_at(&filter->alu, out, ephemeris, filter->time, filter->reference,
                        &filter->reference[EN_CRAFT_STATES], filter->one_way);
}

/* What an error of the states does to the line to the orbiter, one leg's time ago. */
static void separation(en_alu *alu, en_sigma line[3], const en_line_of_sight *sight,
                       const en_sigma error[EN_STATE_OSCILLATOR])
{
    en_sigma relative[EN_CRAFT_STATES];
    en_difference(alu, relative, &error[EN_CRAFT_STATES], error, EN_CRAFT_STATES);
    en_drifted_back(alu, line, relative, sight->delay);
}

static void column_separation(en_filter *filter, en_sigma line[3], const en_line_of_sight *sight,
                              int j)
{
    en_sigma column[EN_STATE_OSCILLATOR];
    for (int i = 0; i < EN_STATE_OSCILLATOR; i++)
        column[i] = filter->factor[i][j];
    separation(&filter->alu, line, sight, column);
}

void en_filter_project(en_filter *filter, en_sigma out[EN_STATES],
                       const en_factor jacobian[EN_STATES])
{
    for (int j = 0; j < EN_STATES; j++) {
        en_sigma column[EN_STATES];
        for (int i = 0; i < EN_STATES; i++)
            column[i] = filter->factor[i][j];
        out[j] = en_dot(&filter->alu, jacobian, column, EN_STATES, EN_Q_FACTOR);
    }
}

en_metres en_filter_innovation(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres residual)
{
    en_alu *alu = &filter->alu;
    const en_metres rest = en_sub(
        alu, residual,
        en_dot(alu, filter->error, jacobian, EN_STATE_OSCILLATOR, EN_Q_FACTOR + EN_SIGMA_BITS));
    return en_sub(alu, rest,
                  en_dot(alu, filter->clock, &jacobian[EN_STATE_OSCILLATOR], 3, EN_Q_FACTOR));
}

en_sigma en_filter_underweighting(en_filter *filter, const en_line_of_sight *sight)
{
    en_alu *alu = &filter->alu;
    en_sigma rows[3][EN_STATE_OSCILLATOR], terms[9];
    for (int j = 0; j < EN_STATE_OSCILLATOR; j++) {
        en_sigma across[3];
        column_separation(filter, across, sight, j);
        en_add_scaled(alu, across, across, sight->direction, 3,
                      -en_dot(alu, across, sight->direction, 3, EN_Q_RATIO), EN_Q_RATIO);
        for (int i = 0; i < 3; i++)
            rows[i][j] = across[i];
    }
    const en_word per_metre =
        en_div(alu, INT64_C(1) << (EN_Q_RATIO - EN_SIGMA_BITS), sight->distance, EN_Q_FACTOR);
    for (int j = 0; j < 3; j++) {
        en_factor
            angles[EN_STATE_OSCILLATOR]; /* their products with the rows are the terms of H″P */
        en_scaled(alu, angles, rows[j], EN_STATE_OSCILLATOR, per_metre, EN_Q_RATIO);
        for (int i = j; i < 3; i++)
            terms[3 * i + j] = terms[3 * j + i] =
                en_dot(alu, rows[i], angles, EN_STATE_OSCILLATOR, EN_Q_FACTOR);
    }
    return en_mul(alu, en_norm(alu, terms, 9), EN_CURVATURE_WEIGHT, EN_Q_FACTOR);
}

void en_filter_measurement_update(en_filter *filter, const en_factor jacobian[EN_STATES],
                                  en_sigma innovation, en_sigma sigma)
{
    en_alu *alu = &filter->alu;
    en_sigma projected[EN_STATES + 1], gain[EN_STATES];
    en_filter_project(filter, projected, jacobian);
    projected[EN_STATES] = sigma;
    const en_factor sigmas =
        en_div(alu, innovation, en_norm(alu, projected, EN_STATES + 1), EN_Q_FACTOR);
    en_givens_update(alu, gain, filter->factor, projected, sigma);
    en_add_scaled(alu, filter->error, filter->error, gain, EN_STATE_OSCILLATOR, sigmas,
                  EN_Q_FACTOR);
    en_add_scaled(alu, filter->clock, filter->clock, &gain[EN_STATE_OSCILLATOR], 3, sigmas,
                  EN_Q_FACTOR + EN_SIGMA_BITS);
}

void en_filter_reset_ambiguity(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres innovation, en_sigma sigma)
{
    en_sigma projected[EN_STATES];
    filter->clock[2] = en_add(&filter->alu, filter->clock[2], innovation);
    en_clear(filter->factor[EN_STATE_AMBIGUITY], EN_STATES);
    en_filter_project(filter, projected, jacobian);
    for (int j = 0; j < EN_STATE_AMBIGUITY; j++)
        filter->factor[EN_STATE_AMBIGUITY][j] = -projected[j];
    filter->factor[EN_STATE_AMBIGUITY][EN_STATE_AMBIGUITY] = sigma;
}

void en_filter_vehicle_factor(const en_filter *filter, en_sigma position[6], en_sigma velocity[15])
{
    for (int i = 0; i < EN_CRAFT_STATES; i++)
        for (int j = 0; j <= i; j++)
            *(i < 3 ? position++ : velocity++) = filter->factor[i][j];
}
