#include "kalman/filter.h"

#include "dynamics/propagation.h"
#include "kalman/square_root.h"

static void unpack_root(en_filter *filter, const en_sigma *position, const en_sigma *velocity,
                        int first, en_factor scale)
{
    en_alu alu = {false};
    for (int i = 0; i < EN_BODY; i++)
        for (int j = 0; j <= i; j++)
            filter->factor[first + i][first + j] =
                en_mul(&alu, i < 3 ? *position++ : *velocity++, scale, EN_Q_FACTOR);
}

static void prior_path(en_metres path[EN_PATH_STATES], const en_prior_message *prior)
{
    en_copy(path, prior->position, 3);
    en_copy(&path[3], prior->velocity, 3);
    en_clear(&path[EN_BODY], EN_BODY);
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
    en_metres mean[EN_PATH_STATES];
    prior_path(mean, prior);
    filter->time = prior->time;
    for (int i = 0; i < EN_PATH_STATES; i++)
        filter->error[i] =
            en_shift_up(alu, en_sub(alu, mean[i], filter->reference[i]), EN_SIGMA_BITS);
    en_clear(filter->clock, 3);
    for (int i = 0; i < EN_STATES; i++)
        en_clear(filter->factor[i], EN_STATES);
    unpack_root(filter, prior->position_root, prior->velocity_root, 0, EN_FACTOR_ONE);
    unpack_root(filter, prior->orbiter_position_root, prior->orbiter_velocity_root, EN_BODY,
                inflation);
    if (prior->one_way) {
        filter->factor[EN_PATH_STATES][EN_PATH_STATES] = prior->drift_sigma;
        filter->factor[EN_AMBIGUITY - 1][EN_AMBIGUITY - 1] = prior->offset_sigma;
    }
}

void en_filter_rectify(en_filter *filter)
{
    for (int i = 0; i < EN_PATH_STATES; i++) {
        const en_metres offset = en_shift_down(filter->error[i], EN_SIGMA_BITS);
        filter->reference[i] = en_add(&filter->alu, filter->reference[i], offset);
        filter->error[i] = 0;
    }
}

void en_filter_reflect(en_filter *filter, const en_ratio normal[3])
{
    for (int first = 0; first < EN_BODY; first += 3) {
        en_metres *part = &filter->reference[first];
        const en_metres twice = en_dot(&filter->alu, part, normal, 3, EN_Q_RATIO - 1);
        en_add_scaled(&filter->alu, part, part, normal, 3, -twice, EN_Q_RATIO);
    }
    en_clear(&filter->reference[EN_BODY], EN_BODY);
}

