/* What listening to a relay for a while would do to the covariance at entry.
 *
 * A covariance does not depend on the values of the counts. So a copy of the live filter takes a
 * few with no innovation, wherever the ephemeris says that the ray is clear and the link strong
 * enough. */
#ifndef EN_FORESIGHT_H
#define EN_FORESIGHT_H

#include "measurements/carrier_phase.h"
#include "navigator.h"

/* It looks a hail and EN_FORESIGHT_STEPS steps ahead, and uses ahead for its work. */
typedef struct {
    const en_navigator *navigator;
    en_solution *ahead;
    const en_listen_message *order;
    en_nanos step;
    en_batch onward; /* the vehicle's from there to entry, which is the same whoever is heard */
} en_foresight;

/* Gives its Jacobian at the filter's time, and returns its σ; or 0 if there would be none to use.
 */
en_sigma en_expected_count(en_carrier_phase *out, const en_navigator *navigator, en_filter *filter,
                           int relay, en_level least_cn0);
/* All but its last member must have been set. */
void en_foresight_init(en_foresight *foresight);
/* Gives the root of the position's trace, and returns a bit for each count that there would be. */
int en_foresight_entry_sigma(const en_foresight *foresight, en_sigma *out, int relay);

#endif
