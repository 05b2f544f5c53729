#include "kalman/prior.h"

void en_prior_mean(en_word mean[EN_STATE_OSCILLATOR], const en_problem *problem)
{
    en_clear(mean, EN_STATE_OSCILLATOR);
    en_copy(&mean[EN_STATE_VEHICLE], problem->prior.position, 3);
    en_copy(&mean[EN_STATE_VEHICLE + 3], problem->prior.velocity, 3);
    en_copy(&mean[EN_STATE_ANTENNA], problem->relay.antenna, 3);
}

/* One row of a craft's factor, from the two fields that hold it. */
static void prior_row(en_sigma *out, const en_sigma *position, const en_sigma *velocity, int row,
                      en_factor scale)
{
    en_alu alu = {false};
    const int32_t start = EN_ROW_STARTS[row];
    const en_sigma *words = row < 3 ? &position[start] : &velocity[start - EN_ROW_STARTS[3]];
    en_scaled(&alu, out, words, row + 1, scale, EN_Q_FACTOR);
}

static void set_sigma(en_sigma *factor, int state, en_sigma sigma)
{
    factor[EN_ROW_STARTS[state] + state] = sigma;
}

void en_prior_factor(en_sigma factor[EN_FACTOR_WORDS], const en_problem *problem,
                     en_factor inflation)
{
    const en_prior_message *prior = &problem->prior;
    en_clear(factor, EN_FACTOR_WORDS);
    for (int i = 0; i < EN_CRAFT_STATES; i++) {
        prior_row(&factor[EN_ROW_STARTS[EN_STATE_VEHICLE + i] + EN_STATE_VEHICLE],
                  prior->position_root, prior->velocity_root, i, EN_FACTOR_ONE);
        prior_row(&factor[EN_ROW_STARTS[EN_STATE_RELAY + i] + EN_STATE_RELAY],
                  prior->orbiter_position_root, prior->orbiter_velocity_root, i, inflation);
    }
    for (int axis = 0; axis < 3; axis++)
        set_sigma(factor, EN_STATE_ANTENNA + axis, problem->relay.antenna_sigma);
    set_sigma(factor, EN_STATE_CLOCK, problem->clock.offset_sigma);
    set_sigma(factor, EN_STATE_CLOCK + 1, problem->clock.rate_sigma);
    if (prior->one_way) {
        set_sigma(factor, EN_STATE_OSCILLATOR, prior->drift_sigma);
        set_sigma(factor, EN_STATE_OSCILLATOR + 1, prior->offset_sigma);
    }
    set_sigma(factor, EN_STATE_IONOSPHERE, EN_SIGMA_ONE);
    for (int k = 0; k < EN_ORBIT_STATES; k++)
        factor[EN_ROW_STARTS[EN_STATES + k] + k] = EN_SIGMA_ONE;
}

void en_initial_correction(en_metres out[EN_CRAFT_STATES], const en_problem *problem,
                           en_factor inflation, const en_sigma sigmas[EN_CRAFT_STATES])
{
    en_alu alu = {false};
    for (int i = 0; i < EN_CRAFT_STATES; i++) {
        en_sigma row[EN_CRAFT_STATES];
        prior_row(row, problem->prior.orbiter_position_root, problem->prior.orbiter_velocity_root,
                  i, inflation);
        out[i] = en_dot(&alu, row, sigmas, i + 1, 2 * EN_Q_SIGMA - EN_Q_METRES);
    }
}
