#include "kalman/problem.h"

bool en_problem_burns_from(const en_problem *problem, en_nanos time)
{
    for (int k = 0; k < problem->burn_count; k++)
        if (problem->burns[k][0] >= time)
            return true;
    return false;
}

en_refusal en_problem_add_burn(en_problem *problem, const en_manoeuvre_message *burn, en_nanos now)
{
    if (burn->time < now || en_problem_burns_from(problem, burn->time))
        return EN_OUT_OF_ORDER;
    if (problem->burn_count == EN_BURN_CAPACITY)
        return EN_NO_ROOM;
    en_alu alu = {false};
    en_word *words = problem->burns[problem->burn_count++];
    const en_sigma parts[2] = {en_mul(&alu, en_norm(&alu, burn->delta_v, 3), burn->proportional,
                                      EN_Q_RATIO + EN_Q_METRES - EN_Q_SIGMA),
                               burn->fixed};
    words[0] = burn->time;
    en_copy(&words[1], burn->delta_v, 3);
    words[4] = en_norm(&alu, parts, 2);
    return EN_TAKEN;
}

en_nanos en_problem_next_stop(const en_problem *problem, en_nanos now, en_nanos time)
{
    for (int k = 0; k < problem->burn_count; k++) {
        const en_nanos when = problem->burns[k][0];
        if ((now < when && when < time) || (time < when && when < now))
            time = when;
    }
    return time;
}

void en_problem_cross_burn(const en_problem *problem, en_filter *filter, int sign)
{
    for (int k = 0; k < problem->burn_count; k++) {
        const en_word *burn = problem->burns[k];
        if (burn[0] == filter->time) {
            en_metres change[3];
            en_scaled(&filter->alu, change, &burn[1], 3, sign, 0);
            en_filter_add_impulse(filter, change, burn[4]);
        }
    }
}
