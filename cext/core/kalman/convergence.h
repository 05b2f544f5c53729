/* Judges a finished pass of the refinement, and sets the noise floor and inflation of the next. */
#ifndef EN_CONVERGENCE_H
#define EN_CONVERGENCE_H

#include "arithmetic/alu.h"
#include "packets/layouts.h"

/* The second-order term of a range, for an error across the line of sight. */
en_sigma en_bend(en_alu *alu, en_sigma error, en_metres radius);
/* 0 once the problem is linear over the position's σ. */
en_sigma en_floor_target(en_alu *alu, en_sigma sigma, en_metres radius);
/* Down after a pass that fits, unless the reference still moves far; up after one that fails. */
en_sigma en_next_floor(en_sigma floor, en_sigma target, en_sigma moved, bool fits);
bool en_is_sure(en_alu *alu, const en_prior_message *prior, en_sigma sigma);
/* How much worse the ephemeris is than it claims.
 *
 * The sigmas are its initial errors as estimated, in inflated σ. If that σ is right, their squares
 * should sum to the number of them that the counts have determined. Up to gate times that size, the
 * claim stands. */
en_factor en_next_inflation(en_alu *alu, en_factor gate, en_factor inflation,
                            const en_sigma sigmas[EN_CRAFT_STATES], en_sigma determined);
/* As a set: the relay whose ephemeris is far worse than it claims, while another's is not. */
int en_outlier(const en_factor inflation[EN_RELAY_CAPACITY], const en_sigma *determined,
               int relays);

#endif
