/* The first-order Butterworth filter of each arm, in the pipelined form of eq. 3.29.
 *
 *     y[n] = G2 (u[n] + G1 u[n-1]) + G1² y[n-2],  where u[n] = x[n] + x[n-1]
 *
 * Eq. 3.30 prints y[n-1] for the last term, which is not that transfer function. */
#ifndef EN_ARM_FILTER_H
#define EN_ARM_FILTER_H

#include "fpga/words.h"

typedef struct {
    int64_t input, pair, last, before;
} en_arm_filter;

/* G2, G1 G2 and G1², the last chosen so that a constant passes exactly. */
void en_arm_taps(int64_t taps[3], int64_t gain);
void en_arm_filter_init(en_arm_filter *arm);
/* The input and the state have the table's bits of fraction; the result has none. From 13-bit
 * samples it stays under 4095 √2 × 2 G2, or 10,136. */
int16_t en_arm_filter_step(en_arm_filter *arm, const int64_t taps[3], int64_t mixed);

#endif
