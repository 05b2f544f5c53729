/* A filter with its record: gates each count, adapts the noise, and says when it is in doubt. */
#ifndef EN_SOLUTION_H
#define EN_SOLUTION_H

#include "kalman/filter.h"
#include "kalman/impulse_detector.h"
#include "kalman/tally.h"

typedef int en_verdict; /* from EN_NO_COUNT to EN_IMPULSE */
typedef int en_doubts;  /* the bits from EN_UNSETTLED to EN_NO_ARC */

typedef struct {
    en_verdict verdict;
    en_sigma innovation;
    en_sigma sigma;            /* of the innovation */
    en_sigma predicted;        /* the part of that which the state gives */
    en_sigma noise;            /* the part which the count gives, without the floor */
    en_sigma bend;             /* the residuals' second difference */
    en_sigma impulse_sigma;    /* what an impulse that it showed was allowed */
    en_nanos impulse_start;    /* it was probably after this */
    en_nanos impulse_earliest; /* and surely after this */
} en_outcome;

typedef struct {
    int64_t used, rejected, masked;
    bool joined;  /* whether any count has continued an arc */
    bool broken;  /* whether the last count was masked */
    bool suspect; /* whether a slow alarm has shown that its past needs doing again */
    en_factor noise_scale, mean_nis, last_sigmas;
    en_sigma residual; /* of the last count, after its update */
    en_sigma slack;    /* what that residual may be off by, once rectified */
    en_sigma change;   /* that count's innovation, less the residual before it */
    en_impulse_detector detector;
    en_tally tally;
    en_filter filter;
} en_solution;

void en_outcome_init(en_outcome *outcome, en_verdict verdict);
/* Judge a count. A slip of half a cycle is 17 cm, so at 5σ it shows once σ is under 3 cm. */
en_verdict en_gate(en_sigma innovation, en_sigma sigma, en_factor limit);

void en_solution_init(en_solution *solution, const en_problem *problem, bool smoothing);
/* All of the record but the noise scale, which belongs to the link. */
void en_solution_forget(en_solution *solution);
void en_solution_assign(en_solution *solution, const en_solution *other);
/* The doubts after which the filter's numbers mean nothing. */
en_doubts en_solution_faults(const en_solution *solution);
en_doubts en_solution_doubts(const en_solution *solution);
/* After a fault only the time moves. */
void en_solution_step_toward(en_solution *solution, const en_problem *problem, en_nanos time);
void en_solution_mask(en_solution *solution, const en_observation *observation);
/* Take one count, and while watching look for an impulse.
 *
 * A pass gives its noise floor. With EN_LIVE_FLOOR, the filter underweights and rectifies. */
void en_solution_fuse(en_solution *solution, en_outcome *out, const en_problem *problem,
                      const en_line_of_sight *los, const en_observation *observation,
                      en_sigma floor, bool watching);

#endif
