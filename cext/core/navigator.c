#include "navigator.h"

#include "kalman/prediction.h"

void en_navigator_init(en_navigator *navigator, const en_prior_message *prior)
{
    en_keep(&navigator->problem.prior, prior, sizeof *prior);
    en_count_log_init(&navigator->problem.log, prior->time);
    navigator->problem.burn_count = 0;
    for (int k = 0; k < EN_BURN_CAPACITY; k++)
        en_clear(navigator->problem.burns[k], EN_BURN_WORDS);
    en_solution_init(&navigator->live, prior);
    en_refinement_init(&navigator->refinement, prior);
    en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    navigator->refined = prior->time;
    navigator->arc = 0;
}

en_doubts en_navigator_doubts(const en_navigator *navigator, const en_solution *solution)
{
    return en_solution_doubts(solution) | (navigator->refinement.settled ? 0 : EN_UNSETTLED);
}

void en_navigator_rebuild(en_navigator *navigator)
{
    navigator->live.filter.alu.overflow = true;
    en_refinement_start_afresh(&navigator->refinement, &navigator->problem.prior);
}

en_refusal en_navigator_replace_prior(en_navigator *navigator, const en_prior_message *prior)
{
    en_prior_message *kept = &navigator->problem.prior;
    if (prior->time != kept->time)
        return EN_OUT_OF_ORDER;
    en_keep(kept, prior, offsetof(en_prior_message, one_way));
    if (navigator->refinement.settled)
        en_refinement_go_back(&navigator->refinement, &navigator->live);
    else
        en_refinement_start_afresh(&navigator->refinement, kept);
    return EN_TAKEN;
}

static en_refusal check_time(const en_navigator *navigator, en_nanos time, bool may_repeat)
{
    const en_nanos now = navigator->live.filter.time;
    if (time < now || (time == now && !may_repeat))
        return EN_OUT_OF_ORDER;
    return en_ephemeris_covers(&navigator->problem.ephemeris, time) ? EN_TAKEN
                                                                    : EN_OUTSIDE_EPHEMERIS;
}

void en_navigator_refine(en_navigator *navigator, en_nanos time)
{
    if (time > navigator->refined) {
        en_refinement_work(&navigator->refinement, &navigator->problem, &navigator->live,
                           time - navigator->refined);
        navigator->refined = time;
    }
}

/* The ephemeris's span bounds the loop. */
static void advance(en_navigator *navigator, en_nanos time)
{
    const en_problem *problem = &navigator->problem;
    while (navigator->live.filter.time < time)
        en_solution_step_toward(&navigator->live, problem, time);
}

en_refusal en_navigator_tick(en_navigator *navigator, en_nanos time)
{
    const en_refusal refusal = check_time(navigator, time, false);
    if (refusal)
        return refusal;
    advance(navigator, time);
    en_navigator_refine(navigator, time);
    en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    return EN_TAKEN;
}

en_refusal en_navigator_ready_for_burn(en_navigator *navigator, const en_target_message *target)
{
    if (target->arrival <= target->time || target->arrival - target->time > EN_HORIZON)
        return EN_OUT_OF_RANGE;
    return target->time == navigator->live.filter.time ? EN_TAKEN
                                                       : en_navigator_tick(navigator, target->time);
}

en_refusal en_navigator_count(en_navigator *navigator, const en_count_message *count, en_spin *spin)
{
    en_alu alu = {false};
    en_problem *problem = &navigator->problem;
    en_solution *live = &navigator->live;
    const bool first = problem->log.size == 0;
    const en_refusal refusal = check_time(navigator, count->time, first);
    if (refusal)
        return refusal;
    if (en_abs(en_raw_distance(&alu, &navigator->radio, count)) > EN_COUNT_MAX)
        return EN_OUT_OF_RANGE;
    if (spin && !en_spin_knows_attitude(spin, count->time))
        return EN_NO_ATTITUDE;

    en_line_of_sight sight;
    en_observation seen;
    advance(navigator, count->time);
    en_filter_line_of_sight_at(&live->filter, &sight, &problem->ephemeris);
    en_observe(&alu, &seen, &navigator->radio, count, first || count->arc != navigator->arc);
    if (spin) {
        en_leg legs[2];
        en_word patches[2];
        en_patches_in_use(patches, count->antenna, count->previous_antenna, count->since_switch,
                          sight.trip);
        en_spin_legs(&alu, legs, spin, count->time, patches, &sight, &problem->forces.equator[6]);
        en_despin(&alu, &seen, &navigator->radio, legs, sight.direction);
    }
    navigator->arc = count->arc;
    if (en_solution_faults(live))
        en_outcome_init(&navigator->outcome, EN_NO_COUNT);
    else
        en_solution_fuse(live, &navigator->outcome, &sight, &seen, 0, true);
    if (en_count_log_add(&problem->log, &seen))
        en_refinement_follow_thinning(&navigator->refinement);
    en_navigator_refine(navigator, count->time);
    return EN_TAKEN;
}

en_refusal en_navigator_predict(en_navigator *navigator, en_doubts *doubts,
                                const en_predict_message *request)
{
    if (request->radius == 0 && en_abs(request->time - navigator->live.filter.time) > EN_HORIZON)
        return EN_OUT_OF_RANGE;
    en_solution_assign(&navigator->ahead, &navigator->live);
    *doubts = en_predict(&navigator->ahead, &navigator->problem, request);
    *doubts |= en_navigator_doubts(navigator, &navigator->ahead);
    return EN_TAKEN;
}
