/* The measurement model: half the light path from the vehicle to the orbiter and back. */
#ifndef EN_LIGHT_TIME_H
#define EN_LIGHT_TIME_H

#include "dynamics/ephemeris.h"

/* The orbiter as the vehicle sees it. */
typedef struct {
    en_metres distance;    /* the mean of the two legs */
    en_ratio direction[3]; /* likewise, toward the orbiter */
    en_nanos delay;        /* of one leg */
    en_nanos trip;         /* since the signal left us; 0 for one-way */
} en_line_of_sight;

/* Where a state was a short while ago, on a straight line. */
void en_drifted_back(en_alu *alu, en_word out[3], const en_word state[6], en_nanos delay);
/* Trace back the signal that arrives at this time. */
void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres vehicle[6], const en_metres correction[6],
                         bool one_way);

#endif
