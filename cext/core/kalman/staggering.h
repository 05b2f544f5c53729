/* With several relays the factor is large, so a step and its count apply one batch at most.
 *
 * A count needs only the vehicle's batch and its own relay's. The process noise of whichever has to
 * wait is allowed for in that count's noise instead. */
#ifndef EN_STAGGERING_H
#define EN_STAGGERING_H

#include "kalman/covariance.h"

/* Since the last step. The batch of an excluded relay does not grow. */
int en_batches_applied(const en_covariance *covariance, int excluded);
void en_apply_oldest(en_alu *alu, en_covariance *covariance);
/* Returns the σ of range that the covariance still lacks. */
en_sigma en_apply_for_count(en_alu *alu, en_covariance *covariance, int excluded, int relay,
                            en_sigma tolerance);

#endif
