#include "kalman/filter.h"

#include "arithmetic/elementary.h"
#include "kalman/prior.h"
#include "measurements/clock.h"

void en_filter_init(en_filter *filter, const en_problem *problem)
{
    en_word mean[EN_STATE_OSCILLATOR];
    filter->alu.overflow = filter->underground = false;
    en_prior_mean(mean, problem);
    en_filter_restart(filter, problem, mean, EN_FACTOR_ONE);
}

void en_filter_restart(en_filter *filter, const en_problem *problem,
                       const en_word start[EN_STATE_OSCILLATOR], en_factor inflation)
{
    en_alu *alu = &filter->alu;
    filter->time = problem->prior.time;
    en_clear(filter->reference, EN_STATES);
    en_copy(filter->reference, start, EN_STATE_OSCILLATOR);
    en_clear(filter->error, EN_FACTOR_ROWS);
    en_prior_mean(filter->error, problem);
    for (int k = 0; k < EN_STATE_OSCILLATOR; k++)
        filter->error[k] = en_shift_up(alu, en_sub(alu, filter->error[k], start[k]),
                                       EN_Q_SIGMA - EN_STATE_BITS[k]);
    filter->determined = 0;
    en_covariance_reset(&filter->covariance);
    en_prior_factor(filter->covariance.factor, problem, inflation);
}

void en_filter_assign(en_filter *filter, const en_filter *other)
{
    en_keep(filter, other, offsetof(en_filter, covariance));
    en_covariance_assign(&filter->covariance, &other->covariance);
}

void en_filter_rectify(en_filter *filter, int first, int end)
{
    for (int k = first; k < end; k++) {
        const en_word error = en_shift_down(filter->error[k], EN_Q_SIGMA - EN_STATE_BITS[k]);
        filter->reference[k] = en_add(&filter->alu, filter->reference[k], error);
        filter->error[k] = 0;
    }
}

void en_filter_reflect(en_filter *filter, const en_ratio normal[3])
{
    for (int first = 0; first < EN_CRAFT_STATES; first += 3) {
        en_metres *part = &filter->reference[first];
        const en_metres twice = en_dot(&filter->alu, part, normal, 3, EN_Q_RATIO - 1);
        en_add_scaled(&filter->alu, part, part, normal, 3, -twice, EN_Q_RATIO);
    }
}

/* Moves one craft's reference, and with the gradient its error state too. */
static void take_step(en_filter *filter, en_step *step, const en_problem *problem, int body,
                      en_nanos time, bool with_gradient)
{
    en_alu *alu = &filter->alu;
    const en_nanos span[2] = {filter->time, time};
    en_metres *state = &filter->reference[body * EN_CRAFT_STATES];
    if (body == EN_VEHICLE_BODY)
        en_vehicle_step(alu, step, &problem->environment, state, span, with_gradient);
    else
        en_correction_step(alu, step, &problem->environment, &problem->ephemeris,
                           problem->relay.drag, state, span);
    en_copy(state, step->state, EN_CRAFT_STATES);
    if (with_gradient)
        en_step_apply_transition(alu, step, &filter->error[body * EN_CRAFT_STATES]);
    filter->underground = filter->underground || en_step_is_underground(step);
}

void en_filter_propagate(en_filter *filter, const en_problem *problem, en_nanos time)
{
    en_step step;
    take_step(filter, &step, problem, EN_VEHICLE_BODY, time, false);
    filter->time = time;
}

void en_filter_coast(en_filter *filter, const en_problem *problem, en_nanos time)
{
    en_step step;
    en_process_noise noise;
    take_step(filter, &step, problem, EN_VEHICLE_BODY, time, true);
    en_vehicle_process_noise(&filter->alu, &noise, &problem->environment.parameters, &step);
    en_covariance_propagate(&filter->alu, &filter->covariance, EN_VEHICLE_BODY, &step, &noise);
    en_covariance_apply_batch(&filter->alu, &filter->covariance, EN_VEHICLE_BODY, EN_CRAFT_STATES);
    filter->time = time;
}

static void combine(en_filter *filter, int target, int source, en_beats by)
{
    en_alu *alu = &filter->alu;
    filter->reference[target] =
        en_mul_add(alu, filter->reference[target], filter->reference[source], by, EN_Q_BEATS);
    filter->error[target] =
        en_mul_add(alu, filter->error[target], filter->error[source], by, EN_Q_BEATS);
    en_covariance_combine(alu, &filter->covariance, target, source, by);
}

/* The frequency drifts, and the phase follows it and takes a random walk. */
static void run_oscillator(en_filter *filter, en_sigma random_walk, en_beats half)
{
    en_alu *alu = &filter->alu;
    const int drift = EN_STATE_OSCILLATOR, frequency = EN_STATE_OSCILLATOR + 1;
    combine(filter, frequency, drift, half);
    combine(filter, EN_STATE_AMBIGUITY, frequency, en_add(alu, half, half));
    combine(filter, frequency, drift, half);
    const en_sigma walked =
        en_mul(alu, random_walk, en_sqrt(alu, en_abs(half), EN_Q_BEATS + 1), EN_Q_BEATS);
    en_covariance_add_noise(alu, &filter->covariance, EN_STATE_AMBIGUITY, walked);
}

