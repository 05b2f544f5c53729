#include "kalman/prediction.h"

en_nanos en_longest_step(en_alu *alu, const en_metres state[6])
{
    return en_mul(alu, en_norm(alu, state, 3), EN_STEP_NANOS_PER_METRE, EN_Q_METRES);
}

bool en_time_to_radius(en_alu *alu, en_nanos *left, const en_metres state[6], en_metres radius)
{
    en_ratio up[3];
    const en_metres distance = en_unit(alu, up, state, 3);
    const en_metres descent = -en_dot(alu, up, &state[3], 3, EN_Q_RATIO);
    if (descent <= 0)
        return false;
    *left = en_mul(alu, en_div(alu, distance - radius, descent, EN_Q_METRES), EN_BEAT, EN_Q_METRES);
    return true;
}

en_doubts en_predict(en_solution *solution, const en_problem *problem,
                     const en_predict_message *request, bool applied)
{
    en_alu alu = {false};
    en_filter *filter = &solution->filter;
    const en_nanos last = filter->time + EN_PREDICTION_HORIZON;
    for (int step = 0; step < EN_PREDICTION_STEPS; step++) {
        en_nanos left = request->time - filter->time;
        const bool climbing =
            request->radius && !en_time_to_radius(&alu, &left, filter->reference, request->radius);
        if (climbing || en_solution_faults(solution) || filter->time > last)
            break;
        if (en_abs(left) <= (request->radius ? EN_ENTRY_EPOCH_TOLERANCE : 0))
            return 0;
        const en_nanos longest = en_longest_step(&alu, filter->reference);
        const en_nanos stop = en_events_next_stop(&problem->events, filter->time,
                                                  filter->time + en_clamp(left, -longest, longest));
        if (left > 0)
            en_filter_cross_events(filter, problem, 1);
        en_filter_coast(filter, problem, stop);
        if (applied)
            en_covariance_apply_batch(&filter->alu, &filter->covariance, EN_VEHICLE_BODY,
                                      EN_CRAFT_STATES);
        if (left < 0)
            en_filter_cross_events(filter, problem, -1);
    }
    return EN_NO_ENTRY;
}
