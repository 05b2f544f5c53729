/* Propagates the vehicle's state and covariance to the entry radius, or to an epoch. */
#ifndef EN_PREDICTION_H
#define EN_PREDICTION_H

#include "kalman/solution.h"

en_nanos en_longest_step(en_alu *alu, const en_metres state[6]);
/* At the present rate of descent, or false when climbing. It never overshoots a hyperbola. */
bool en_time_to_radius(en_alu *alu, en_nanos *left, const en_metres state[6], en_metres radius);
/* Moves the solution, which should be a copy. Returns EN_NO_ENTRY if it does not arrive, else 0.
 *
 * Unless each step is applied to the covariance, the vehicle's batch holds the whole way.
 */
en_doubts en_predict(en_solution *solution, const en_problem *problem,
                     const en_predict_message *request, bool applied);

#endif
