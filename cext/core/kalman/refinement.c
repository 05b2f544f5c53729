#include "kalman/refinement.h"

/* The second-order term of a range, for an error across the line of sight. */
static en_sigma bend(en_alu *alu, en_sigma error, en_metres radius)
{
    return en_mul(alu, error, en_div(alu, error, radius, EN_Q_METRES), EN_Q_SIGMA + 1);
}

static bool is_near(en_alu *alu, const en_prior_message *prior)
{
    const en_sigma drift =
        en_shift_up(alu, en_norm(alu, prior->velocity_root, 15), EN_APPROACH_BITS);
    return en_add(alu, en_norm(alu, prior->position_root, 6), drift) < EN_NEAR_PRIOR;
}

/* How much worse the ephemeris is than it claims. */
static en_factor inflation(const en_prior_message *prior,
                           const en_metres correction[EN_CRAFT_STATES])
{
    en_alu alu = {false};
    en_factor sigmas[EN_CRAFT_STATES];
    const en_sigma *row = prior->orbiter_position_root;
    for (int i = 0; i < EN_CRAFT_STATES; i++) {
        row = i == 3 ? prior->orbiter_velocity_root : row + i;
        const en_sigma rest = en_sub(&alu, en_shift_up(&alu, correction[i], EN_SIGMA_BITS),
                                     en_dot(&alu, row, sigmas, i, EN_Q_FACTOR));
        sigmas[i] = row[i] ? en_div(&alu, rest, row[i], EN_Q_FACTOR) : 0;
    }
    const en_factor size = en_norm(&alu, sigmas, EN_CRAFT_STATES);
    return size > EN_TOO_MANY_SIGMAS ? en_min(size >> 1, EN_INFLATION_MAX) : EN_FACTOR_ONE;
}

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

/* Down after a pass that fits, unless the path still moves far; up after one that fails. */
static en_sigma next_floor(en_sigma floor, en_sigma target, en_sigma moved, bool fits)
{
    if (fits)
        floor = en_max(floor >> EN_FLOOR_STEP_BITS, en_min(floor, moved >> EN_FLOOR_STEP_BITS));
    else
        floor = en_max(floor, EN_FLOOR_LEAST) << EN_FLOOR_STEP_BITS;
    floor = en_max(floor, target);
    return floor < EN_FLOOR_LEAST ? 0 : en_min(floor, EN_FLOOR_MAX);
}

static void begin_pass(en_refinement *refinement)
{
    en_solution_forget(&refinement->solution);
    refinement->first_scale = refinement->solution.noise_scale;
    refinement->phase = EN_FORWARD;
    refinement->cursor = refinement->blind = refinement->lockout = 0;
}

static void begin_attempt(en_refinement *refinement, bool mirrored)
{
    refinement->solution.noise_scale = EN_FACTOR_ONE;
    refinement->mirrored = mirrored;
    refinement->floor = EN_FLOOR_MAX;
    refinement->reach = mirrored ? EN_LOG_CAPACITY : EN_FIRST_REACH;
    refinement->strikes = 0;
    refinement->settled = false;
}

void en_refinement_start_afresh(en_refinement *refinement, const en_prior_message *prior)
{
    en_filter_init(&refinement->solution.filter, prior);
    begin_attempt(refinement, false);
    begin_pass(refinement);
}

void en_refinement_init(en_refinement *refinement, const en_prior_message *prior)
{
    refinement->passes = refinement->credit = 0;
    en_refinement_start_afresh(refinement, prior);
    refinement->phase = EN_IDLE;
}

void en_refinement_go_back(en_refinement *refinement, const en_solution *live)
{
    if (refinement->settled && !en_solution_doubts(live))
        en_solution_assign(&refinement->solution, live);
    refinement->reach = EN_LOG_CAPACITY;
    refinement->phase = EN_BACKWARD;
}

void en_refinement_follow_thinning(en_refinement *refinement)
{
    refinement->cursor = (refinement->cursor + 1) >> 1;
    refinement->blind = 0;
}

/* Ranges cannot tell a path from its mirror image in the orbiter's plane, so try that. */
static void retry(en_refinement *refinement, const en_problem *problem)
{
    en_filter *filter = &refinement->solution.filter;
    if (refinement->mirrored || en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, &problem->prior);
    } else {
        en_alu alu = {false};
        en_ratio normal[3];
        orbit_normal(&alu, normal, &problem->ephemeris, filter->time);
        en_filter_reflect(filter, normal);
        begin_attempt(refinement, true);
        refinement->phase = EN_BACKWARD;
    }
}

