/* What is known of the states before any count: their mean, and their Cholesky factor. */
#ifndef EN_PRIOR_H
#define EN_PRIOR_H

#include "kalman/problem.h"

/* Of the states before the oscillator's. The rest start at 0. */
void en_prior_mean(en_word *mean, const en_problem *problem);
/* The inflation multiplies the σ that each relay's ephemeris claims. */
void en_prior_factor(en_sigma *factor, const en_problem *problem,
                     const en_factor inflation[EN_RELAY_CAPACITY]);
/* A relay's correction at the prior's epoch, from the smoother's estimate of it in σ. */
void en_initial_correction(en_metres out[EN_CRAFT_STATES], const en_problem *problem, int relay,
                           en_factor inflation, const en_sigma sigmas[EN_CRAFT_STATES]);

#endif
