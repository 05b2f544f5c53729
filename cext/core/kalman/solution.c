#include "kalman/solution.h"

#include "measurements/carrier_phase.h"

void en_outcome_init(en_outcome *outcome, en_verdict verdict)
{
    outcome->verdict = verdict;
    outcome->innovation = outcome->sigma = outcome->predicted = outcome->noise = 0;
    outcome->bend = outcome->impulse_sigma = outcome->impulse_start = outcome->impulse_earliest = 0;
}

en_verdict en_gate(en_sigma innovation, en_sigma sigma, en_factor limit)
{
    en_alu alu = {false};
    return en_abs(innovation) <= en_mul(&alu, sigma, limit, EN_Q_FACTOR) ? EN_ACCEPTED
                                                                         : EN_REJECTED;
}

void en_solution_init(en_solution *solution, const en_problem *problem, bool smoothing)
{
    solution->filter.covariance.smoothing = smoothing;
    en_filter_init(&solution->filter, problem);
    solution->noise_scale = EN_FACTOR_ONE;
    en_solution_forget(solution);
}

void en_solution_forget(en_solution *solution)
{
    solution->used = solution->rejected = solution->masked = 0;
    solution->joined = solution->broken = solution->suspect = false;
    solution->mean_nis = EN_FACTOR_ONE;
    solution->last_sigmas = solution->residual = solution->slack = solution->change = 0;
    en_detector_init(&solution->detector, solution->filter.time);
    en_tally_init(&solution->tally, solution->filter.time);
}

void en_solution_assign(en_solution *solution, const en_solution *other)
{
    en_keep(solution, other, offsetof(en_solution, filter));
    en_filter_assign(&solution->filter, &other->filter);
}

en_doubts en_solution_faults(const en_solution *solution)
{
    const en_doubts overflow = solution->filter.alu.overflow ? EN_OVERFLOW : 0;
    return overflow | (solution->filter.underground ? EN_UNDERGROUND : 0);
}

en_doubts en_solution_doubts(const en_solution *solution)
{
    const bool fits = solution->mean_nis <= EN_MEAN_NIS_MAX &&
                      solution->rejected * EN_USED_PER_REJECTED <= solution->used &&
                      !en_tally_lone_failure(&solution->tally, solution->filter.excluded);
    return en_solution_faults(solution) | (fits ? 0 : EN_MISFIT);
}

void en_solution_step_toward(en_solution *solution, const en_problem *problem, en_nanos time)
{
    en_filter *filter = &solution->filter;
    if (en_solution_faults(solution)) {
        filter->time = time;
        return;
    }
    const bool noisy = problem->environment.parameters.relay_noise >= EN_LONG_UPDATE_NOISE;
    const en_nanos longest =
        noisy && problem->declared > 1 ? EN_LONG_UPDATE_MAX : EN_TIME_UPDATE_MAX;
    en_filter_step_toward(filter, problem, en_min(time, filter->time + longest));
}

void en_solution_mask(en_solution *solution, const en_observation *observation)
{
    solution->masked += observation->counts;
    solution->broken = true;
}

/* The next count starts an arc, after a gap that began when it was last heard. */
static void change_relay(en_solution *solution, int relay)
{
    en_tally *tally = &solution->tally;
    tally->last_heard[tally->relay - 1] = solution->detector.last;
    tally->relay = relay;
    solution->detector.last = tally->last_heard[relay - 1];
    solution->broken = true;
    en_filter_forget_ionosphere(&solution->filter);
}

/* The step that rectifying may put in the residuals: the range's bend, and a count's drift. */
static en_sigma slack(en_alu *alu, const en_sigma *error, const en_line_of_sight *los)
{
    const en_sigma moved = en_norm(alu, error, 3),
                   drift = en_norm(alu, &error[3], 3) >> EN_COUNT_SPAN_BITS;
    return en_mul_add(alu, drift, moved, en_div(alu, moved, los->distance, EN_Q_METRES),
                      EN_Q_SIGMA);
}

