/* What the navigator expects of the carrier over the next seconds. */
#ifndef EN_AIDING_H
#define EN_AIDING_H

#include "navigator.h"
#include "radio/oscillator.h"

typedef struct {
    en_nanos time;
    int relay;
    en_line_of_sight ends[2];
    en_ramp carrier;
    en_factor uncertainty; /* in cycles per dump: how far off its frequency may be */
    bool trusted;
} en_aid;

/* With a phase's 24 bits of fraction. */
en_cycles en_dumps_in(en_alu *alu, const en_receiver_message *settings, en_nanos duration);
/* In seconds. */
en_factor en_dump_period(en_alu *alu, const en_receiver_message *settings);

void en_aid_init(en_aid *aid, const en_navigator *navigator, const en_receiver_message *settings);
void en_aid_carrier_at(en_alu *alu, en_ramp *out, const en_aid *aid,
                       const en_receiver_message *settings, en_nanos time);
void en_aid_sight_at(en_alu *alu, en_line_of_sight *out, const en_aid *aid, en_nanos time);

#endif
