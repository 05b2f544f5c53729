#include "kalman/refinement.h"

#include "kalman/convergence.h"
#include "kalman/prediction.h"
#include "kalman/prior.h"

static void orbit_normal(en_alu *alu, en_ratio normal[3], const en_ephemeris *ephemeris,
                         en_nanos time)
{
    en_metres place[3];
    en_ratio outward[3];
    en_ephemeris_position(alu, place, ephemeris, time);
    en_unit(alu, outward, place, 3);
    en_ephemeris_position(alu, place, ephemeris, time - EN_SECOND);
    en_cross(alu, normal, outward, place, EN_Q_RATIO);
    en_unit(alu, normal, normal, 3);
}

static void begin_pass(en_refinement *refinement, const en_problem *problem)
{
    en_filter_restart(&refinement->solution.filter, problem, refinement->start,
                      refinement->inflation);
    en_solution_forget(&refinement->solution);
    refinement->first_scale = refinement->solution.noise_scale;
    refinement->phase = EN_PASS_FORWARD;
    refinement->due = false;
    refinement->cursor = refinement->blind = refinement->lockout = 0;
}

static void begin_attempt(en_refinement *refinement, en_problem *problem, bool mirrored)
{
    en_events_keep_only(&problem->events, EN_EVENT_BURN, EN_EVENT_ANNOUNCED);
    refinement->solution.noise_scale = refinement->inflation = EN_FACTOR_ONE;
    en_prior_mean(refinement->start, problem);
    refinement->mirrored = mirrored;
    refinement->floor = EN_NOISE_FLOOR_MAX;
    refinement->reach = mirrored ? EN_LOG_CAPACITY : EN_PASS_ENTRIES;
    refinement->strikes = 0;
    refinement->settled = false;
}

void en_refinement_start_afresh(en_refinement *refinement, en_problem *problem)
{
    en_filter_init(&refinement->solution.filter, problem);
    begin_attempt(refinement, problem, false);
    begin_pass(refinement, problem);
}

void en_refinement_wait_for_counts(en_refinement *refinement, en_problem *problem)
{
    en_refinement_start_afresh(refinement, problem);
    refinement->phase = EN_PASS_IDLE;
}

void en_refinement_init(en_refinement *refinement, en_problem *problem)
{
    refinement->passes = refinement->credit = refinement->prior_distance = 0;
    refinement->attribution.cost = 0;
    refinement->solution.filter.covariance.smoothing = true;
    en_refinement_wait_for_counts(refinement, problem);
}

void en_refinement_go_back(en_refinement *refinement, en_problem *problem, const en_solution *live)
{
    if (refinement->settled && !en_solution_doubts(live))
        en_solution_assign(&refinement->solution, live);
    problem->events.trial = 0;
    refinement->reach = EN_LOG_CAPACITY;
    refinement->phase = EN_PASS_BACKWARD;
}

void en_refinement_resume(en_refinement *refinement, en_problem *problem, const en_solution *live)
{
    en_refinement_start_afresh(refinement, problem);
    refinement->settled = true;
    refinement->floor = 0;
    en_solution_assign(&refinement->solution, live);
    en_refinement_go_back(refinement, problem, live);
}

void en_refinement_call_for_pass(en_refinement *refinement, en_problem *problem)
{
    refinement->due = true;
    if (problem->events.trial) {
        problem->events.trial = 0;
        refinement->phase = EN_PASS_IDLE;
    }
}

void en_refinement_follow_thinning(en_refinement *refinement, en_problem *problem)
{
    refinement->cursor = (refinement->cursor + 1) >> 1;
    refinement->blind = 0;
    if (problem->events.trial)
        en_refinement_call_for_pass(refinement, problem);
}

bool en_refinement_has_read(const en_refinement *refinement, int entry)
{
    return refinement->phase == EN_PASS_FORWARD && refinement->cursor > entry;
}

/* Ranges cannot tell a trajectory from its mirror image in the relay's plane: try that. */
static void retry(en_refinement *refinement, en_problem *problem)
{
    en_filter *filter = &refinement->solution.filter;
    if (refinement->mirrored || en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, problem);
    } else {
        en_alu alu = {false};
        en_ratio normal[3];
        orbit_normal(&alu, normal, &problem->ephemeris, filter->time);
        en_filter_reflect(filter, normal);
        begin_attempt(refinement, problem, true);
        refinement->phase = EN_PASS_BACKWARD;
    }
}

/* A slip that passed the gate bends the orbit, and the good counts after it then fail. */
static bool is_locked_out(en_refinement *refinement, const en_outcome *outcome)
{
    if (outcome->verdict == EN_ACCEPTED && outcome->sigma > EN_SLIP_BLIND_SIGMA) {
        refinement->blind = refinement->cursor;
        refinement->lockout = 0;
    }
    const bool recent =
        refinement->blind && refinement->cursor - refinement->blind <= EN_LOCKOUT_COUNTS;
    if (outcome->verdict == EN_REJECTED && recent)
        refinement->lockout++;
    return refinement->lockout == EN_LOCKOUT_REJECTIONS && refinement->floor == 0;
}