/* Underweighting widens the gate, but over smooth errors: a slip still shows as a step. */
static bool jumps(en_alu *alu, const en_solution *solution, const en_outcome *outcome,
                  en_metres advance)
{
    const en_sigma step = en_min(en_abs(solution->change), en_abs(outcome->bend));
    const en_sigma allowed =
        en_add(alu, solution->slack, advance << (EN_SIGMA_BITS - EN_IONOSPHERE_JUMP_BITS));
    return step > en_add(alu, EN_JUMP_SIGMAS * outcome->noise, allowed);
}

/* On both ends of the link, from now on. */
static void allow_for_impulse(en_solution *solution, const en_problem *problem, en_outcome *outcome,
                              en_sigma size)
{
    const en_sigma least = problem->environment.parameters.impulse_sigma;
    en_nanos start = en_detector_likely_start(&solution->detector), earliest = start;
    if (!en_detector_is_abrupt(&solution->detector)) {
        if (problem->declared == 1) {
            size = en_max(size, least << EN_HIDDEN_IMPULSE_BITS);
            earliest = problem->prior.time;
            solution->suspect = true;
        } else {
            size = en_max(size, least << (EN_HIDDEN_IMPULSE_BITS - 1));
            start = earliest = en_max(start - EN_UNHEARD_IMPULSE_LEAD, problem->prior.time);
            solution->suspect = solution->suspect || size > least << EN_LARGE_IMPULSE_BITS;
        }
    }
    outcome->verdict = EN_IMPULSE;
    outcome->impulse_sigma = size;
    outcome->impulse_start = start;
    outcome->impulse_earliest = earliest;
    en_filter_add_impulse(&solution->filter, EN_VEHICLE_BODY, size);
    en_filter_add_impulse(&solution->filter, solution->tally.relay, size);
}

static void watch(en_solution *solution, const en_problem *problem, en_outcome *outcome,
                  en_factor sigmas, bool watching)
{
    const en_parameters_message *parameters = &problem->environment.parameters;
    en_impulse_detector *detector = &solution->detector;
    const en_nanos now = solution->filter.time;
    const en_sigma size =
        en_detector_size(detector, now, solution->change, parameters->impulse_sigma);
    en_alu alu = {false};
    /* After an impulse the residual keeps changing at one rate. Wild counts do not. */
    if (en_abs(outcome->bend) - (en_abs(solution->change) >> EN_STEADY_RATE_BITS) >
        en_mul(&alu, outcome->sigma, EN_JUMP_SIGMAS, 0))
        detector->sum = 0;
    en_detector_take(detector, now, sigmas);
    if (en_abs(detector->sum) <= parameters->impulse_gate)
        return;
    /* Among several, a relay whose counts are wild, or never did fit, is left to fail. */
    const bool credible = problem->declared == 1 ||
                          (en_tally_has_fitted(&solution->tally) && size < EN_FOUND_SIGMA_MAX >> 1);
    if (watching && credible && parameters->impulse_sigma)
        allow_for_impulse(solution, problem, outcome, size);
    en_detector_clear(detector);
}

/* Noise shows in the change from one innovation to the next, and a wrong orbit does not.
 * So only the change may raise the noise scale, and divergence is left to raise the mean NIS.
 * The floor is no real noise, so its share of σ is not expected to show. */
static void adapt(en_alu *alu, en_solution *solution, en_factor sigmas, en_factor floor_share)
{
    const en_factor change = sigmas - solution->last_sigmas;
    en_factor evidence =
        en_min(en_mul(alu, change, change, EN_Q_FACTOR + 1), EN_SCALE_EVIDENCE_MAX);
    evidence = en_mul_add(alu, evidence, floor_share, floor_share, EN_Q_FACTOR);
    en_factor scale = solution->noise_scale;
    scale =
        en_mul_add(alu, scale, scale, evidence - EN_FACTOR_ONE, EN_Q_FACTOR + EN_SCALE_MEMORY_BITS);
    solution->noise_scale = en_clamp(scale, EN_FACTOR_ONE, EN_NOISE_SCALE_MAX);
    const bool alone = en_abs(sigmas) == EN_CLIP_SIGMAS && en_abs(change) > EN_CLIP_SIGMAS >> 1;
    const en_factor nis = alone ? EN_MEAN_NIS_MAX : en_mul(alu, sigmas, sigmas, EN_Q_FACTOR);
    solution->mean_nis += (nis - solution->mean_nis) >> EN_MEAN_NIS_MEMORY_BITS;
    solution->last_sigmas = sigmas;
}