/* A slip that passed the gate bends the orbit, and the good counts after it then fail. */
static bool is_locked_out(en_refinement *refinement, const en_outcome *outcome)
{
    if (outcome->verdict == EN_ACCEPTED && outcome->sigma > EN_BLIND_SIGMA) {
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
    en_sigma position_root[6], velocity_root[15];
    en_filter_vehicle_factor(filter, position_root, velocity_root);
    const en_metres radius = en_norm(&alu, filter->reference, 3);
    const en_sigma sigma = en_norm(&alu, position_root, 6);
    const bool linear = sigma >> EN_SIGMA_BITS <= radius >> EN_LINEAR_BITS;
    const en_sigma target =
        linear ? 0 : en_max(bend(&alu, sigma, radius) >> EN_LINEAR_BITS, EN_FLOOR_LEAST);
    const en_sigma moved = bend(&alu, en_norm(&alu, filter->error, 3), radius);
    const bool fits = !en_solution_doubts(solution),
               whole = refinement->cursor == problem->log.size;
    const bool still = moved < en_max(refinement->floor, EN_FLOOR_LEAST) &&
                       en_norm(&alu, &filter->error[EN_CRAFT_STATES], 3) < EN_ORBITER_SETTLED;
    const bool sharp = refinement->floor >> EN_FLOOR_SLACK_BITS <= target;
    /* A pass that had to double the noise scale has trusted its first counts too much. */
    const bool weighed = solution->noise_scale < 2 * refinement->first_scale;
    const bool settled = whole && fits && still && sharp && weighed;
    if (settled && filter->time < live->filter.time) {
        en_solution_step_toward(solution, problem, live->filter.time);
        return;
    }

    refinement->passes++;
    en_filter_rectify(filter);
    refinement->strikes = settled ? 0 : refinement->strikes + !fits;
    if (settled) {
        en_solution_assign(live, solution);
        const bool sure = sigma < EN_SURE_SIGMA || is_near(&alu, &problem->prior);
        refinement->settled = linear && sure && refinement->floor == 0;
        refinement->floor = en_min(target, EN_FLOOR_MAX);
        refinement->phase = EN_IDLE;
    } else if (refinement->strikes == EN_STRIKES_MAX) {
        retry(refinement, problem);
    } else {
        if (whole)
            refinement->floor = next_floor(refinement->floor, target, moved, fits);
        const int reach = refinement->cursor + (refinement->cursor >> 1) + EN_FIRST_REACH;
        refinement->reach = (int)en_min(reach, EN_LOG_CAPACITY);
        refinement->phase = EN_BACKWARD;
    }
}

static void step_forward(en_refinement *refinement, en_problem *problem, en_solution *live)
{
    en_solution *solution = &refinement->solution;
    if (en_solution_faults(solution)) {
        en_refinement_start_afresh(refinement, &problem->prior);
        return;
    }
    if (refinement->cursor >= en_min(problem->log.size, refinement->reach)) {
        conclude(refinement, problem, live);
        return;
    }
    en_observation seen;
    if (!en_count_log_read(&problem->log, refinement->cursor, &seen)) {
        refinement->cursor++;
        return;
    }
    if (solution->filter.time < seen.time)
        en_solution_step_toward(solution, problem, seen.time);
    if (solution->filter.time == seen.time) {
        en_line_of_sight sight;
        en_outcome outcome;
        en_filter_line_of_sight_at(&solution->filter, &sight, &problem->ephemeris);
        en_solution_fuse(solution, &outcome, &sight, &seen, refinement->floor, false);
        if (is_locked_out(refinement, &outcome)) {
            en_count_log_start_arc(&problem->log,
                                   (int)en_min(refinement->blind, refinement->cursor));
            refinement->phase = EN_BACKWARD;
        }
        refinement->cursor++;
    }
}

static void step_back(en_refinement *refinement, const en_problem *problem)
{
    en_filter *filter = &refinement->solution.filter;
    if (en_solution_faults(&refinement->solution)) {
        en_refinement_start_afresh(refinement, &problem->prior);
    } else if (filter->time > problem->prior.time) {
        const en_nanos time = en_max(filter->time - EN_LONGEST_STEP, problem->prior.time);
        en_filter_propagate(filter, &problem->forces, &problem->ephemeris,
                            en_problem_next_stop(problem, filter->time, time));
        en_problem_cross_burn(problem, filter, -1);
    } else {
        const bool judged = refinement->floor < EN_JUDGED_FLOOR;
        en_filter_restart(filter, &problem->prior,
                          judged ? inflation(&problem->prior, &filter->reference[EN_CRAFT_STATES])
                                 : EN_FACTOR_ONE);
        begin_pass(refinement);
    }
}

void en_refinement_work(en_refinement *refinement, en_problem *problem, en_solution *live,
                        en_nanos elapsed)
{
    refinement->credit =
        en_min(refinement->credit, EN_FORWARD_COST - 1) + en_min(elapsed, EN_CREDIT_MAX);
    while (refinement->credit >= EN_FORWARD_COST) {
        if (refinement->phase == EN_FORWARD) {
            refinement->credit -= EN_FORWARD_COST;
            step_forward(refinement, problem, live);
        } else if (refinement->phase == EN_BACKWARD) {
            refinement->credit -= EN_BACKWARD_COST;
            step_back(refinement, problem);
        } else if (problem->log.size - refinement->cursor <
                   en_max(refinement->cursor >> EN_GROWTH_BITS, EN_LEAST_GROWTH)) {
            return;
        } else {
            en_refinement_go_back(refinement, live);
        }
    }
}
