#include "kalman/attribution.h"

#include "arithmetic/elementary.h"

bool en_attribution_begin(en_attribution *attribution, en_events *events, en_nanos tracked)
{
    for (int k = 0; k < events->size; k++) {
        const en_impulse *event = &events->table[k];
        const en_nanos wait =
            event->kind == EN_EVENT_FOUND ? EN_LOCATION_WAIT : EN_ATTRIBUTION_WAIT;
        if (EN_EVENT_FOUND <= event->kind && event->kind <= EN_EVENT_LOCATED &&
            event->end <= tracked - wait) {
            events->trial = k + 1;
            events->trial_side = 0;
            attribution->cost = 0;
            return true;
        }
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
        en_clamp(en_div(&alu, outcome->innovation, outcome->sigma, EN_Q_FACTOR), -EN_CLIP_SIGMAS,
                 EN_CLIP_SIGMAS);
    en_sigma cost = en_mul(&alu, sigmas, sigmas, 2 * EN_Q_FACTOR - EN_Q_SIGMA);
    cost = en_mul_add(&alu, cost, en_decibels(outcome->sigma), EN_LOG_PER_DECIBEL, EN_Q_FACTOR);
    attribution->cost = en_add(&alu, attribution->cost, events->trial_side ? cost : -cost);
}

void en_attribution_end_pass(const en_attribution *attribution, en_events *events)
{
    if (events->trial_side == 0) {
        events->trial_side = 1;
        return;
    }
    en_alu alu = {false};
    en_impulse *event = &events->table[events->trial - 1];
    const bool decided = en_abs(attribution->cost) > EN_ATTRIBUTION_ODDS,
               first = attribution->cost > 0;
    events->trial = 0;
    if (event->kind != EN_EVENT_FOUND) {
        event->kind = EN_EVENT_ATTRIBUTED;
        if (decided)
            event->body = first ? EN_VEHICLE_BODY : (int)en_abs(event->body);
        return;
    }
    if (decided)
        *(first ? &event->end : &event->start) = event->split;
    event->split = (event->start >> 1) + (event->end >> 1);
    if (!decided || en_sub(&alu, event->end, event->start) < EN_LOCATION_WAIT)
        event->kind = EN_EVENT_LOCATED;
}
