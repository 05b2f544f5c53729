/* A count of carrier phase, as one measurement for the filter.
 *
 *     count = (1 + ε) ρ + u·(a - lever) - ρ̇ d / 2 - (1 + s) D + ambiguity
 *
 * ρ is half the light path at the true time of the count, and u the direction to the relay. ε is
 * the oscillator's error, a the relay's antenna, d its transponder's delay, D the modelled advance
 * by the ionosphere, and s the error of that. */
#ifndef EN_CARRIER_PHASE_H
#define EN_CARRIER_PHASE_H

#include "kalman/filter.h"

/* Unless it is masked: the Jacobian H, and the count less its model on the reference. */
typedef struct {
    en_metres advance;
    bool masked;
    en_factor jacobian[EN_STATES_MAX];
    en_metres residual;
} en_carrier_phase;

void en_carrier_phase_init(en_alu *alu, en_carrier_phase *out, const en_problem *problem,
                           const en_word *reference, const en_line_of_sight *los,
                           const en_observation *observation);
/* The extra noise for the range's curvature: √(100 × ½ tr((H″P)²)), where H″ = (I - uuᵀ) / ρ. */
en_sigma en_underweighting(en_alu *alu, en_filter *filter, const en_line_of_sight *los, int relay);

#endif
