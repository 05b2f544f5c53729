#include "kalman/events.h"

bool en_impulse_was_found(const en_impulse *event)
{
    return event->kind >= EN_EVENT_FOUND;
}

bool en_impulse_is_at(const en_impulse *event, en_nanos time)
{
    return !en_impulse_was_found(event) && event->start == time;
}

static void set_event(en_impulse *event, int kind, int body, en_nanos time, en_sigma sigma)
{
    event->kind = kind;
    event->body = body;
    event->start = event->end = time;
    event->split = 0;
    en_clear(event->delta_v, 3);
    event->sigma = sigma;
}

static void keep_first(en_events *events, int size)
{
    events->size = size;
    events->trial = 0;
    for (int k = size; k < EN_EVENT_CAPACITY; k++)
        set_event(&events->table[k], EN_EVENT_BURN, EN_VEHICLE_BODY, 0, 0);
}

void en_events_init(en_events *events)
{
    keep_first(events, 0);
    events->trial_side = 0;
}

static bool has_room(const en_events *events, int first, int last, int capacity)
{
    int alike = 0;
    for (int k = 0; k < events->size; k++)
        alike += first <= events->table[k].kind && events->table[k].kind <= last;
    return alike < capacity && events->size < EN_EVENT_CAPACITY;
}

static en_impulse *append_event(en_events *events, int kind, int body, en_nanos time,
                                en_sigma sigma)
{
    set_event(&events->table[events->size], kind, body, time, sigma);
    return &events->table[events->size++];
}

bool en_events_burns_from(const en_events *events, en_nanos time)
{
    for (int k = 0; k < events->size; k++)
        if (events->table[k].kind == EN_EVENT_BURN && events->table[k].start >= time)
            return true;
    return false;
}

en_refusal en_events_add_burn(en_events *events, const en_manoeuvre_message *burn, en_nanos now)
{
    if (burn->time < now || en_events_burns_from(events, burn->time))
        return EN_OUT_OF_ORDER;
    if (!has_room(events, EN_EVENT_BURN, EN_EVENT_BURN, EN_BURN_CAPACITY))
        return EN_NO_ROOM;
    en_alu alu = {false};
    const en_sigma share = en_mul(&alu, en_norm(&alu, burn->delta_v, 3), burn->proportional,
                                  EN_Q_RATIO - EN_SIGMA_BITS);
    en_events_keep_burn(events, burn->time, burn->delta_v, en_hypot(&alu, share, burn->fixed));
    return EN_TAKEN;
}

void en_events_keep_burn(en_events *events, en_nanos time, const en_metres delta_v[3],
                         en_sigma sigma)
{
    if (events->size < EN_EVENT_CAPACITY)
        en_copy(append_event(events, EN_EVENT_BURN, EN_VEHICLE_BODY, time, sigma)->delta_v, delta_v,
                3);
}

en_refusal en_events_announce(en_events *events, const en_event_message *event)
{
    if (!has_room(events, EN_EVENT_ANNOUNCED, EN_EVENT_ANNOUNCED, EN_ANNOUNCED_CAPACITY))
        return EN_NO_ROOM;
    en_impulse *kept =
        append_event(events, EN_EVENT_ANNOUNCED, (int)event->body, event->time, event->sigma);
    en_copy(kept->delta_v, event->delta_v, 3);
    return EN_TAKEN;
}

bool en_events_add_found(en_events *events, int relay, en_nanos earliest, const en_nanos span[2],
                         en_sigma sigma)
{
    for (int k = 0; k < events->size; k++) {
        en_impulse *event = &events->table[k];
        const bool near = event->start <= span[1] && span[1] - EN_SAME_IMPULSE <= event->end;
        const bool sharper = earliest == span[0] && event->start < span[0] - EN_SAME_IMPULSE;
        const bool alike = event->body == EN_VEHICLE_BODY || en_abs(event->body) == relay;
        if (en_impulse_was_found(event) && near && alike && !sharper) {
            if (event->sigma >= EN_FOUND_SIGMA_MAX)
                return false;
            event->kind = (int)en_min(event->kind, EN_EVENT_LOCATED);
            event->body = -relay;
            event->end = en_max(event->end, span[1]);
            event->sigma = en_min(en_max(2 * en_max(event->sigma, 0), sigma), EN_FOUND_SIGMA_MAX);
            return true;
        }
    }
    if (!has_room(events, EN_EVENT_FOUND, EN_EVENT_ATTRIBUTED, EN_FOUND_CAPACITY))
        return false;
    const int kind = earliest < span[0] ? EN_EVENT_FOUND : EN_EVENT_LOCATED;
    en_impulse *event = append_event(events, kind, -relay, earliest, sigma);
    event->split = span[0];
    event->end = span[1];
    return true;
}

void en_events_keep_only(en_events *events, int first, int last)
{
    int kept = 0;
    for (int k = 0; k < events->size; k++)
        if (first <= events->table[k].kind && events->table[k].kind <= last)
            en_keep(&events->table[kept++], &events->table[k], sizeof(en_impulse));
    keep_first(events, kept);
}

en_nanos en_events_next_stop(const en_events *events, en_nanos now, en_nanos time)
{
    for (int k = 0; k < events->size; k++) {
        const en_nanos when = events->table[k].start;
        if (!en_impulse_was_found(&events->table[k]) &&
            ((now < when && when < time) || (time < when && when < now)))
            time = when;
    }
    return time;
}

en_sigma en_events_found_sigma(en_alu *alu, const en_events *events, int body,
                               const en_nanos span[2])
{
    en_sigma sigma = 0;
    for (int k = 0; k < events->size; k++) {
        const en_impulse *event = &events->table[k];
        int suspect = event->body;
        en_nanos bounds[2] = {event->start, event->end};
        if (k + 1 == events->trial && event->kind == EN_EVENT_FOUND)
            bounds[1 - events->trial_side] = event->split;
        else if (k + 1 == events->trial)
            suspect = events->trial_side ? (int)en_abs(suspect) : EN_VEHICLE_BODY;
        const en_nanos start = en_max(span[0], bounds[0]), end = en_min(span[1], bounds[1]);
        const bool struck =
            suspect == body || (suspect < 0 && (body == -suspect || body == EN_VEHICLE_BODY));
        if (en_impulse_was_found(event) && start < end && struck) {
            const en_factor share =
                en_div(alu, end - start, en_sub(alu, bounds[1], bounds[0]), EN_Q_FACTOR);
            sigma =
                en_hypot(alu, sigma,
                         en_mul(alu, event->sigma, en_sqrt(alu, share, EN_Q_FACTOR), EN_Q_FACTOR));
        }
    }
    return sigma;
}
