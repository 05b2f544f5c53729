/* Relinearisation: runs the filter over the count log, about a fixed reference, in spare time.
 *
 * Each pass is a Gauss-Newton step. The next one's reference starts from the vehicle's state,
 * mapped back to the prior's epoch, and from each relay's state as smoothed there. A pass that
 * barely moves has settled, and replaces the live solution. */
#ifndef EN_REFINEMENT_H
#define EN_REFINEMENT_H

#include "kalman/attribution.h"

typedef struct {
    bool settled; /* whether the live solution descends from a pass that can be trusted */
    bool due;     /* whether something has changed that calls for a pass */
    int dropped;  /* the set of relays that passes leave out, for not fitting the others */
    int64_t passes;
    en_factor prior_distance; /* of the last pass that settled, in σ */
    en_factor inflation[EN_RELAY_CAPACITY];
    en_attribution attribution;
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
    en_word start[EN_STATES_MAX]; /* of the reference trajectory */
    en_solution solution;
} en_refinement;

void en_refinement_init(en_refinement *refinement, en_problem *problem);
void en_refinement_wait_for_counts(en_refinement *refinement, en_problem *problem);
void en_refinement_start_afresh(en_refinement *refinement, en_problem *problem);
/* Go on from a live solution that is known to have settled, with no pass to build on. */
void en_refinement_resume(en_refinement *refinement, en_problem *problem, const en_solution *live);
/* Begin a pass over the whole log, about the best trajectory that there is. */
void en_refinement_go_back(en_refinement *refinement, en_problem *problem, const en_solution *live);
/* It follows any pass that is under way, but does not wait for a trial. */
void en_refinement_call_for_pass(en_refinement *refinement, en_problem *problem);
void en_refinement_follow_thinning(en_refinement *refinement, en_problem *problem);
/* All that was found of the old one says nothing of a fresh one. */
void en_refinement_forget_ephemeris(en_refinement *refinement, int relay);
void en_refinement_forfeit_credit(en_refinement *refinement);
/* Whether the pass under way has taken this entry of the log. */
bool en_refinement_has_read(const en_refinement *refinement, int entry);
/* Spend the steps that the elapsed time has paid for. Returns whether any pass finished. */
bool en_refinement_work(en_refinement *refinement, en_problem *problem, en_solution *live,
                        en_nanos elapsed);

#endif
