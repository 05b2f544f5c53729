#include "kalman/problem.h"

void en_problem_init(en_problem *problem)
{
    _Static_assert(sizeof problem->relay == sizeof EN_DEFAULT_RELAY, "a word for each field");
    en_keep(&problem->relay, EN_DEFAULT_RELAY, sizeof problem->relay);
    problem->clock.offset_sigma = problem->clock.rate_sigma = 0;
    en_environment_take_parameters(&problem->environment, EN_QUIET_PARAMETERS);
    en_ephemeris_init(&problem->ephemeris);
    en_events_init(&problem->events);
    en_count_log_init(&problem->log, 0);
}
