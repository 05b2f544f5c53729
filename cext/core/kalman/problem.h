/* What every solution works from: the briefing, the burns and the count log. */
#ifndef EN_PROBLEM_H
#define EN_PROBLEM_H

#include "kalman/count_log.h"
#include "kalman/filter.h"

/* A state at the time of a burn is the one just before it. */
typedef struct {
    en_prior_message prior;
    en_forces_message forces;
    int burn_count;
    en_word burns[EN_BURN_CAPACITY][EN_BURN_WORDS];
    en_count_log log;
    en_ephemeris ephemeris;
} en_problem;

bool en_problem_burns_from(const en_problem *problem, en_nanos time);
en_refusal en_problem_add_burn(en_problem *problem, const en_manoeuvre_message *burn, en_nanos now);
/* This time, or the first burn on the way there, forward or back. */
en_nanos en_problem_next_stop(const en_problem *problem, en_nanos now, en_nanos time);
/* Make any burn at the filter's time or, with a sign of -1, undo it. */
void en_problem_cross_burn(const en_problem *problem, en_filter *filter, int sign);

#endif
