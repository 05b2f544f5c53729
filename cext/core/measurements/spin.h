/* What spin adds to a count: each leg's lever arm, and the wind-up of a circular polarisation. */
#ifndef EN_SPIN_H
#define EN_SPIN_H

#include "measurements/light_time.h"

typedef struct {
    en_metres lever[3]; /* from the centre of mass to the phase centre, on ICRF axes */
    en_turns wind_up;
} en_leg;

typedef struct {
    en_antennas_message antennas;
    en_attitude_message attitude;
    bool has_attitude;
    /* The wind-up less whole spin. It changes by well under half a turn between counts, so the
     * last value settles the whole turns of the next. */
    en_turns twist;
} en_spin;

void en_spin_init(en_spin *spin, const en_antennas_message *antennas);
void en_spin_take_attitude(en_spin *spin, const en_attitude_message *attitude);
bool en_spin_knows_attitude(const en_spin *spin, en_nanos time);
/* Up and down. The signal left a round trip ago, perhaps from another patch. */
void en_patches_in_use(en_word out[2], en_word antenna, en_word previous, en_nanos since_switch,
                       en_nanos trip);
/* Up and down, for the signal that arrives at this time. */
void en_spin_legs(en_alu *alu, en_leg out[2], en_spin *spin, en_nanos time,
                  const en_word patches[2], const en_line_of_sight *los, const en_ratio pole[3]);

#endif
