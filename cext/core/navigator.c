#include "navigator.h"

#include "kalman/normal_points.h"
#include "kalman/prediction.h"

void en_navigator_init(en_navigator *navigator, const en_prior_message *prior)
{
    en_problem *problem = &navigator->problem;
    en_problem_take_prior(problem, prior, sizeof *prior);
    problem->log.epoch = prior->time;
    en_solution_init(&navigator->live, problem, false);
    en_refinement_init(&navigator->refinement, problem);
    navigator->run = 0;

    en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    navigator->refined = prior->time;
    navigator->arc = 0;
    navigator->relay = EN_RELAY_BODY;
    en_silence_init(&navigator->silence, prior->time);
}

en_doubts en_navigator_doubts(const en_navigator *navigator, const en_solution *solution)
{
    const en_refinement *refinement = &navigator->refinement;
    en_doubts doubts = en_solution_doubts(solution) |
                       (refinement->settled && !solution->suspect ? 0 : EN_UNSETTLED);
    if (refinement->prior_distance > navigator->problem.environment.parameters.prior_gate)
        doubts |= EN_OUTSIDE_PRIOR;
    return doubts | (navigator->problem.log.size > 1 && !solution->joined ? EN_NO_ARC : 0);
}

void en_navigator_rebuild(en_navigator *navigator)
{
    navigator->live.filter.alu.overflow = true;
    en_refinement_start_afresh(&navigator->refinement, &navigator->problem);
}

void en_navigator_revise(en_navigator *navigator)
{
    en_problem *problem = &navigator->problem;
    if (problem->log.size == 0 && navigator->live.filter.time == problem->prior.time) {
        en_filter_init(&navigator->live.filter, problem);
        en_refinement_wait_for_counts(&navigator->refinement, problem);
    } else if (navigator->refinement.settled) {
        en_refinement_go_back(&navigator->refinement, problem, &navigator->live);
    } else {
        en_refinement_start_afresh(&navigator->refinement, problem);
    }
}

en_refusal en_navigator_replace_prior(en_navigator *navigator, const en_prior_message *prior)
{
    if (prior->time != navigator->problem.prior.time)
        return EN_OUT_OF_ORDER;
    en_problem_take_prior(&navigator->problem, prior, offsetof(en_prior_message, one_way));
    en_navigator_revise(navigator);
    return EN_TAKEN;
}

en_refusal en_navigator_begin_ephemeris(en_navigator *navigator, const en_orbit_message *orbit)
{
    en_problem *problem = &navigator->problem;
    const int relay = (int)orbit->relay;
    if (en_problem_check_number(problem, relay))
        return EN_OUT_OF_RANGE;
    en_problem_declare(problem, orbit);
    en_ephemeris_init(&problem->relays[relay - 1].ephemeris);
    navigator->live.filter.excluded |= 1 << relay;
    en_refinement_forget_ephemeris(&navigator->refinement, relay);
    en_navigator_revise(navigator);
    return EN_TAKEN;
}

en_refusal en_navigator_extend_ephemeris(en_navigator *navigator, const en_ephemeris_message *part)
{
    en_problem *problem = &navigator->problem;
    en_ephemeris *table = &problem->relays[problem->uploading - 1].ephemeris;
    if (table->points == 0 && part->time > problem->prior.time)
        return EN_OUTSIDE_EPHEMERIS;
    const bool behind = !en_ephemeris_covers(table, navigator->live.filter.time);
    const en_refusal refusal = en_ephemeris_extend(table, part);
    if (behind && en_ephemeris_covers(table, navigator->live.filter.time))
        en_navigator_revise(navigator);
    return refusal;
}

void en_navigator_turn_to(en_navigator *navigator, int relay)
{
    if (relay != navigator->relay) {
        navigator->relay = relay;
        navigator->arc = EN_ENDED_ARC;
    }
}

en_refusal en_navigator_announce(en_navigator *navigator, const en_event_message *event)
{
    if (en_problem_check_number(&navigator->problem, event->body))
        return EN_OUT_OF_RANGE;
    if (event->time < navigator->problem.prior.time)
        return EN_OUT_OF_ORDER;
    const en_refusal refusal = en_events_announce(&navigator->problem.events, event);
    if (!refusal && event->time < navigator->live.filter.time)
        en_navigator_revise(navigator);
    return refusal;
}

/* One of this set of relays must have an ephemeris for it. */
static en_refusal check_time(const en_navigator *navigator, en_nanos time, bool may_repeat,
                             int relays)
{
    const en_nanos now = navigator->live.filter.time;
    if (time < now || (time == now && !may_repeat))
        return EN_OUT_OF_ORDER;
    const int covered = relays & ~en_problem_uncovered(&navigator->problem, time);
    return covered ? EN_TAKEN : EN_OUTSIDE_EPHEMERIS;
}

