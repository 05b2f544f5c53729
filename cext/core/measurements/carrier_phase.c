#include "measurements/carrier_phase.h"

#include "arithmetic/elementary.h"
#include "measurements/clock.h"
#include "measurements/ionosphere.h"

static void factors(en_factor out[3], const en_ratio direction[3])
{
    for (int i = 0; i < 3; i++)
        out[i] = en_shift_down(direction[i], EN_Q_RATIO - EN_Q_FACTOR);
}

/* The Jacobian of something that depends on the relay's state less the vehicle's. */
static void separation(en_factor *jacobian, const en_factor *partials, int count, int relay,
                       int size)
{
    en_clear(jacobian, size);
    for (int k = 0; k < count; k++) {
        jacobian[k] = -partials[k];
        jacobian[relay * EN_CRAFT_STATES + k] = partials[k];
    }
}

/* Rows: radial, along the track, and across it. */
static void orbit_axes(en_alu *alu, en_ratio axes[9], const en_metres relay[6])
{
    en_unit(alu, axes, relay, 3);
    en_cross(alu, &axes[6], axes, &relay[3], EN_Q_RATIO);
    en_unit(alu, &axes[6], &axes[6], 3);
    en_cross(alu, &axes[3], &axes[6], axes, EN_Q_RATIO);
}

/* Both craft count as they were one leg's light time ago. */
static void linearise(en_alu *alu, en_carrier_phase *out, const en_problem *problem,
                      const en_line_of_sight *los, const en_observation *observation)
{
    const en_state_layout *layout = en_state_layout_for(problem->declared);
    en_factor toward[6], *jacobian = out->jacobian;
    en_ratio axes[9];
    factors(toward, los->direction);
    en_scaled(alu, &toward[3], toward, 3, -en_to_beats(alu, los->delay), EN_Q_BEATS);
    separation(jacobian, toward, 6, observation->relay, layout->states);
    orbit_axes(alu, axes, los->relay);
    en_onto(alu, &jacobian[layout->antenna + 3 * (observation->relay - 1)], axes, toward);
    en_clock_partials(alu, &jacobian[layout->clock], los, observation->time - problem->prior.time);
    jacobian[layout->ionosphere] = -(out->advance << (EN_Q_FACTOR - EN_Q_METRES));
    jacobian[layout->ambiguity] = EN_FACTOR_ONE;
}

static en_metres model(en_alu *alu, const en_carrier_phase *phase, const en_problem *problem,
                       const en_word *reference, const en_line_of_sight *los,
                       const en_observation *observation)
{
    const en_state_layout *layout = en_state_layout_for(problem->declared);
    const en_metres antenna =
        en_dot(alu, &phase->jacobian[layout->antenna], &reference[layout->antenna],
               layout->clock - layout->antenna, EN_Q_FACTOR);
    en_metres small =
        en_sub(alu, antenna, en_dot(alu, observation->lever, los->direction, 3, EN_Q_RATIO));
    small = en_mul_add(alu, small, en_stretch(alu, los), reference[layout->clock + 1],
                       EN_Q_FACTOR + EN_SIGMA_BITS);
    small = en_mul_add(alu, en_sub(alu, small, phase->advance), -phase->advance,
                       reference[layout->ionosphere], EN_Q_SIGMA);
    if (los->trip) {
        const en_beats delay =
            en_to_beats(alu, en_problem_relay(problem, observation->relay)->craft.delay);
        small = en_mul_add(alu, small, -los->range_rate, delay, EN_Q_BEATS + 1);
    }
    return en_add(alu, en_add(alu, los->distance, reference[layout->ambiguity]), small);
}

void en_carrier_phase_init(en_alu *alu, en_carrier_phase *out, const en_problem *problem,
                           const en_word *reference, const en_line_of_sight *los,
                           const en_observation *observation)
{
    const en_parameters_message *parameters = &problem->environment.parameters;
    out->advance = out->residual = 0;
    out->masked = observation->sigma > parameters->noise_mask;
    if (parameters->ionosphere_advance || parameters->altitude_mask) {
        en_ray ray;
        en_ray_init(alu, &ray, los);
        out->advance = en_ionosphere_advance(alu, &problem->environment, &ray);
        const bool low =
            parameters->altitude_mask && ray.radius < EN_MARS_RADIUS + parameters->altitude_mask;
        out->masked = out->masked || low || out->advance > parameters->ionosphere_mask;
    }
    if (!out->masked) {
        linearise(alu, out, problem, los, observation);
        out->residual = en_sub(alu, observation->distance,
                               model(alu, out, problem, reference, los, observation));
    }
}

en_sigma en_underweighting(en_alu *alu, en_filter *filter, const en_line_of_sight *los, int relay)
{
    const int size = en_filter_layout(filter)->orbit_states;
    en_factor toward[3], across[3], jacobian[EN_ORBIT_STATES_MAX], angles[EN_ORBIT_STATES_MAX];
    en_sigma rows[3][EN_ORBIT_STATES_MAX], terms[9];
    factors(toward, los->direction);
    for (int i = 0; i < 3; i++) {
        en_scaled(alu, across, toward, 3, -los->direction[i], EN_Q_RATIO);
        across[i] += EN_FACTOR_ONE;
        separation(jacobian, across, 3, relay, size);
        en_covariance_project(&filter->alu, rows[i], &filter->covariance, jacobian, size);
    }
    const en_word per_metre =
        en_div(alu, INT64_C(1) << (EN_Q_RATIO - EN_SIGMA_BITS), los->distance, EN_Q_FACTOR);
    for (int j = 0; j < 3; j++) {
        en_scaled(alu, angles, rows[j], size, per_metre, EN_Q_RATIO);
        for (int i = j; i < 3; i++)
            terms[3 * i + j] = terms[3 * j + i] = en_dot(alu, rows[i], angles, size, EN_Q_FACTOR);
    }
    return en_mul(alu, en_norm(alu, terms, 9), EN_UNDERWEIGHTING, EN_Q_FACTOR);
}
