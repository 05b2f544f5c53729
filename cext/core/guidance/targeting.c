#include "guidance/targeting.h"

#include "dynamics/propagation.h"
#include "kalman/prediction.h"

/* Moves the state to the end, and gives its change for 1 m per beat on each axis at the start. */
static void flown(en_alu *alu, en_metres state[EN_CRAFT_STATES],
                  en_sigma slopes[3][EN_CRAFT_STATES], const en_problem *problem, en_nanos time,
                  en_nanos end)
{
    for (int axis = 0; axis < 3; axis++) {
        en_clear(slopes[axis], EN_CRAFT_STATES);
        slopes[axis][3 + axis] = INT64_C(1) << EN_Q_SIGMA;
    }
    for (int k = 0; k < EN_PREDICTION_STEPS && time < end && !alu->overflow; k++) {
        const en_nanos span[2] = {
            time, en_events_next_stop(&problem->events, time,
                                      en_min(time + en_longest_step(alu, state), end))};
        for (int e = 0; e < problem->events.size; e++) {
            const en_impulse *event = &problem->events.table[e];
            if (en_impulse_is_at(event, time) && event->body == EN_VEHICLE_BODY)
                en_sum(alu, &state[3], &state[3], event->delta_v, 3);
        }
        en_step step;
        en_vehicle_step(alu, &step, &problem->environment, state, span, true);
        time = span[1];
        en_copy(state, step.state, EN_CRAFT_STATES);
        for (int axis = 0; axis < 3; axis++)
            en_step_apply_transition(alu, &step, slopes[axis]);
        alu->overflow = alu->overflow || en_step_is_underground(&step);
    }
    alu->overflow = alu->overflow || time < end;
}

/* By Cramer's rule. */
static void solved(en_alu *alu, en_metres change[3], en_sigma slopes[3][EN_CRAFT_STATES],
                   const en_metres miss[3])
{
    for (int k = 0; k < 3; k++) {
        en_word normal[3];
        en_cross(alu, normal, slopes[k < 2 ? k + 1 : 0], slopes[k ? k - 1 : 2], EN_Q_SIGMA);
        const en_sigma volume = en_dot(alu, normal, slopes[k], 3, EN_Q_SIGMA);
        for (int i = 0; i < 3; i++)
            normal[i] = en_div(alu, normal[i], volume, EN_Q_FACTOR);
        change[k] = en_dot(alu, normal, miss, 3, EN_Q_FACTOR);
    }
}

void en_plan_burn(en_burn_message *plan, const en_navigator *navigator,
                  const en_target_message *target)
{
    const en_filter *filter = &navigator->live.filter;
    en_alu alu = {false};
    en_metres delta_v[3], miss[3];
    plan->time = filter->time;
    plan->verdict = EN_BURN_NOT_VALID;
    en_clear(plan->delta_v, 3);
    en_clear(plan->miss, 3);
    if (en_navigator_doubts(navigator, &navigator->live))
        return;
    en_clear(delta_v, 3);
    for (int round = 0; round < EN_TARGETING_ROUNDS; round++) {
        en_metres state[EN_CRAFT_STATES], change[3];
        en_sigma slopes[3][EN_CRAFT_STATES];
        en_copy(state, filter->reference, 3);
        en_sum(&alu, &state[3], &filter->reference[3], delta_v, 3);
        flown(&alu, state, slopes, &navigator->problem, filter->time, target->arrival);
        en_difference(&alu, miss, state, target->position, 3);
        if (round == 0)
            en_copy(plan->miss, miss, 3);
        solved(&alu, change, slopes, miss);
        en_difference(&alu, delta_v, delta_v, change, 3);
    }
    const en_metres allowed =
        en_max(en_norm(&alu, plan->miss, 3) >> EN_MISS_RATIO_BITS, INT64_C(1) << EN_Q_METRES);
    const bool converged = en_norm(&alu, miss, 3) <= allowed;
    const en_metres size = en_norm(&alu, delta_v, 3);
    if (alu.overflow || !converged ||
        en_events_burns_from(&navigator->problem.events, filter->time)) {
        plan->verdict = EN_BURN_NO_SOLUTION;
    } else if (size > target->limit) {
        plan->verdict = EN_BURN_OVER_LIMIT;
    } else {
        plan->verdict = EN_BURN_FIRE;
        en_copy(plan->delta_v, delta_v, 3);
    }
}
