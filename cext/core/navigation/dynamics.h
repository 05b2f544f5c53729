/* One step of the vehicle and of the orbiter's correction, with what it does to their errors. */
#ifndef EN_DYNAMICS_H
#define EN_DYNAMICS_H

#include "navigation/ephemeris.h"
#include "navigation/gravity.h"

/* A body after a step. Its errors drift, take one kick halfway, and drift again. */
typedef struct {
    en_metres state[6];
    en_beats half;
    en_gravity middle;
    en_metres astray; /* the correction's distance from ground that the ephemeris knows */
} en_step;

bool en_step_is_underground(const en_step *step);
/* The transition matrix times six components, in place; it is symplectic. Needs a graded step. */
void en_step_transit(en_alu *alu, const en_step *step, en_spread error[6]);

/* Nyström's fourth-order method, which needs three evaluations. It runs backward too. */
void en_vehicle_step(en_alu *alu, en_step *out, const en_forces_message *forces,
                     const en_metres state[6], const en_nanos span[2], bool graded);
/* Leapfrog on a(reference + δ) - a(reference). δ is small, so second order is enough.
 *
 * δ is mostly a lead along the track. There the ephemeris's own acceleration is known, with all of
 * the field in it, so the 4×4 field only has to bridge what is left. */
void en_correction_step(en_alu *alu, en_step *out, const en_forces_message *forces,
                        const en_ephemeris *ephemeris, const en_metres state[6],
                        const en_nanos span[2], bool graded);

/* 1σ in position and velocity, on each axis, of white acceleration lumped halfway. */
void en_vehicle_jolt(en_alu *alu, en_spread out[2], const en_step *step);
void en_correction_jolt(en_alu *alu, en_spread out[2], const en_step *step);

#endif
