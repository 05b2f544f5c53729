/* Averages each three smooth counts into one normal point, at the time of the middle one.
 *
 * The mean of their residuals from the live solution replaces the middle count's own. Being
 * centred, it does not depend on that solution's error in range or in range rate. */
#ifndef EN_NORMAL_POINTS_H
#define EN_NORMAL_POINTS_H

#include "kalman/solution.h"

typedef struct {
    int run;         /* entries at the log's end that may begin a normal point */
    en_sigma change; /* of the residual, from the last but one of them to the last */
} en_normal_points;

/* After a count has been logged. The change is its innovation less the last residual. */
void en_normal_points_take(en_normal_points *points, en_count_log *log, const en_outcome *outcome,
                           en_sigma change);

#endif
