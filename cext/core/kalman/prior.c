#include "kalman/prior.h"

void en_prior_mean(en_word *mean, const en_problem *problem)
{
    const en_state_layout *layout = en_state_layout_for(problem->declared);
    en_clear(mean, layout->oscillator);
    en_copy(mean, problem->prior.position, 3);
    en_copy(&mean[3], problem->prior.velocity, 3);
    for (int k = 0; k < layout->relays; k++)
        en_copy(&mean[layout->antenna + 3 * k], problem->relays[k].craft.antenna, 3);
}

/* One row of a craft's factor, from the two fields that hold it. */
static void prior_row(en_sigma *out, const en_problem *problem, int body, int row, en_factor scale)
{
    en_alu alu = {false};
    const en_sigma *position = problem->prior.position_root;
    const en_sigma *velocity = problem->prior.velocity_root;
    if (body != EN_VEHICLE_BODY) {
        const en_orbit_message *orbit = &en_problem_relay(problem, body)->orbit;
        position = orbit->position_root;
        velocity = orbit->velocity_root;
    }
    const int start = row * (row + 1) >> 1;
    en_scaled(&alu, out, row < 3 ? &position[start] : &velocity[start - 6], row + 1, scale,
              EN_Q_FACTOR);
}

static void set_sigma(en_sigma *factor, const en_state_layout *layout, int state, en_sigma sigma)
{
    factor[layout->row_starts[state] + state] = sigma;
}

void en_prior_factor(en_sigma *factor, const en_problem *problem,
                     const en_factor inflation[EN_RELAY_CAPACITY])
{
    const en_prior_message *prior = &problem->prior;
    const en_state_layout *layout = en_state_layout_for(problem->declared);
    const uint16_t *starts = layout->row_starts;
    en_clear(factor, starts[layout->rows]);
    for (int body = 0, first = 0; body <= layout->relays; body++, first += EN_CRAFT_STATES)
        for (int i = 0; i < EN_CRAFT_STATES; i++) {
            prior_row(&factor[starts[first + i] + first], problem, body, i,
                      body ? inflation[body - 1] : EN_FACTOR_ONE);
            factor[starts[layout->states + first + i] + first + i] = EN_SIGMA_ONE;
        }
    for (int k = 0; k < layout->relays; k++)
        for (int axis = 0; axis < 3; axis++)
            set_sigma(factor, layout, layout->antenna + 3 * k + axis,
                      problem->relays[k].craft.antenna_sigma);
    set_sigma(factor, layout, layout->clock, problem->clock.offset_sigma);
    set_sigma(factor, layout, layout->clock + 1, problem->clock.rate_sigma);
    if (prior->one_way & EN_LINK_ONE_WAY) {
        set_sigma(factor, layout, layout->oscillator, prior->drift_sigma);
        set_sigma(factor, layout, layout->oscillator + 1, prior->offset_sigma);
    }
    set_sigma(factor, layout, layout->ionosphere, EN_SIGMA_ONE);
}

void en_initial_correction(en_metres out[EN_CRAFT_STATES], const en_problem *problem, int relay,
                           en_factor inflation, const en_sigma sigmas[EN_CRAFT_STATES])
{
    en_alu alu = {false};
    for (int i = 0; i < EN_CRAFT_STATES; i++) {
        en_sigma row[EN_CRAFT_STATES];
        prior_row(row, problem, relay, i, inflation);
        out[i] = en_dot(&alu, row, sigmas, i + 1, 2 * EN_Q_SIGMA - EN_Q_METRES);
    }
}