void en_navigator_refine(en_navigator *navigator, en_nanos time)
{
    if (time > navigator->refined) {
        if (en_refinement_work(&navigator->refinement, &navigator->problem, &navigator->live,
                               time - navigator->refined))
            navigator->run = 0;
        navigator->refined = time;
    }
}

/* The ephemeris's span bounds the loop. */
static void advance(en_navigator *navigator, en_nanos time)
{
    const en_problem *problem = &navigator->problem;
    while (navigator->live.filter.time < time)
        en_solution_step_toward(&navigator->live, problem, time);
    /* A live step is then so dear that no step of a pass may share its block of dumps. */
    if (problem->declared > 1)
        en_refinement_forfeit_credit(&navigator->refinement);
}

en_refusal en_navigator_tick(en_navigator *navigator, en_nanos time)
{
    const en_refusal refusal = check_time(navigator, time, false, EN_ALL_RELAYS);
    if (refusal)
        return refusal;
    advance(navigator, time);
    en_navigator_refine(navigator, time);
    en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    return EN_TAKEN;
}

en_refusal en_navigator_ready_for_burn(en_navigator *navigator, const en_target_message *target)
{
    if (target->arrival <= target->time || target->arrival - target->time > EN_PREDICTION_HORIZON)
        return EN_OUT_OF_RANGE;
    return target->time == navigator->live.filter.time ? EN_TAKEN
                                                       : en_navigator_tick(navigator, target->time);
}

static void log_count(en_navigator *navigator, const en_observation *observation)
{
    en_count_log *log = &navigator->problem.log;
    if (en_count_log_add(log, observation))
        en_refinement_follow_thinning(&navigator->refinement, &navigator->problem);
    if (en_navigator_doubts(navigator, &navigator->live) ||
        en_refinement_has_read(&navigator->refinement, log->size - EN_NORMAL_POINT_COUNTS))
        navigator->run = 0;
    navigator->run = en_compress(log, navigator->run, &navigator->outcome);
}

en_refusal en_navigator_count(en_navigator *navigator, const en_count_message *count, en_spin *spin)
{
    en_alu alu = {false};
    en_problem *problem = &navigator->problem;
    en_solution *live = &navigator->live;
    const bool first = problem->log.size == 0;
    const en_refusal refusal = check_time(navigator, count->time, first, 1 << navigator->relay);
    if (refusal)
        return refusal;
    if (en_abs(en_raw_distance(&alu, &navigator->radio, count)) > EN_COUNT_MAX)
        return EN_OUT_OF_RANGE;
    if (spin && !en_spin_knows_attitude(spin, count->time))
        return EN_NO_ATTITUDE;

    en_line_of_sight los;
    en_observation observation;
    advance(navigator, count->time);
    en_filter_line_of_sight(&live->filter, &los, problem, navigator->relay);
    en_observe(&alu, &observation, &navigator->radio, count, first || count->arc != navigator->arc);
    observation.relay = navigator->relay;
    if (spin) {
        /* In Proximity-1 the signal met our antenna one leg before it was counted. */
        const en_nanos age = (int)problem->prior.one_way == EN_LINK_PROXIMITY ? los.delay : 0;
        en_leg legs[2];
        en_word patches[2];
        en_patches_in_use(patches, count->antenna, count->previous_antenna,
                          count->since_switch - age, los.trip);
        en_spin_legs(&alu, legs, spin, count->time - age, patches, &los,
                     &problem->environment.forces.equator[6]);
        en_despin(&alu, &observation, &navigator->radio, legs, los.direction);
    }
    navigator->arc = count->arc;
    en_silence_hear(&navigator->silence, navigator->relay, count->time);
    en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    if (!en_solution_faults(live))
        en_solution_fuse(live, &navigator->outcome, problem, &los, &observation, EN_LIVE_FLOOR,
                         navigator->refinement.settled);
    if (navigator->outcome.verdict == EN_IMPULSE ||
        en_tally_lone_failure(&live->tally, live->filter.excluded))
        en_refinement_call_for_pass(&navigator->refinement, problem);
    log_count(navigator, &observation);
    en_navigator_refine(navigator, count->time);
    return EN_TAKEN;
}

void en_navigator_copy_live(const en_navigator *navigator, en_solution *ahead)
{
    ahead->filter.covariance.smoothing = false;
    en_solution_assign(ahead, &navigator->live);
}

en_refusal en_navigator_predict(const en_navigator *navigator, en_solution *ahead,
                                en_doubts *doubts, const en_predict_message *request)
{
    if (request->radius == 0 &&
        en_abs(request->time - navigator->live.filter.time) > EN_PREDICTION_HORIZON)
        return EN_OUT_OF_RANGE;
    en_navigator_copy_live(navigator, ahead);
    *doubts = en_predict(ahead, &navigator->problem, request, true);
    *doubts |= en_navigator_doubts(navigator, ahead);
    return EN_TAKEN;
}