static void move(en_filter *filter, en_step steps[2], const en_forces_message *forces,
                 const en_ephemeris *ephemeris, en_nanos time, bool with_gradient)
{
    const en_nanos span[2] = {filter->time, time};
    en_vehicle_step(&filter->alu, &steps[0], forces, filter->reference, span, with_gradient);
    en_correction_step(&filter->alu, &steps[1], forces, ephemeris, &filter->reference[EN_BODY],
                       span, with_gradient);
    filter->time = time;
    for (int body = 0; body < 2; body++) {
        en_copy(&filter->reference[body * EN_BODY], steps[body].state, EN_BODY);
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
        for (int j = block * EN_BODY_COLUMNS; j < block * EN_BODY_COLUMNS + EN_BODY; j++) {
            en_sigma column[EN_BODY];
            for (int i = 0; i < EN_BODY; i++)
                column[i] = rows[i][j];
            en_step_apply_transition(alu, step, column);
            for (int i = 0; i < EN_BODY; i++)
                rows[i][j] = column[i];
        }
    for (int axis = 0; axis < 3; axis++) {
        const int j = body * EN_BODY_COLUMNS + EN_BODY + axis;
        rows[axis][j] = process_noise[0];
        rows[3 + axis][j] = process_noise[1];
    }
}

static void widen(en_sigma work[][EN_WORK_COLUMNS], const en_filter *filter, int rows)
{
    for (int i = 0; i < rows; i++) {
        en_clear(work[i], EN_WORK_COLUMNS);
        en_copy(work[i], filter->factor[i], EN_BODY);
        en_copy(&work[i][EN_BODY_COLUMNS], &filter->factor[i][EN_BODY], EN_BODY);
        en_copy(&work[i][2 * EN_BODY_COLUMNS], &filter->factor[i][EN_PATH_STATES], 3);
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
        work[3 + axis][EN_BODY + axis] = sigma;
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
    en_step_apply_transition(alu, &steps[1], &filter->error[EN_BODY]);
    widen(work, filter, EN_STATES);
    en_vehicle_process_noise(alu, process_noise, &steps[0]);
    spread(alu, work, 0, &steps[0], process_noise);
    en_correction_process_noise(alu, process_noise, &steps[1]);
    spread(alu, &work[EN_BODY], 1, &steps[1], process_noise);
    if (filter->one_way)
        run_clock(filter, &work[EN_PATH_STATES], steps[0].half);
    keep_triangle(filter, work, EN_STATES);
}

void en_filter_coast(en_filter *filter, const en_forces_message *forces, en_nanos time)
{
    en_alu *alu = &filter->alu;
    const en_nanos span[2] = {filter->time, time};
    en_step step;
    en_sigma work[EN_BODY][EN_WORK_COLUMNS], process_noise[2];
    en_vehicle_step(alu, &step, forces, filter->reference, span, true);
    filter->time = time;
    en_copy(filter->reference, step.state, EN_BODY);
    filter->underground = filter->underground || en_step_is_underground(&step);
    widen(work, filter, EN_BODY);
    en_vehicle_process_noise(alu, process_noise, &step);
    spread(alu, work, 0, &step, process_noise);
    keep_triangle(filter, work, EN_BODY);
}

void en_filter_line_of_sight_at(en_filter *filter, en_line_of_sight *out,
                                const en_ephemeris *ephemeris)
{
    en_line_of_sight_at(&filter->alu, out, ephemeris, filter->time, filter->reference,
                        &filter->reference[EN_BODY], filter->one_way);
}

/* What an error of the states does to the line to the orbiter, one leg's time ago. */
static void separation(en_alu *alu, en_sigma line[3], const en_line_of_sight *sight,
                       const en_sigma error[EN_PATH_STATES])
{
    en_sigma relative[EN_BODY];
    en_difference(alu, relative, &error[EN_BODY], error, EN_BODY);
    en_drifted_back(alu, line, relative, sight->delay);
}

static void column_separation(en_filter *filter, en_sigma line[3], const en_line_of_sight *sight,
                              int j)
{
    en_sigma column[EN_PATH_STATES];
    for (int i = 0; i < EN_PATH_STATES; i++)
        column[i] = filter->factor[i][j];
    separation(&filter->alu, line, sight, column);
}

en_sigma en_filter_compare(en_filter *filter, en_sigma *predicted, const en_line_of_sight *sight,
                           const en_observation *seen)
{
    en_alu *alu = &filter->alu;
    en_sigma line[3], whole[EN_STATES];
    for (int j = 0; j < EN_PATH_STATES; j++) {
        column_separation(filter, line, sight, j);
        filter->seen[j] = en_dot(alu, line, sight->direction, 3, EN_Q_RATIO);
    }
    en_clear(&filter->seen[EN_PATH_STATES], 3);
    separation(alu, line, sight, filter->error);
    const en_sigma shifted = en_dot(alu, line, sight->direction, 3, EN_Q_RATIO);
    en_metres geometry = en_add(alu, sight->distance, en_shift_down(shifted, EN_SIGMA_BITS));
    geometry = en_sub(alu, geometry, en_dot(alu, seen->lever, sight->direction, 3, EN_Q_RATIO));
    filter->excess = en_sub(alu, seen->distance, geometry);
    const en_metres innovation = en_sub(alu, filter->excess, filter->clock[2]);
    en_sum(alu, whole, filter->seen, filter->factor[EN_AMBIGUITY], EN_STATES);
    *predicted = en_norm(alu, whole, EN_STATES);
    return en_clamp(innovation, -EN_INNOVATION_MAX, EN_INNOVATION_MAX) * (1 << EN_SIGMA_BITS);
}

en_sigma en_filter_underweighting(en_filter *filter, const en_line_of_sight *sight)
{
    en_alu *alu = &filter->alu;
    en_sigma rows[3][EN_PATH_STATES], terms[9];
    for (int j = 0; j < EN_PATH_STATES; j++) {
        en_sigma across[3];
        column_separation(filter, across, sight, j);
        en_add_scaled(alu, across, across, sight->direction, 3, -filter->seen[j], EN_Q_RATIO);
        for (int i = 0; i < 3; i++)
            rows[i][j] = across[i];
    }
    const en_word per_metre =
        en_div(alu, INT64_C(1) << (EN_Q_RATIO - EN_SIGMA_BITS), sight->distance, EN_Q_FACTOR);
    for (int j = 0; j < 3; j++) {
        en_factor angles[EN_PATH_STATES]; /* their products with the rows are the terms of H″P */
        en_scaled(alu, angles, rows[j], EN_PATH_STATES, per_metre, EN_Q_RATIO);
        for (int i = j; i < 3; i++)
            terms[3 * i + j] = terms[3 * j + i] =
                en_dot(alu, rows[i], angles, EN_PATH_STATES, EN_Q_FACTOR);
    }
    return en_mul(alu, en_norm(alu, terms, 9), EN_CURVATURE_WEIGHT, EN_Q_FACTOR);
}

void en_filter_update(en_filter *filter, en_sigma noise, en_factor sigmas)
{
    en_alu *alu = &filter->alu;
    en_sigma whole[EN_STATES], gain[EN_STATES];
    en_sum(alu, whole, filter->seen, filter->factor[EN_AMBIGUITY], EN_STATES);
    en_givens_update(alu, gain, filter->factor, whole, noise);
    en_add_scaled(alu, filter->error, filter->error, gain, EN_PATH_STATES, sigmas, EN_Q_FACTOR);
    en_add_scaled(alu, filter->clock, filter->clock, &gain[EN_PATH_STATES], 3, sigmas,
                  EN_Q_FACTOR + EN_SIGMA_BITS);
}

void en_filter_reset_ambiguity(en_filter *filter, en_sigma noise)
{
    filter->clock[2] = filter->excess;
    for (int j = 0; j < EN_AMBIGUITY; j++)
        filter->factor[EN_AMBIGUITY][j] = -filter->seen[j];
    filter->factor[EN_AMBIGUITY][EN_AMBIGUITY] = noise;
}

void en_filter_vehicle_factor(const en_filter *filter, en_sigma position[6], en_sigma velocity[15])
{
    for (int i = 0; i < EN_BODY; i++)
        for (int j = 0; j <= i; j++)
            *(i < 3 ? position++ : velocity++) = filter->factor[i][j];
}