/* A Gauss-Markov process of unit variance. The time elapsed is in correlation times. */
static void run_ionosphere(en_filter *filter, en_factor elapsed)
{
    en_alu *alu = &filter->alu;
    const en_factor kept = en_clamp(en_exponential(alu, -elapsed), 0, EN_FACTOR_ONE);
    combine(filter, EN_STATE_IONOSPHERE, EN_STATE_IONOSPHERE,
            (kept - EN_FACTOR_ONE) * (1 << (EN_Q_BEATS - EN_Q_FACTOR)));
    const en_sigma fresh = en_sqrt(alu, EN_FACTOR_ONE - en_mul(alu, kept, kept, EN_Q_FACTOR),
                                   2 * EN_Q_SIGMA - EN_Q_FACTOR);
    en_covariance_add_noise(alu, &filter->covariance, EN_STATE_IONOSPHERE, fresh);
}

/* Add a step to a craft's batch, with the noise of any found impulse.
 *
 * That acts at the step's start. Impulses at two counts can stand for one at any time between them,
 * where impulses at the middles of steps would miss the count that lies between those. */
static void add_to_batch(en_filter *filter, const en_problem *problem, int body, en_nanos time,
                         const en_step *step, const en_process_noise *noise)
{
    const en_nanos span[2] = {filter->time, time};
    const en_sigma found = en_events_found_sigma(&filter->alu, &problem->events, body, span);
    if (found)
        en_filter_add_impulse(filter, body, found);
    en_covariance_propagate(&filter->alu, &filter->covariance, body, step, noise);
}

void en_filter_time_update(en_filter *filter, const en_problem *problem, en_nanos time)
{
    en_alu *alu = &filter->alu;
    const en_parameters_message *parameters = &problem->environment.parameters;
    en_step step;
    en_process_noise noise;
    take_step(filter, &step, problem, EN_VEHICLE_BODY, time, true);
    en_vehicle_process_noise(alu, &noise, parameters, &step);
    add_to_batch(filter, problem, EN_VEHICLE_BODY, time, &step, &noise);
    const bool distant = step.middle.radius > parameters->distant_radius;
    take_step(filter, &step, problem, EN_RELAY_BODY, time, true);
    en_relay_process_noise(alu, &noise, parameters, &problem->relay, &step, distant);
    add_to_batch(filter, problem, EN_RELAY_BODY, time, &step, &noise);
    en_covariance_update_if_due(alu, &filter->covariance, EN_WORD_MAX);
    if (problem->prior.one_way)
        run_oscillator(filter, problem->prior.wander, step.half);
    if (parameters->ionosphere_advance)
        run_ionosphere(filter,
                       en_div(alu, time - filter->time, parameters->ionosphere_time, EN_Q_FACTOR));
    filter->time = time;
}

void en_filter_add_impulse(en_filter *filter, int body, en_sigma sigma)
{
    en_process_noise noise;
    noise.white = sigma;
    en_clear(noise.along, 3);
    en_batch_add_noise(&filter->alu, &filter->covariance.batches[body], &noise, 0);
}

void en_filter_cross_events(en_filter *filter, const en_problem *problem, int sign)
{
    for (int k = 0; k < problem->events.size; k++) {
        const en_impulse *event = &problem->events.table[k];
        if (en_impulse_is_at(event, filter->time)) {
            const int body = (int)en_max(event->body, EN_VEHICLE_BODY);
            en_metres *velocity = &filter->reference[body * EN_CRAFT_STATES + 3];
            en_add_scaled(&filter->alu, velocity, velocity, event->delta_v, 3, sign, 0);
            en_filter_add_impulse(filter, body, event->sigma);
        }
    }
}

void en_filter_line_of_sight(en_filter *filter, en_line_of_sight *out, const en_problem *problem)
{
    const en_nanos early =
        en_time_tag_error(&filter->alu, filter->reference, filter->time - problem->prior.time);
    en_line_of_sight_at(&filter->alu, out, &problem->ephemeris, filter->time, filter->reference,
                        early, problem->prior.one_way);
}

en_metres en_filter_innovation(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres residual)
{
    return en_sub(
        &filter->alu, residual,
        en_dot(&filter->alu, jacobian, filter->error, EN_STATES, EN_Q_FACTOR + EN_SIGMA_BITS));
}

void en_filter_measurement_update(en_filter *filter, const en_factor jacobian[EN_STATES],
                                  en_sigma innovation, en_sigma sigma)
{
    en_alu *alu = &filter->alu;
    en_covariance *covariance = &filter->covariance;
    en_sigma projected[EN_STATES + 1], gain[EN_FACTOR_ROWS];
    en_covariance_project(alu, projected, covariance, jacobian, EN_STATES);
    projected[EN_STATES] = sigma;
    const en_factor sigmas =
        en_div(alu, innovation, en_norm(alu, projected, EN_STATES + 1), EN_Q_FACTOR);
    en_covariance_update(alu, gain, covariance, projected, sigma);
    en_add_scaled(alu, filter->error, filter->error, gain, en_covariance_rows(covariance), sigmas,
                  EN_Q_FACTOR);
    if (covariance->smoothing) {
        const en_sigma *relay = &gain[EN_STATES + EN_STATE_RELAY];
        filter->determined =
            en_add(alu, filter->determined, en_dot(alu, relay, relay, EN_CRAFT_STATES, EN_Q_SIGMA));
    }
}

void en_filter_reset_ambiguity(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres innovation, en_sigma sigma)
{
    en_metres *ambiguity = &filter->reference[EN_STATE_AMBIGUITY];
    *ambiguity = en_add(&filter->alu, *ambiguity, innovation);
    en_covariance_reset_ambiguity(&filter->alu, &filter->covariance, jacobian, sigma);
}
