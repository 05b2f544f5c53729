/* Half the light path from the vehicle to the relay and back.
 *
 * One-way, it is the path from the relay alone. In Proximity-1 it runs from the relay to the
 * vehicle and back, and ends at the relay at the count's time. */
#ifndef EN_LIGHT_TIME_H
#define EN_LIGHT_TIME_H

#include "dynamics/ephemeris.h"

/* The relay as the vehicle sees it. */
typedef struct {
    en_metres distance;    /* the mean of the two legs */
    en_ratio direction[3]; /* likewise, toward the relay */
    en_nanos delay;        /* of one leg */
    en_nanos trip;         /* from our sending to our receiving; 0 for one-way */
    en_metres relay[6];    /* its state as the signal left it */
    en_metres range_rate;  /* per beat */
} en_line_of_sight;

/* Where a state was a short while ago, on a straight line. */
void en_drifted_back(en_alu *alu, en_word out[3], const en_word state[6], en_nanos delay);
/* The vehicle's state, and then this relay's correction. */
void en_both_ends(en_metres out[2 * EN_CRAFT_STATES], const en_metres *states, int relay);
/* Trace back the signal that is counted this early before the time at which both ends have these
 * states. */
void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres states[2 * EN_CRAFT_STATES], en_nanos early,
                         int link);

#endif
