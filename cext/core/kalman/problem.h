/* What every solution works from: all that was uploaded, the events and the count log. */
#ifndef EN_PROBLEM_H
#define EN_PROBLEM_H

#include "dynamics/environment.h"
#include "kalman/count_log.h"
#include "kalman/events.h"

typedef struct {
    en_prior_message prior;
    en_relay_message relay;
    en_clock_message clock;
    en_environment environment;
    en_events events;
    en_count_log log;
    en_ephemeris ephemeris;
} en_problem;

/* The forces and the prior are not set until they are uploaded. */
void en_problem_init(en_problem *problem);

#endif
