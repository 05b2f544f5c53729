/* The live solution, the count log and the refinement, kept in step. */
#ifndef EN_NAVIGATOR_H
#define EN_NAVIGATOR_H

#include "kalman/refinement.h"
#include "listening/silence.h"

typedef struct {
    en_radio_message radio;
    int run;            /* entries at the log's end that could begin a normal point */
    en_outcome outcome; /* of the last count or tick */
    en_nanos refined;
    en_word arc;
    int relay; /* to which the radio listens */
    en_silence silence;
    en_solution live;
    en_refinement refinement;
    en_problem problem; /* last, so that the other members lie within a short offset */
} en_navigator;

/* The radio and the rest of the problem must be in place. */
void en_navigator_init(en_navigator *navigator, const en_prior_message *prior);
en_doubts en_navigator_doubts(const en_navigator *navigator, const en_solution *solution);
/* Trust no solution. The live one only keeps time until a pass over the log replaces it. */
void en_navigator_rebuild(en_navigator *navigator);
/* After a change to the problem. The live solution keeps its past until a pass settles. */
void en_navigator_revise(en_navigator *navigator);
en_refusal en_navigator_announce(en_navigator *navigator, const en_event_message *event);
/* Every pass starts from the prior alone, so what the old one held is not counted twice. The fields
 * of a one-way link do not change. */
en_refusal en_navigator_replace_prior(en_navigator *navigator, const en_prior_message *prior);
/* A fresh one takes the old one's place. As with a prior, no count is used twice.
 *
 * The live solution's correction is to the old one, so it does without this relay until a pass over
 * the fresh one has settled. */
en_refusal en_navigator_begin_ephemeris(en_navigator *navigator, const en_orbit_message *orbit);
/* One that catches up with the present calls for a pass. */
en_refusal en_navigator_extend_ephemeris(en_navigator *navigator, const en_ephemeris_message *part);
void en_navigator_turn_to(en_navigator *navigator, int relay);
en_refusal en_navigator_ready_for_burn(en_navigator *navigator, const en_target_message *target);
/* Give the refinement the time up to this that it has not yet had. */
void en_navigator_refine(en_navigator *navigator, en_nanos time);
en_refusal en_navigator_tick(en_navigator *navigator, en_nanos time);
/* Spin is null for counts that are free of it. */
en_refusal en_navigator_count(en_navigator *navigator, const en_count_message *count,
                              en_spin *spin);
/* Into memory that may have held anything. */
void en_navigator_copy_live(const en_navigator *navigator, en_solution *ahead);
/* Leaves the result in ahead, unless the request is refused. */
en_refusal en_navigator_predict(const en_navigator *navigator, en_solution *ahead,
                                en_doubts *doubts, const en_predict_message *request);

#endif
