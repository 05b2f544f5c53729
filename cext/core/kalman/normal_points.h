/* Averages each three smooth counts into one normal point, at the time of the middle one.
 *
 * The mean of their residuals from the live solution replaces the middle count's own. Being
 * centred, it does not depend on that solution's error in range or in range rate. */
#ifndef EN_NORMAL_POINTS_H
#define EN_NORMAL_POINTS_H

#include "kalman/solution.h"

/* After a count has been logged. A run of entries before it could begin a normal point. Returns how
 * many now can. */
int en_compress(en_count_log *log, int run, const en_outcome *outcome);

#endif
