/* Reduces a count packet to the few bytes that the filter and the log need. */
#ifndef EN_OBSERVATION_H
#define EN_OBSERVATION_H

#include "measurements/spin.h"

/* Modelled as half the light path, less lever · direction, plus the ambiguity. */
typedef struct {
    en_nanos time;
    en_metres distance;
    en_sigma sigma;
    en_metres lever[3];
    bool starts_arc;
    int counts; /* that it stands for; more in a normal point */
    int relay;
} en_observation;

en_metres en_raw_distance(en_alu *alu, const en_radio_message *radio,
                          const en_count_message *count);
/* A count as if the antenna sat still at the centre of mass. It must be within EN_COUNT_MAX. */
void en_observe(en_alu *alu, en_observation *out, const en_radio_message *radio,
                const en_count_message *count, bool starts_arc);
/* Take out the wind-up, and all of the lever arm but the part that observation->lever now holds. */
void en_despin(en_alu *alu, en_observation *observation, const en_radio_message *radio,
               const en_leg legs[2], const en_ratio direction[3]);

#endif
