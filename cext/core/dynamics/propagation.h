/* One step of the vehicle and of the relay's correction, with its state transition. */
#ifndef EN_PROPAGATION_H
#define EN_PROPAGATION_H

#include "dynamics/environment.h"
#include "dynamics/ephemeris.h"
#include "dynamics/gravity.h"

/* A craft after a step. Its errors drift, take one kick halfway, and drift again. */
typedef struct {
    en_metres state[6];
    en_beats half;
    en_gravity middle;
    en_metres drag[3]; /* halfway, as modelled */
    en_metres astray;  /* the correction's distance from ground that the ephemeris knows */
} en_step;

bool en_step_is_underground(const en_step *step);
/* The state transition matrix times six components, in place; it is symplectic. The step must have
 * its gradient. */
void en_step_apply_transition(en_alu *alu, const en_step *step, en_sigma error[6]);

/* Nyström's fourth-order method, which needs three evaluations. It runs backward too. */
void en_vehicle_step(en_alu *alu, en_step *out, const en_environment *environment,
                     const en_metres state[6], const en_nanos span[2], bool with_gradient);
/* Leapfrog on a(reference + δ) - a(reference). δ is small, so second order is enough.
 *
 * δ is mostly a lead along the track. There the ephemeris's own acceleration is known, with all of
 * the field in it, so the 4×4 field only has to bridge what is left. The ephemeris holds the drag
 * too, which is worked out only to size the process noise. */
void en_correction_step(en_alu *alu, en_step *out, const en_environment *environment,
                        const en_ephemeris *ephemeris, en_factor ballistic,
                        const en_metres state[6], const en_nanos span[2]);

#endif
