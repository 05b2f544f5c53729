/* A filter with its record: gates each count, adapts the noise, and says when it is in doubt. */
#ifndef EN_SOLUTION_H
#define EN_SOLUTION_H

#include "kalman/problem.h"

typedef int en_verdict; /* EN_NO_COUNT, EN_ACCEPTED, EN_ARC_STARTED or EN_REJECTED */
typedef int en_doubts;  /* the bits from EN_UNSETTLED to EN_NO_ENTRY */

typedef struct {
    en_verdict verdict;
    en_sigma innovation, sigma;
} en_outcome;

typedef struct {
    en_filter filter;
    int64_t used, rejected;
    en_factor noise_scale, mean_nis, last_sigmas;
    en_sigma residual; /* of the last count, after its update */
    en_sigma slack;    /* what that residual may be off by, once the offset is folded */
    en_sigma change;   /* that count's innovation, less the residual before it */
} en_solution;

void en_outcome_init(en_outcome *outcome, en_verdict verdict);
/* Judge a count. A slip of half a cycle is 17 cm, so it shows once sigma is under 3 cm. */
en_verdict en_gate(en_sigma innovation, en_sigma sigma);

void en_solution_init(en_solution *solution, const en_prior_message *prior);
/* All of the record but the noise scale, which belongs to the link. */
void en_solution_forget(en_solution *solution);
void en_solution_assign(en_solution *solution, const en_solution *other);
/* The doubts after which the filter's numbers mean nothing. */
en_doubts en_solution_faults(const en_solution *solution);
en_doubts en_solution_doubts(const en_solution *solution);
/* After a fault only the clock moves. */
void en_solution_step_toward(en_solution *solution, const en_problem *problem, en_nanos time);
/* Take one count. Live, the range's curvature replaces the given noise floor. */
void en_solution_fuse(en_solution *solution, en_outcome *out, const en_line_of_sight *sight,
                      const en_observation *seen, en_sigma floor, bool live);

#endif
