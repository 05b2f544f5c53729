/* The automatic gain control of eq. 3.53. It moves the gain by ratios, so its speed is the same at
 * any level of input. */
#ifndef EN_AGC_H
#define EN_AGC_H

#include "fpga/words.h"

typedef struct {
    en_gain gain;
    int64_t weight;
    int64_t total;   /* four times the tick's magnitudes */
    int64_t clipped; /* the front end's count at the last tick */
    int64_t error, filtered;
} en_agc;

void en_agc_init(en_agc *agc, const en_registers *registers);
/* The larger part and a quarter of the other: exact in lock, and 0.7% low in noise. */
void en_agc_add(en_agc *agc, const en_run *arms);
void en_agc_tick(en_agc *agc, const en_registers *registers, int64_t clipped);

#endif
