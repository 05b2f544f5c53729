/* The phase detector and the filter of eq. 3.36, which make a second-order PLL or Costas loop. */
#ifndef EN_LOOP_FILTER_H
#define EN_LOOP_FILTER_H

#include "fpga/words.h"

/* The pipeline's two registers lie apart. Side by side, gcc stores them as one vector, and the NCO
 * then waits for the newer. */
typedef struct {
    en_nco_word frequency; /* the integrator: the carrier's offset from the steered frequency */
    en_nco_word proportional, pending, integral;
    en_nco_word correction; /* for the NCO's next sample */
} en_loop_filter;

int64_t en_phase_error(int64_t i, int64_t q, bool costas);
void en_loop_filter_init(en_loop_filter *loop);
/* Divide by the detector's output for a radian, so that the bandwidth ignores the SNR. */
void en_loop_filter_normalise(en_loop_filter *loop, const en_registers *registers, en_mean slope);
void en_loop_filter_step(en_loop_filter *loop, int64_t error);
/* Noise walks an integrator without bound. */
void en_loop_filter_tick(en_loop_filter *loop, const en_registers *registers);

#endif
