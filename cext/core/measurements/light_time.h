/* Half the light path from the vehicle to the relay and back.
 *
 * One-way, it is the path from the relay alone. */
#ifndef EN_LIGHT_TIME_H
#define EN_LIGHT_TIME_H

#include "dynamics/ephemeris.h"

/* The relay as the vehicle sees it. */
typedef struct {
    en_metres distance;    /* the mean of the two legs */
    en_ratio direction[3]; /* likewise, toward the relay */
    en_nanos delay;        /* of one leg */
    en_nanos trip;         /* since the signal left us; 0 for one-way */
    en_metres relay[6];    /* its state as the signal left it */
    en_metres range_rate;  /* per beat */
} en_line_of_sight;

/* Where a state was a short while ago, on a straight line. */
void en_drifted_back(en_alu *alu, en_word out[3], const en_word state[6], en_nanos delay);
/* Trace back the signal that arrives this early before the time at which both craft have these
 * states. */
void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres states[EN_ORBIT_STATES], en_nanos early,
                         bool one_way);

#endif
