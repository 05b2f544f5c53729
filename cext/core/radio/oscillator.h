/* A phase that runs on by itself, and the table that turns a phase into a cosine and sine. */
#ifndef EN_OSCILLATOR_H
#define EN_OSCILLATOR_H

#include "arithmetic/alu.h"

/* A phase and its derivatives, in cycles per dump, per dump² and per dump³. */
typedef struct {
    en_cycles phase;
    en_factor frequency, rate, jerk;
} en_ramp;

/* With no jerk. */
void en_ramp_init(en_ramp *ramp, en_cycles phase, en_factor frequency, en_factor rate);
/* By one dump, with no multiplication. */
void en_ramp_advance(en_alu *alu, en_ramp *ramp);
/* Forward or back, by a number of dumps that has a phase's 24 bits of fraction. */
void en_ramp_moved(en_alu *alu, en_ramp *out, const en_ramp *ramp, en_cycles dumps);
/* Cosine and sine to 1e-4: the nearest entries, and one step of Taylor's series. */
void en_phasor(int32_t out[2], en_cycles angle);
/* A dump times exp(-2πj angle). */
void en_derotate(int32_t out[2], int16_t i, int16_t q, en_cycles angle);

#endif
