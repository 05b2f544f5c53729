#include "navigation/prediction.h"

/* At the present rate of descent, or false when climbing. It never overshoots a hyperbola. */
static bool time_to_radius(en_alu *alu, en_nanos *left, const en_metres state[6], en_metres radius)
{
    en_ratio up[3];
    const en_metres distance = en_unit(alu, up, state, 3);
    const en_metres descent = -en_dot(alu, up, &state[3], 3, EN_Q_RATIO);
    if (descent <= 0)
        return false;
    *left = en_mul(alu, en_div(alu, distance - radius, descent, EN_Q_METRES), EN_BEAT, EN_Q_METRES);
    return true;
}

en_doubts en_predict(en_solution *solution, const en_forces_message *forces,
                     const en_predict_message *request)
{
    en_alu alu = {false};
    en_filter *filter = &solution->filter;
    const en_nanos last = filter->time + EN_HORIZON;
    for (int step = 0; step < EN_PREDICTION_STEPS; step++) {
        en_nanos left = request->time - filter->time;
        const bool climbing =
            request->radius && !time_to_radius(&alu, &left, filter->path, request->radius);
        if (climbing || en_solution_faults(solution) || filter->time > last)
            break;
        if (en_abs(left) <= (request->radius ? EN_ARRIVED : 0))
            return 0;
        const en_metres radius = en_norm(&alu, filter->path, 3);
        const en_nanos longest = en_mul(&alu, radius, EN_STEP_NANOS_PER_METRE, EN_Q_METRES);
        en_filter_coast(filter, forces, filter->time + en_clamp(left, -longest, longest));
    }
    return EN_NO_ENTRY;
}
