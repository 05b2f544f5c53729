/* Decides when a found impulse was, and on which craft, by likelihood ratios.
 *
 * A trial is two passes over the same counts, one for each of two hypotheses. Each sums ν²/s² + ln
 * s² over its innovations ν of 1σ s, which is -2 ln(likelihood). Trials halve the impulse's
 * interval for as long as one side clearly wins. The last sets the vehicle against the relay that
 * showed it. */
#ifndef EN_ATTRIBUTION_H
#define EN_ATTRIBUTION_H

#include "kalman/solution.h"

typedef struct {
    en_sigma cost; /* the second side's less the first's, so far */
} en_attribution;

/* Returns whether there is an impulse to try, given counts up to the time tracked. */
bool en_attribution_begin(en_attribution *attribution, en_events *events, en_nanos tracked);
void en_attribution_take(en_attribution *attribution, const en_events *events,
                         const en_outcome *outcome);
/* After the second pass, the trial is over. */
void en_attribution_end_pass(const en_attribution *attribution, en_events *events);

#endif
