/* Runs the filter again over the count log, linearised about a fixed path, in spare time.
 *
 * Each pass is a Gauss-Newton step. Its answer is carried back to the prior's epoch to become the
 * next pass's path. A pass that barely moves has settled, and replaces the live solution. */
#ifndef EN_REFINEMENT_H
#define EN_REFINEMENT_H

#include "kalman/solution.h"

typedef struct {
    en_solution solution;
    bool settled; /* whether the live solution descends from a pass that can be trusted */
    int64_t passes;
    en_nanos credit;
    int phase;
    bool mirrored;
    en_sigma floor;
    en_factor first_scale; /* the noise scale at the start of this pass */
    int reach;             /* entries that a pass may use */
    int strikes;
    int cursor; /* the next entry of the log */
    int blind;  /* the last entry that could have hidden a slip */
    int lockout;
} en_refinement;

void en_refinement_init(en_refinement *refinement, const en_prior_message *prior);
void en_refinement_start_afresh(en_refinement *refinement, const en_prior_message *prior);
/* Begin a pass over the whole log, about the best path that there is. */
void en_refinement_go_back(en_refinement *refinement, const en_solution *live);
void en_refinement_follow_thinning(en_refinement *refinement);
/* Spend the steps that the elapsed time has paid for. */
void en_refinement_work(en_refinement *refinement, en_problem *problem, en_solution *live,
                        en_nanos elapsed);

#endif
