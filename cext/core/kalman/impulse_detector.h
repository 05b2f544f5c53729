/* Finds an unannounced impulse, by a cumulative sum (CUSUM) of the normalised innovations.
 *
 * An impulse changes the range rate, so the innovations after it all have one sign. A slip gives
 * one large innovation, and a wild count two of opposite signs, and neither builds up. */
#ifndef EN_IMPULSE_DETECTOR_H
#define EN_IMPULSE_DETECTOR_H

#include "arithmetic/alu.h"

typedef struct {
    en_factor sum;
    en_nanos onset; /* the last count before the sum began to grow */
    en_nanos last;  /* the last count */
    en_nanos arc_start;
    en_nanos gap_start; /* the last count of the arc before */
} en_impulse_detector;

void en_detector_init(en_impulse_detector *detector, en_nanos time);
void en_detector_start_arc(en_impulse_detector *detector, en_nanos time);
void en_detector_take(en_impulse_detector *detector, en_nanos time, en_factor sigmas);
void en_detector_clear(en_impulse_detector *detector);
bool en_detector_is_abrupt(const en_impulse_detector *detector);
/* An abrupt one may have been as long before the onset as it then took to show. */
en_nanos en_detector_likely_start(const en_impulse_detector *detector);
/* Before take: twice the rate at which the residual changes, as a 1σ of velocity. */
en_sigma en_detector_size(const en_impulse_detector *detector, en_nanos time, en_sigma change,
                          en_sigma least);

#endif
