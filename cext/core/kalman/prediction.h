/* Propagates the vehicle's state and covariance to the entry radius, or to an epoch. */
#ifndef EN_PREDICTION_H
#define EN_PREDICTION_H

#include "kalman/solution.h"

en_nanos en_longest_step(en_alu *alu, const en_metres state[6]);
/* Moves the solution, which should be a copy. Returns EN_NO_ENTRY if it does not arrive, else 0. */
en_doubts en_predict(en_solution *solution, const en_problem *problem,
                     const en_predict_message *request);

#endif
