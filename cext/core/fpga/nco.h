/* The numerically controlled oscillator, its mixer and the total phase count. */
#ifndef EN_NCO_H
#define EN_NCO_H

#include "fpga/words.h"

/* The phase is cycles and fraction, at the boundary before the next sample. */
typedef struct {
    int64_t cycles;
    uint64_t fraction;
    en_nco_word frequency; /* the mean over the next sample */
    en_nco_word rate;      /* per sample */
    int64_t fine_rate, residue;
} en_nco;

void en_nco_init(en_nco *nco);
/* The frequency is at the boundary. The fine rate is per tick, with 16 more bits of fraction. */
void en_nco_steer(en_nco *nco, en_nco_word frequency, en_nco_word rate, int32_t fine_rate);
/* Returns the table's entry nearest to the phase at the sample's middle. */
int en_nco_step(en_nco *nco, en_nco_word correction);
void en_nco_tick(en_nco *nco);
/* Eq. 3.24 and 3.25. The products keep the table's bits of fraction. */
void en_mix(int64_t out[2], int16_t i, int16_t q, int entry);

#endif
