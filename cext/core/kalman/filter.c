#include "kalman/filter.h"

#include "arithmetic/elementary.h"
#include "kalman/prior.h"
#include "kalman/staggering.h"
#include "measurements/clock.h"
#include "measurements/dilation.h"

const en_state_layout *en_filter_layout(const en_filter *filter)
{
    return en_covariance_layout(&filter->covariance);
}

void en_filter_init(en_filter *filter, const en_problem *problem)
{
    static const en_factor none[EN_RELAY_CAPACITY] = {EN_FACTOR_ONE, EN_FACTOR_ONE, EN_FACTOR_ONE};
    en_word mean[EN_STATES_MAX];
    filter->alu.overflow = filter->underground = false;
    filter->covariance.relays = problem->declared;
    en_prior_mean(mean, problem);
    en_filter_restart(filter, problem, mean, none);
}

void en_filter_restart(en_filter *filter, const en_problem *problem, const en_word *start,
                       const en_factor inflation[EN_RELAY_CAPACITY])
{
    en_alu *alu = &filter->alu;
    const en_state_layout *layout = en_filter_layout(filter);
    filter->time = problem->prior.time;
    en_clear(filter->reference, EN_STATES_MAX);
    en_copy(filter->reference, start, layout->oscillator);
    en_clear(filter->error, EN_FACTOR_ROWS_MAX);
    en_prior_mean(filter->error, problem);
    for (int k = 0; k < layout->oscillator; k++)
        filter->error[k] =
            en_shift_up(alu, en_sub(alu, filter->error[k], start[k]), EN_Q_SIGMA - layout->bits[k]);
    en_clear(filter->determined, EN_RELAYS_MAX);
    filter->excluded = en_problem_uncovered(problem, filter->time);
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
    const uint8_t *bits = en_filter_layout(filter)->bits;
    for (int k = first; k < end; k++) {
        const en_word error = en_shift_down(filter->error[k], EN_Q_SIGMA - bits[k]);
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
    if (body == EN_VEHICLE_BODY) {
        en_vehicle_step(alu, step, &problem->environment, state, span, with_gradient);
    } else {
        const en_relay *relay = en_problem_relay(problem, body);
        en_correction_step(alu, step, &problem->environment, &relay->ephemeris, relay->craft.drag,
                           state, span);
    }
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
    const en_state_layout *layout = en_filter_layout(filter);
    const int drift = layout->oscillator, frequency = layout->oscillator + 1;
    combine(filter, frequency, drift, half);
    combine(filter, layout->ambiguity, frequency, en_add(alu, half, half));
    combine(filter, frequency, drift, half);
    const en_sigma walked =
        en_mul(alu, random_walk, en_sqrt(alu, en_abs(half), EN_Q_BEATS + 1), EN_Q_BEATS);
    en_covariance_add_noise(alu, &filter->covariance, layout->ambiguity, walked);
}

/* A Gauss-Markov process of unit variance. The time elapsed is in correlation times. */
static void run_ionosphere(en_filter *filter, en_factor elapsed)
{
    en_alu *alu = &filter->alu;
    const int state = en_filter_layout(filter)->ionosphere;
    const en_factor kept = en_clamp(en_exponential(alu, -elapsed), 0, EN_FACTOR_ONE);
    combine(filter, state, state, (kept - EN_FACTOR_ONE) * (1 << (EN_Q_BEATS - EN_Q_FACTOR)));
    const en_sigma fresh = en_sqrt(alu, EN_FACTOR_ONE - en_mul(alu, kept, kept, EN_Q_FACTOR),
                                   2 * EN_Q_SIGMA - EN_Q_FACTOR);
    en_covariance_add_noise(alu, &filter->covariance, state, fresh);
}

void en_filter_forget_ionosphere(en_filter *filter)
{
    run_ionosphere(filter, EN_IONOSPHERE_FORGOTTEN);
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

/* Of the vehicle, and then of the only relay. */
static void positions(en_filter *filter, en_metres out[6], const en_problem *problem, en_nanos time)
{
    en_copy(out, filter->reference, 3);
    en_ephemeris_position(&filter->alu, &out[3], &problem->relays[0].ephemeris, time);
    en_sum(&filter->alu, &out[3], &out[3], &filter->reference[EN_CRAFT_STATES], 3);
}

static void shift_ambiguity(en_filter *filter, en_metres by)
{
    en_metres *ambiguity = &filter->reference[en_filter_layout(filter)->ambiguity];
    *ambiguity = en_add(&filter->alu, *ambiguity, by);
}

void en_filter_time_update(en_filter *filter, const en_problem *problem, en_nanos time)
{
    en_alu *alu = &filter->alu;
    const en_parameters_message *parameters = &problem->environment.parameters;
    const int link = (int)problem->prior.one_way;
    en_step vehicle, step;
    en_process_noise noise;
    en_metres before[6], travel[6];
    filter->excluded |= en_problem_uncovered(problem, time);
    const bool dilated = link == EN_LINK_DILATED && !(filter->excluded >> EN_RELAY_BODY & 1);
    if (dilated)
        positions(filter, before, problem, filter->time);
    take_step(filter, &vehicle, problem, EN_VEHICLE_BODY, time, true);
    en_vehicle_process_noise(alu, &noise, parameters, &vehicle);
    add_to_batch(filter, problem, EN_VEHICLE_BODY, time, &vehicle, &noise);
    const bool distant = vehicle.middle.radius > parameters->distant_radius;
    for (int relay = EN_RELAY_BODY; relay <= filter->covariance.relays; relay++)
        if (!(filter->excluded >> relay & 1)) {
            take_step(filter, &step, problem, relay, time, true);
            en_relay_process_noise(alu, &noise, parameters,
                                   &en_problem_relay(problem, relay)->craft, &step, distant);
            add_to_batch(filter, problem, relay, time, &step, &noise);
        }
    if (filter->covariance.relays == 1)
        en_covariance_update_if_due(alu, &filter->covariance, EN_WORD_MAX);
    else
        en_apply_oldest(alu, &filter->covariance);
    if (dilated) {
        positions(filter, travel, problem, time);
        en_difference(alu, travel, travel, before, 6);
        shift_ambiguity(filter, en_sub(alu, en_clock_loss(alu, &step, &travel[3]),
                                       en_clock_loss(alu, &vehicle, travel)));
    }
    if (link & EN_LINK_ONE_WAY)
        run_oscillator(filter, problem->prior.wander, vehicle.half);
    if (parameters->ionosphere_advance)
        run_ionosphere(filter,
                       en_div(alu, time - filter->time, parameters->ionosphere_time, EN_Q_FACTOR));
    filter->time = time;
}

void en_filter_step_toward(en_filter *filter, const en_problem *problem, en_nanos time)
{
    const en_nanos stop = en_events_next_stop(&problem->events, filter->time, time);
    en_filter_cross_events(filter, problem, 1);
    en_filter_time_update(filter, problem, stop);
}

en_sigma en_filter_prepare_for_count(en_filter *filter, int relay, en_sigma tolerance)
{
    en_covariance *covariance = &filter->covariance;
    if (covariance->relays > 1)
        return en_apply_for_count(&filter->alu, covariance, filter->excluded, relay, tolerance);
    en_covariance_update_if_due(&filter->alu, covariance, tolerance);
    return 0;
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

void en_filter_line_of_sight(en_filter *filter, en_line_of_sight *out, const en_problem *problem,
                             int relay)
{
    const en_sigma *clock = &filter->reference[en_filter_layout(filter)->clock];
    const en_nanos early =
        en_time_tag_error(&filter->alu, clock, filter->time - problem->prior.time);
    en_metres ends[2 * EN_CRAFT_STATES];
    en_both_ends(ends, filter->reference, relay);
    en_line_of_sight_at(&filter->alu, out, &en_problem_relay(problem, relay)->ephemeris,
                        filter->time, ends, early, (int)problem->prior.one_way);
}

en_metres en_filter_innovation(en_filter *filter, const en_factor *jacobian, en_metres residual)
{
    const int states = en_filter_layout(filter)->states;
    return en_sub(
        &filter->alu, residual,
        en_dot(&filter->alu, jacobian, filter->error, states, EN_Q_FACTOR + EN_SIGMA_BITS));
}

void en_filter_measurement_update(en_filter *filter, const en_factor *jacobian, en_sigma innovation,
                                  en_sigma sigma)
{
    en_alu *alu = &filter->alu;
    en_covariance *covariance = &filter->covariance;
    const int states = en_filter_layout(filter)->states;
    en_sigma projected[EN_STATES_MAX + 1], gain[EN_FACTOR_ROWS_MAX];
    en_covariance_project(alu, projected, covariance, jacobian, states);
    projected[states] = sigma;
    const en_factor sigmas =
        en_div(alu, innovation, en_norm(alu, projected, states + 1), EN_Q_FACTOR);
    en_covariance_update(alu, gain, covariance, projected, sigma);
    en_add_scaled(alu, filter->error, filter->error, gain, en_covariance_rows(covariance), sigmas,
                  EN_Q_FACTOR);
    for (int k = 0; covariance->smoothing && k < covariance->relays; k++) {
        const en_sigma *part = &gain[states + (k + 1) * EN_CRAFT_STATES];
        filter->determined[k] = en_add(alu, filter->determined[k],
                                       en_dot(alu, part, part, EN_CRAFT_STATES, EN_Q_SIGMA));
    }
}

void en_filter_reset_ambiguity(en_filter *filter, const en_factor *jacobian, en_metres innovation,
                               en_sigma sigma)
{
    shift_ambiguity(filter, innovation);
    en_covariance_reset_ambiguity(&filter->alu, &filter->covariance, jacobian, sigma);
}