void en_solution_fuse(en_solution *solution, en_outcome *out, const en_problem *problem,
                      const en_line_of_sight *los, const en_observation *observation,
                      en_sigma floor, bool watching)
{
    en_alu alu = {false};
    en_filter *filter = &solution->filter;
    const bool live = floor == EN_LIVE_FLOOR;
    en_carrier_phase phase;
    en_carrier_phase_init(&alu, &phase, problem, filter->reference, los, observation);
    const int relay = observation->relay, states = en_filter_layout(filter)->states;
    const bool masked = phase.masked || filter->excluded >> relay & 1;
    en_outcome_init(out, masked ? EN_MASKED : EN_ARC_STARTED);
    if (masked) {
        en_solution_mask(solution, observation);
        return;
    }
    if (relay != solution->tally.relay)
        change_relay(solution, relay);
    out->noise = en_mul(&alu, observation->sigma, solution->noise_scale, EN_Q_FACTOR);
    const en_sigma lacking = en_filter_prepare_for_count(
        filter, relay, en_hypot(&alu, out->noise, en_max(floor, 0)) >> 1);
    if (live)
        floor = en_underweighting(&alu, filter, los, relay);
    const en_sigma parts[3] = {out->noise, floor, lacking}, noise = en_norm(&alu, parts, 3);
    const en_metres innovation = en_filter_innovation(filter, phase.jacobian, phase.residual);
    if (observation->starts_arc || solution->broken) {
        en_filter_reset_ambiguity(filter, phase.jacobian, innovation, noise);
        solution->used += observation->counts;
        solution->broken = false;
        solution->residual = solution->change = 0;
        en_detector_start_arc(&solution->detector, filter->time);
        return;
    }

    en_sigma projected[EN_STATES_MAX];
    en_covariance_project(&filter->alu, projected, &filter->covariance, phase.jacobian, states);
    out->innovation =
        en_clamp(innovation, -EN_INNOVATION_MAX, EN_INNOVATION_MAX) * (1 << EN_SIGMA_BITS);
    out->predicted = en_norm(&alu, projected, states);
    out->sigma = en_hypot(&alu, out->predicted, noise);
    const en_factor sigmas = en_clamp(en_div(&alu, out->innovation, out->sigma, EN_Q_FACTOR),
                                      -EN_CLIP_SIGMAS, EN_CLIP_SIGMAS);
    out->verdict = en_gate(out->innovation, out->sigma, problem->environment.parameters.gate);
    const en_sigma before = solution->change;
    solution->change = en_sub(&alu, out->innovation, solution->residual);
    out->bend = en_sub(&alu, solution->change, before);
    if (jumps(&alu, solution, out, phase.advance) && live && out->predicted < floor &&
        floor < EN_JUMP_FLOOR_MAX)
        out->verdict = EN_REJECTED;
    watch(solution, problem, out, sigmas, watching);
    en_tally_take(&solution->tally, out->verdict == EN_ACCEPTED);
    if (out->verdict == EN_ACCEPTED) {
        en_filter_measurement_update(filter, phase.jacobian, out->innovation, noise);
        solution->used += observation->counts;
        solution->joined = true;
        const en_factor share = en_div(&alu, noise, out->sigma, EN_Q_FACTOR);
        solution->residual =
            en_mul(&alu, en_mul(&alu, out->innovation, share, EN_Q_FACTOR), share, EN_Q_FACTOR);
    } else {
        en_filter_reset_ambiguity(filter, phase.jacobian, innovation, noise);
        solution->rejected++;
        solution->used += observation->counts - 1;
        solution->residual = 0;
    }
    solution->slack = slack(&alu, filter->error, los);
    if (live)
        en_filter_rectify(filter, 0, states);
    adapt(&alu, solution, sigmas, en_div(&alu, floor, out->sigma, EN_Q_FACTOR));
}