/* Hand the pass over if it has settled, or else set up the next. */
static void conclude(en_refinement *refinement, en_problem *problem, en_solution *live)
{
    en_alu alu = {false};
    en_solution *solution = &refinement->solution;
    en_filter *filter = &solution->filter;
    en_sigma position_factor[6], velocity_factor[15];
    en_metres relay[EN_CRAFT_STATES], shift[3];
    en_covariance_vehicle_factor(position_factor, velocity_factor, &filter->covariance);
    const en_metres radius = en_norm(&alu, filter->reference, 3);
    const en_sigma sigma = en_norm(&alu, position_factor, 6),
                   *relay_sigmas = &filter->error[EN_STATES + EN_STATE_RELAY];
    const en_sigma target = en_floor_target(&alu, sigma, radius);
    const en_sigma moved = en_bend(&alu, en_norm(&alu, filter->error, 3), radius);
    const bool fits = !en_solution_doubts(solution),
               whole = refinement->cursor == problem->log.size;
    en_factor inflation = refinement->inflation;
    en_initial_correction(relay, problem, refinement->inflation, relay_sigmas);
    if (refinement->floor < EN_JUDGED_FLOOR)
        inflation = en_next_inflation(&alu, problem->environment.parameters.ephemeris_gate,
                                      refinement->inflation, relay_sigmas, filter->determined);
    en_difference(&alu, shift, relay, &refinement->start[EN_STATE_RELAY], 3);
    const bool still = moved < en_max(refinement->floor, EN_NOISE_FLOOR_MIN) &&
                       en_norm(&alu, shift, 3) < EN_RELAY_SETTLED;
    const bool sharp = refinement->floor >> EN_FLOOR_SLACK_BITS <= target;
    /* A pass that has to raise the noise scale or the inflation by much has trusted too much. */
    const bool weighed = solution->noise_scale < 2 * refinement->first_scale &&
                         2 * inflation < 3 * refinement->inflation;
    const bool settled = whole && fits && still && sharp && weighed;
    if (settled && filter->time < live->filter.time) {
        en_solution_step_toward(solution, problem, live->filter.time);
        return;
    }

    refinement->passes++;
    const en_sigma distance = en_norm(&alu, &filter->error[EN_STATES], EN_CRAFT_STATES);
    en_filter_rectify(filter, 0, EN_STATES);
    if (fits) {
        en_copy(&refinement->start[EN_STATE_RELAY], relay, EN_CRAFT_STATES);
        en_copy(&refinement->start[EN_ORBIT_STATES], &filter->reference[EN_ORBIT_STATES],
                EN_STATE_OSCILLATOR - EN_ORBIT_STATES);
    }
    refinement->inflation = inflation;
    refinement->strikes = settled ? 0 : refinement->strikes + !fits;
    if (settled) {
        en_solution_assign(live, solution);
        refinement->prior_distance = en_shift_up(&alu, distance, EN_Q_FACTOR - EN_Q_SIGMA);
        refinement->settled =
            target == 0 && refinement->floor == 0 && en_is_sure(&alu, &problem->prior, sigma);
        refinement->floor = en_min(target, EN_NOISE_FLOOR_MAX);
        refinement->phase = EN_PASS_IDLE;
    } else if (refinement->strikes == EN_FAILED_PASSES_MAX) {
        retry(refinement, problem);
    } else {
        if (whole)
            refinement->floor = en_next_floor(refinement->floor, target, moved, fits);
        const int reach = refinement->cursor + (refinement->cursor >> 1) + EN_PASS_ENTRIES;
        refinement->reach = (int)en_min(reach, EN_LOG_CAPACITY);
        refinement->phase = EN_PASS_BACKWARD;
    }
}

static void follow_relay(en_filter *filter)
{
    en_alu alu = {false};
    const en_sigma stray = en_norm(&alu, &filter->error[EN_STATE_RELAY], 3) - EN_RELAY_STRAY;
    if (stray >> EN_RELAY_STRAY_BITS >
        en_covariance_position_sigma(&alu, &filter->covariance, EN_RELAY_BODY))
        en_filter_rectify(filter, EN_STATE_RELAY, EN_STATE_RELAY + EN_CRAFT_STATES);
}

static en_nanos next_time(const en_problem *problem, en_nanos now,
                          const en_observation *observation)
{
    const bool fine =
        observation->counts > 1 && problem->environment.parameters.relay_noise < EN_FINE_STEP_NOISE;
    const en_nanos left = observation->time - now;
    const bool near =
        3 * EN_FINE_STEP / 2 < left && left < (EN_NORMAL_POINT_COUNTS + 1) * EN_FINE_STEP;
    return fine && near ? now + EN_FINE_STEP : observation->time;
}

