#include "kalman/attribution.h"

#include "arithmetic/elementary.h"

bool en_attribution_begin(en_attribution *attribution, en_events *events, en_nanos tracked)
{
    for (int k = 0; k < events->size; k++)
        if (events->table[k].kind == EN_EVENT_FOUND &&
            events->table[k].end <= tracked - EN_ATTRIBUTION_WAIT) {
            events->trial = k + 1;
            events->trial_body = EN_VEHICLE_BODY;
            attribution->cost = 0;
            return true;
        }
    return false;
}

void en_attribution_take(en_attribution *attribution, const en_events *events,
                         const en_outcome *outcome)
{
    if (outcome->sigma <= 0)
        return;
    en_alu alu = {false};
    const en_factor sigmas =
        en_clamp(en_div(&alu, outcome->innovation, outcome->sigma, EN_Q_FACTOR), -EN_SIGMAS_MAX,
                 EN_SIGMAS_MAX);
    en_sigma cost = en_mul(&alu, sigmas, sigmas, 2 * EN_Q_FACTOR - EN_Q_SIGMA);
    cost = en_mul_add(&alu, cost, en_decibels(outcome->sigma), EN_LOG_PER_DECIBEL, EN_Q_FACTOR);
    attribution->cost =
        en_add(&alu, attribution->cost, events->trial_body == EN_VEHICLE_BODY ? -cost : cost);
}

void en_attribution_end_pass(const en_attribution *attribution, en_events *events)
{
    if (events->trial_body == EN_VEHICLE_BODY) {
        events->trial_body = EN_RELAY_BODY;
        return;
    }
    en_impulse *event = &events->table[events->trial - 1];
    event->kind = EN_EVENT_ATTRIBUTED;
    events->trial = 0;
    if (en_abs(attribution->cost) > EN_ATTRIBUTION_ODDS)
        event->body = attribution->cost > 0 ? EN_VEHICLE_BODY : EN_RELAY_BODY;
}
