/* What every solution works from: all that was uploaded, the events and the count log. */
#ifndef EN_PROBLEM_H
#define EN_PROBLEM_H

#include "dynamics/environment.h"
#include "kalman/count_log.h"
#include "kalman/events.h"

typedef struct {
    en_relay_message craft;
    en_orbit_message orbit;
    en_ephemeris ephemeris;
} en_relay;

typedef struct {
    int declared;  /* how many relays there are */
    int uploading; /* the one to which ephemeris packets belong */
    en_prior_message prior;
    en_clock_message clock;
    en_environment environment;
    en_events events;
    en_count_log log;
    en_relay relays[EN_RELAYS_MAX];
} en_problem;

/* The forces and the prior are not set until they are uploaded. */
void en_problem_init(en_problem *problem);
const en_relay *en_problem_relay(const en_problem *problem, int number);
en_refusal en_problem_check_number(const en_problem *problem, en_word number);
/* The next relay, or one that is there already. */
en_refusal en_problem_declare(en_problem *problem, const en_orbit_message *orbit);
/* It holds the error of the first relay's ephemeris too. Only this many of its bytes are taken. */
void en_problem_take_prior(en_problem *problem, const en_prior_message *prior, size_t bytes);
/* The set of relays that have no ephemeris for this time, declared or not. */
int en_problem_uncovered(const en_problem *problem, en_nanos time);

#endif
