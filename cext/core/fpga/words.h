/* The FPGA's word widths, and the registers that the processor programs once. */
#ifndef EN_WORDS_H
#define EN_WORDS_H

#include "arithmetic/alu.h"
#include "fpga/fpga_constants.h"

typedef int64_t en_nco_word; /* Q0.64, wrapping: ±half a cycle per sample, to 5e-20 */
typedef int64_t en_gain;     /* Q8.32: from the input's 16 bits to the loop's 13 */
typedef int64_t en_share;    /* Q15.16: a plain ratio */
typedef int64_t en_mean; /* Q13.8: an arm's mean over a dwell; for a product of two arms, Q26.16 */

typedef struct {
    int64_t mode, decimation;
    en_share adc_scale; /* the ADC's input over the gain; at most 1 */
    en_share cic_scale;
    en_gain gain;     /* at the start */
    int64_t agc_bits; /* the time constant is 2^this samples; 0 holds the gain */
    int64_t level;    /* K0 of eq. 3.53 */
    int64_t arm_gain; /* G2 of eq. 3.27, with EN_Q_POLE bits of fraction */
    int64_t dump_samples;
    en_nco_word proportional; /* for a radian of error; 0 opens the loop */
    en_nco_word integral;     /* likewise, each sample */
    en_nco_word sweep_span;   /* on each side of the steered frequency */
    en_nco_word sweep_step;
    int64_t dwell_bits;
    en_share search_slope; /* the detector's slope assumed before lock, over an arm's size */
    en_share lock_sigma;   /* the lock statistic's scatter in a dwell, over the noise's size */
    en_share skew_sigma;   /* the skew's scatter in a dwell, over the arms' sizes */
    en_level density;      /* total C/N0 less the arm's SNR */
} en_registers;

/* The samples between two decisions: at most a tick's. */
typedef struct {
    int16_t i[EN_TICK_SAMPLES], q[EN_TICK_SAMPLES];
    int size;
} en_run;

/* Bring each into its range, inside which no word of the datapath can overflow. */
void en_registers_limit(en_registers *out, const en_registers *given);
/* a + b, modulo a cycle. */
en_nco_word en_wrapped_sum(en_nco_word a, en_nco_word b);
/* As en_abs, in a width that a compiler can put in vectors. Not for -32768. */
int16_t en_size_of(int16_t value);
/* As en_shift_down, and quicker, for 1 bit or more and a value far from a word's limit. */
int64_t en_nearest(int64_t value, int bits);

#endif
