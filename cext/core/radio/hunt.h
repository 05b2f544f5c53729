/* Chooses where to look for the carrier, one block at a time, and confirms what it finds.
 *
 * Frequencies are offsets from the navigator's prediction, in cycles per dump. */
#ifndef EN_HUNT_H
#define EN_HUNT_H

#include "radio/acquisition.h"

typedef struct {
    en_factor candidate;
    int64_t strength; /* the candidate's amplitude, or 0 if there is none */
    int turn, near, wide;
} en_hunt;

void en_hunt_init(en_hunt *hunt);
/* Whether a carrier is seen for the second time. The block was taken at this offset, and this rate
 * is left in it. */
bool en_hunt_examine(en_hunt *hunt, en_finding *out, const int16_t *dumps, en_factor offset,
                     en_factor rate, int false_alarm_bits);
en_factor en_hunt_next_offset(en_hunt *hunt, en_factor doubt, en_factor span);

#endif
