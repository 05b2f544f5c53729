/* The Q formats. Every quantity is a signed 64-bit word, and Qm.n has n bits of fraction.
 *
 * Dynamics count time in beats of 1024 s. An orbit's position, velocity and acceleration then have
 * nearly the same size, and one format serves all three. */
#ifndef EN_FORMATS_H
#define EN_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "constants.h"
#include "state.h"

typedef int64_t en_word;   /* any of the formats below; never INT64_MIN */
typedef int64_t en_nanos;  /* TDB nanoseconds, since J2000 or as a duration: ±292 years */
typedef int64_t en_beats;  /* Q11.52: ±24 days, to 0.2 ps */
typedef int64_t en_metres; /* Q31.32: ±2.1e9 m, to 0.2 nm; also per beat and per beat squared */
typedef int64_t en_sigma;  /* Q27.36: ±1.3e8 m, to 15 pm; errors and their sigmas, also per beat */
typedef int64_t en_ratio;  /* Q2.61: ±4, to 4e-19; unit vectors and gravity gradients */
typedef int64_t en_factor; /* Q15.48: ±32768, to 4e-15; larger pure numbers */
typedef int64_t en_turns;  /* Q23.40: ±8e6 turns, to 1e-12; also turns per beat */
typedef int64_t en_cycles; /* Q39.24: ±5e11 carrier cycles, to 6e-8 */
typedef int64_t en_level;  /* Q55.8: decibels or kelvins, to 0.004 */

#endif