/* Or one step toward it. */
static void take_entry(en_refinement *refinement, en_problem *problem)
{
    en_solution *solution = &refinement->solution;
    en_filter *filter = &solution->filter;
    en_events *events = &problem->events;
    en_observation observation;
    if (!en_count_log_read(&problem->log, refinement->cursor, &observation) ||
        observation.time < filter->time) {
        refinement->cursor++;
        return;
    }
    if (filter->time < observation.time)
        en_solution_step_toward(solution, problem, next_time(problem, filter->time, &observation));
    if (filter->time != observation.time)
        return;
    const bool judged = refinement->floor < EN_JUDGED_FLOOR;
    en_line_of_sight los;
    en_outcome outcome;
    en_filter_line_of_sight(filter, &los, problem);
    en_solution_fuse(solution, &outcome, problem, &los, &observation, refinement->floor,
                     judged && !events->trial);
    if (judged)
        follow_relay(filter);
    if (events->trial) {
        en_attribution_take(&refinement->attribution, events, &outcome);
    } else if (outcome.verdict == EN_IMPULSE) {
        const en_nanos span[2] = {outcome.impulse_start, filter->time};
        refinement->due =
            en_events_add_found(events, outcome.impulse_earliest, span, outcome.impulse_sigma) ||
            refinement->due;
    } else if (is_locked_out(refinement, &outcome)) {
        en_count_log_start_arc(&problem->log, (int)en_min(refinement->blind, refinement->cursor));
        begin_pass(refinement, problem);
        return;
    }
    refinement->cursor++;
}

static void step_forward(en_refinement *refinement, en_problem *problem, en_solution *live)
{
    if (en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, problem);
    } else if (refinement->cursor < en_min(problem->log.size, refinement->reach)) {
        take_entry(refinement, problem);
    } else if (problem->events.trial) {
        en_attribution_end_pass(&refinement->attribution, &problem->events);
        if (problem->events.trial)
            begin_pass(refinement, problem);
        else
            en_refinement_go_back(refinement, problem, live);
    } else {
        conclude(refinement, problem, live);
    }
}

static void step_back(en_refinement *refinement, en_problem *problem)
{
    en_filter *filter = &refinement->solution.filter;
    if (en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, problem);
    } else if (filter->time > problem->prior.time) {
        en_alu alu = {false};
        const en_nanos earlier =
            en_max(filter->time - en_max(en_longest_step(&alu, filter->reference), EN_SECOND),
                   problem->prior.time);
        en_filter_propagate(filter, problem,
                            en_events_next_stop(&problem->events, filter->time, earlier));
        en_filter_cross_events(filter, problem, -1);
    } else {
        en_copy(refinement->start, filter->reference, EN_CRAFT_STATES);
        begin_pass(refinement, problem);
    }
}

/* Begin a pass or a trial, if there is a reason for one. */
static bool wake(en_refinement *refinement, en_problem *problem, const en_solution *live)
{
    const int size = problem->log.size;
    en_word enough =
        en_clamp(en_solution_doubts(live) ? 0 : refinement->cursor >> EN_LOG_GROWTH_BITS,
                 EN_LOG_GROWTH_MIN, EN_LOG_GROWTH_MAX);
    enough = live->filter.time - live->detector.last > EN_TRACKING_GAP ? 1 : enough;
    if (size - refinement->cursor >= enough || (refinement->due && size)) {
        en_refinement_go_back(refinement, problem, live);
    } else if (refinement->settled && en_attribution_begin(&refinement->attribution,
                                                           &problem->events, live->detector.last)) {
        /* The last entries may yet become a normal point. */
        refinement->reach = (int)en_max(size - EN_NORMAL_POINT_COUNTS, 0);
        begin_pass(refinement, problem);
    } else {
        return false;
    }
    return true;
}

bool en_refinement_work(en_refinement *refinement, en_problem *problem, en_solution *live,
                        en_nanos elapsed)
{
    const int64_t passes = refinement->passes;
    refinement->credit =
        en_min(refinement->credit, EN_STEP_COST_MAX - 1) + en_min(elapsed, EN_PASS_CREDIT_MAX);
    while (refinement->credit >= EN_STEP_COST_MAX) {
        if (refinement->phase == EN_PASS_FORWARD) {
            step_forward(refinement, problem, live);
            refinement->credit -= EN_FORWARD_COST;
            for (int body = 0; body < EN_CRAFT; body++)
                if (refinement->solution.filter.covariance.batches[body].span == 0)
                    refinement->credit -= EN_BATCH_COST;
        } else if (refinement->phase == EN_PASS_BACKWARD) {
            refinement->credit -= EN_BACKWARD_COST;
            step_back(refinement, problem);
        } else if (!wake(refinement, problem, live)) {
            break;
        }
    }
    return refinement->passes != passes;
}
