/* The impulses on every craft: burns, those that were announced, and those that were found.
 *
 * A state at the time of an impulse is the one just before it. */
#ifndef EN_EVENTS_H
#define EN_EVENTS_H

#include "arithmetic/alu.h"
#include "packets/codec.h"

typedef struct {
    int kind;
    int body; /* or -k, if it may be on the vehicle or on relay k */
    en_nanos start, end;
    en_nanos split;       /* where the next trial divides the interval */
    en_metres delta_v[3]; /* its mean */
    en_sigma sigma;       /* on each axis */
} en_impulse;

typedef struct {
    int size;
    /* While the refinement tries an impulse: its place plus 1, and which of the two sides. Those
     * are before and after its split until it is located, and then the two craft. */
    int trial, trial_side;
    en_impulse table[EN_EVENT_CAPACITY];
} en_events;

bool en_impulse_was_found(const en_impulse *event);
/* Whether it is a burn or an announced impulse at this time. */
bool en_impulse_is_at(const en_impulse *event, en_nanos time);

void en_events_init(en_events *events);
bool en_events_burns_from(const en_events *events, en_nanos time);
en_refusal en_events_add_burn(en_events *events, const en_manoeuvre_message *burn, en_nanos now);
void en_events_keep_burn(en_events *events, en_nanos time, const en_metres delta_v[3],
                         en_sigma sigma);
en_refusal en_events_announce(en_events *events, const en_event_message *event);
/* In a relay's counts: probably within the span, and surely after earliest. Returns whether
 * anything changed. */
bool en_events_add_found(en_events *events, int relay, en_nanos earliest, const en_nanos span[2],
                         en_sigma sigma);
/* Forget the events of every other kind. */
void en_events_keep_only(en_events *events, int first, int last);
/* This time, or the first burn or announced impulse on the way there, forward or back. */
en_nanos en_events_next_stop(const en_events *events, en_nanos now, en_nanos time);
/* Each found impulse is white noise through its interval. This is a step's share. */
en_sigma en_events_found_sigma(en_alu *alu, const en_events *events, int body,
                               const en_nanos span[2]);

#endif
