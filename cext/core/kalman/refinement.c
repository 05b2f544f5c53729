#include "kalman/refinement.h"

#include "kalman/convergence.h"
#include "kalman/prediction.h"
#include "kalman/prior.h"
#include "kalman/staggering.h"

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
    refinement->solution.filter.excluded |= refinement->dropped;
    en_solution_forget(&refinement->solution);
    refinement->first_scale = refinement->solution.noise_scale;
    refinement->phase = EN_PASS_FORWARD;
    refinement->due = false;
    refinement->cursor = refinement->blind = refinement->lockout = 0;
}

static void begin_attempt(en_refinement *refinement, en_problem *problem, bool mirrored)
{
    en_events_keep_only(&problem->events, EN_EVENT_BURN, EN_EVENT_ANNOUNCED);
    refinement->solution.noise_scale = EN_FACTOR_ONE;
    for (int k = 0; k < EN_RELAY_CAPACITY; k++)
        refinement->inflation[k] = EN_FACTOR_ONE;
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
    refinement->dropped = 0;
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

void en_refinement_forget_ephemeris(en_refinement *refinement, int relay)
{
    refinement->dropped &= ~(1 << relay);
    refinement->inflation[relay - 1] = EN_FACTOR_ONE;
    en_clear(&refinement->start[relay * EN_CRAFT_STATES], EN_CRAFT_STATES);
}

void en_refinement_forfeit_credit(en_refinement *refinement)
{
    refinement->credit = 0;
}

bool en_refinement_has_read(const en_refinement *refinement, int entry)
{
    return refinement->phase == EN_PASS_FORWARD && refinement->cursor > entry;
}

/* Ranges to one relay cannot tell a trajectory from its mirror image in that relay's plane.
 *
 * So try that. With several, restore any that was dropped, and try without the worst. */
static void retry(en_refinement *refinement, en_problem *problem)
{
    en_filter *filter = &refinement->solution.filter;
    const en_tally *tally = &refinement->solution.tally;
    const int worst = en_tally_worst_failure(tally), relay = 1 << tally->relay;
    const bool several = (tally->joined | worst | refinement->dropped) & ~relay;
    refinement->dropped = worst;
    if (refinement->mirrored || en_solution_faults(&refinement->solution) || several ||
        en_problem_uncovered(problem, filter->time) & relay) {
        en_refinement_start_afresh(refinement, problem);
    } else {
        en_alu alu = {false};
        en_ratio normal[3];
        orbit_normal(&alu, normal, &en_problem_relay(problem, tally->relay)->ephemeris,
                     filter->time);
        en_filter_reflect(filter, normal);
        begin_attempt(refinement, problem, true);
        refinement->phase = EN_PASS_BACKWARD;
    }
}

/* The live solution holds their counts, and the impulses that were found may be theirs. */
static void drop(en_refinement *refinement, en_problem *problem, en_solution *live, int relays)
{
    refinement->dropped = relays;
    refinement->strikes = 0;
    refinement->solution.noise_scale = EN_FACTOR_ONE;
    live->filter.excluded |= relays;
    live->suspect = true;
    en_events_keep_only(&problem->events, EN_EVENT_BURN, EN_EVENT_ANNOUNCED);
}

/* As a set: a relay that fails in this pass, if the pass is fit to judge it.
 *
 * No second relay is dropped, since it is likelier that the last is wrong than both of those. After
 * a wide prior, the others may have led to a mirror image. */
static int accused_relay(const en_refinement *refinement, const en_problem *problem)
{
    en_alu alu = {false};
    const en_solution *solution = &refinement->solution;
    const int failed = en_tally_lone_failure(&solution->tally, solution->filter.excluded);
    const bool fit = refinement->settled && refinement->floor < EN_JUDGED_FLOOR &&
                     !(refinement->dropped || problem->events.trial);
    return failed && fit && en_is_sure(&alu, &problem->prior, EN_WORD_MAX) ? failed : 0;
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

/* Gives their corrections at the prior's epoch and their inflation, and returns whether those stood
 * still. A pass that has to raise an inflation by much has trusted too much. */
static bool judge_relays(const en_refinement *refinement, en_metres *correction,
                         en_factor inflation[EN_RELAY_CAPACITY], const en_problem *problem)
{
    en_alu alu = {false};
    const en_filter *filter = &refinement->solution.filter;
    const en_sigma *smoothed = &filter->error[en_filter_layout(filter)->states];
    bool still = true;
    en_copy(inflation, refinement->inflation, EN_RELAY_CAPACITY);
    for (int k = 0; k < problem->declared; k++, correction += EN_CRAFT_STATES) {
        const int first = (k + 1) * EN_CRAFT_STATES;
        const en_factor before = inflation[k];
        en_metres shift[3];
        en_initial_correction(correction, problem, k + 1, before, &smoothed[first]);
        if (refinement->dropped & 2 << k)
            continue;
        if (refinement->floor < EN_JUDGED_FLOOR)
            inflation[k] = en_next_inflation(&alu, problem->environment.parameters.ephemeris_gate,
                                             before, &smoothed[first], filter->determined[k]);
        en_difference(&alu, shift, correction, &refinement->start[first], 3);
        still =
            still && en_norm(&alu, shift, 3) < EN_RELAY_SETTLED && 2 * inflation[k] < 3 * before;
    }
    return still;
}

/* Hand the pass over if it has settled, or else set up the next. */
static void conclude(en_refinement *refinement, en_problem *problem, en_solution *live)
{
    en_alu alu = {false};
    en_solution *solution = &refinement->solution;
    en_filter *filter = &solution->filter;
    en_sigma position_factor[6], velocity_factor[15];
    const en_state_layout *layout = en_filter_layout(filter);
    en_metres corrections[EN_RELAYS_MAX * EN_CRAFT_STATES];
    en_factor inflation[EN_RELAY_CAPACITY];
    en_covariance_vehicle_factor(position_factor, velocity_factor, &filter->covariance);
    const en_metres radius = en_norm(&alu, filter->reference, 3);
    const en_sigma sigma = en_norm(&alu, position_factor, 6);
    const en_sigma target = en_floor_target(&alu, sigma, radius);
    const en_sigma moved = en_bend(&alu, en_norm(&alu, filter->error, 3), radius);
    const bool fits = !en_solution_doubts(solution),
               whole = refinement->cursor == problem->log.size;
    const bool still = judge_relays(refinement, corrections, inflation, problem) &&
                       moved < en_max(refinement->floor, EN_NOISE_FLOOR_MIN);
    const int odd =
        refinement->dropped ? 0 : en_outlier(inflation, filter->determined, layout->relays);
    const bool sharp = refinement->floor >> EN_FLOOR_SLACK_BITS <= target;
    /* A pass that has to raise the noise scale by much has trusted too much. */
    const bool weighed = solution->noise_scale < 2 * refinement->first_scale && !odd;
    const bool settled = whole && fits && still && sharp && weighed;
    if (settled && filter->time < live->filter.time) {
        en_solution_step_toward(solution, problem, live->filter.time);
        return;
    }

    refinement->passes++;
    const en_sigma distance = en_norm(&alu, &filter->error[layout->states], EN_CRAFT_STATES);
    en_filter_rectify(filter, 0, layout->states);
    if (fits) {
        const int end = layout->orbit_states;
        en_copy(&refinement->start[EN_CRAFT_STATES], corrections, end - EN_CRAFT_STATES);
        en_copy(&refinement->start[end], &filter->reference[end], layout->oscillator - end);
    }
    en_copy(refinement->inflation, inflation, EN_RELAY_CAPACITY);
    if (odd)
        drop(refinement, problem, live, odd);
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

static void follow_relay(en_filter *filter, int relay)
{
    const int first = relay * EN_CRAFT_STATES;
    en_alu alu = {false};
    const en_sigma stray = en_norm(&alu, &filter->error[first], 3) - EN_RELAY_STRAY;
    if (stray >> EN_RELAY_STRAY_BITS >
        en_covariance_position_sigma(&alu, &filter->covariance, relay))
        en_filter_rectify(filter, first, first + EN_CRAFT_STATES);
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
    const int relay = observation.relay;
    if (relay > problem->declared ||
        (filter->excluded | en_problem_uncovered(problem, observation.time)) >> relay & 1) {
        en_solution_mask(solution, &observation);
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
    en_filter_line_of_sight(filter, &los, problem, relay);
    en_solution_fuse(solution, &outcome, problem, &los, &observation, refinement->floor,
                     judged && !events->trial);
    if (judged)
        follow_relay(filter, relay);
    if (events->trial) {
        en_attribution_take(&refinement->attribution, events, &outcome);
    } else if (outcome.verdict == EN_IMPULSE) {
        const en_nanos span[2] = {outcome.impulse_start, filter->time};
        refinement->due = en_events_add_found(events, relay, outcome.impulse_earliest, span,
                                              outcome.impulse_sigma) ||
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
    const int accused = accused_relay(refinement, problem);
    if (en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, problem);
    } else if (accused && refinement->solution.tally.witnessed == EN_WITNESS_COUNTS) {
        drop(refinement, problem, live, accused);
        begin_pass(refinement, problem);
    } else if (refinement->cursor < en_min(problem->log.size, refinement->reach)) {
        take_entry(refinement, problem);
    } else if (problem->events.trial) {
        en_attribution_end_pass(&refinement->attribution, &problem->events);
        if (problem->events.trial)
            begin_pass(refinement, problem);
        else
            en_refinement_go_back(refinement, problem, live);
    } else if (!accused || refinement->cursor < problem->log.size) {
        /* Otherwise it waits for another relay. */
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

/* Of the step that began at this time and entry. */
static int32_t forward_cost(const en_refinement *refinement, en_nanos time, int cursor)
{
    const en_filter *filter = &refinement->solution.filter;
    const int applied = en_batches_applied(&filter->covariance, filter->excluded);
    const int relays = filter->covariance.relays;
    if (relays == 1)
        return EN_FORWARD_COST + applied * EN_BATCH_COST;
    if (filter->time <= time)
        return EN_BACKWARD_COST;
    const int32_t each =
        EN_RELAY_UPDATE_COST + (refinement->cursor != cursor ? EN_RELAY_COUNT_COST : 0);
    return EN_BACKWARD_COST + relays * (each + (applied ? EN_RELAY_BATCH_COST : 0));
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
    const int relays = problem->declared;
    const int32_t dearest =
        relays == 1 ? EN_STEP_COST_MAX : EN_BACKWARD_COST + relays * EN_RELAY_COST_MAX;
    refinement->credit =
        en_min(refinement->credit, dearest - 1) + en_min(elapsed, EN_PASS_CREDIT_MAX);
    while (refinement->credit >= dearest) {
        if (refinement->phase == EN_PASS_FORWARD) {
            const en_nanos time = refinement->solution.filter.time;
            const int cursor = refinement->cursor;
            step_forward(refinement, problem, live);
            refinement->credit -= forward_cost(refinement, time, cursor);
        } else if (refinement->phase == EN_PASS_BACKWARD) {
            refinement->credit -= EN_BACKWARD_COST;
            step_back(refinement, problem);
        } else if (!wake(refinement, problem, live)) {
            break;
        }
    }
    return refinement->passes != passes;
}
