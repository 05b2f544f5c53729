/* Written by `make generate` from flight/. Edit that, not this. */
#ifndef EN_FPGA_CONSTANTS_H
#define EN_FPGA_CONSTANTS_H

#include <stdint.h>

/* From fpga/agc.py. */

/* Bits of fraction in the error, which is a share of the wanted level. */
#define EN_Q_AGC_ERROR 40
/* The gain falls at most this many times as fast as it rises in silence. */
#define EN_AGC_ATTACK 7
/* The arms cannot see a strong signal outside their band. So a clipped sample counts as 2^6
 * times the level, which keeps such samples under 1 in 64. */
#define EN_CLIP_WEIGHT_BITS 6
/* The error's Butterworth filter is 2^3 times as fast as the loop, which then does not ring. */
#define EN_AGC_FILTER_BITS 3

/* From fpga/dump.py. */

/* I and Q gain 3 bits of fraction, and a square loses 6 bits, to fit 16. */
#define EN_DUMP_FRACTION_BITS 3
#define EN_DUMP_SQUARE_BITS 6
#define EN_DUMP_LIMIT 32767

/* From fpga/dwell.py. */

/* The places in a list of means: I, |I|, |Q|, |I less its last mean|, and the skew. The skew is
 * the mean of I[n-1] Q[n] - Q[n-1] I[n], which is 0 for a spectrum that is symmetric about the
 * NCO. */
#define EN_MEAN_I 0
#define EN_ABS_I 1
#define EN_ABS_Q 2
#define EN_DEVIATION_I 3
#define EN_SKEW 4
#define EN_DWELL_MEANS 5

/* From fpga/front_end.py. */

/* The ADC has 8 bits. Its most negative code is not used, so clipping adds no offset. */
#define EN_ADC_MAX 127

/* From fpga/loop_filter.py. */

/* The adders and multipliers are pipelined: an error passes two registers on its way to the NCO. */
#define EN_LOOP_DELAY 2
/* In lock the frequency may leave the sweep's span by this many steps, and no more. */
#define EN_MARGIN_STEPS 4

/* From fpga/nco.py. */

/* The rate has this many more bits, added once a tick. Without them a ramp would be 1e-4 cycle
 * off after 5 s at the ADC's rate. */
#define EN_FINE_RATE_BITS 16

/* From fpga/snr_estimator.py. */

/* The tables run over A/σ from 0 to 4 in steps of 2^-3. Beyond, erf is 1 to four places. */
#define EN_ERF_STEP_BITS 3
#define EN_ERF_ENTRIES 33
/* Share: the square of a Gaussian's mean size, over its variance. */
#define EN_TWO_OVER_PI 41722
/* Level: Boltzmann's constant in dBm per hertz and kelvin, for eq. 3.64. */
#define EN_BOLTZMANN_DBM (-50841)
/* Share: the right side of eq. 3.59, and its first term alone. */
extern const int32_t EN_ABS_RATIOS[33];
extern const int32_t EN_GAUSSIAN[33];

/* From fpga/sweep.py. */

/* The sweep stops after 4 dwells in a row above 3σ, which noise gives once in 3e11 dwells. It
 * starts again after 3 in a row under half that threshold. */
#define EN_LOCK_SIGMAS 3
#define EN_DWELLS_TO_LOCK 4
#define EN_DWELLS_TO_UNLOCK 3
/* The averaged means span this many dwells, and start afresh if the statistic jumps by 2^-3. */
#define EN_MEMORY_DWELLS 16
#define EN_JUMP_BITS 3
/* A sideband shows as a skew of 4σ that is also 2^-2 of G2 A², which a tilt in the noise is not. */
#define EN_SKEW_SIGMAS 4
#define EN_SKEW_FLOOR_BITS 2
/* The skew is weak where the carrier is still plain, so it is averaged for longer. */
#define EN_SKEW_DWELLS 64
/* What a line is taken for. */
#define EN_LINE_CARRIER 0
#define EN_LINE_UNDECIDED 1
#define EN_LINE_SIDEBAND 2

/* From fpga/words.py. */

/* Bits of fraction. */
#define EN_Q_NCO 64
#define EN_Q_GAIN 32
#define EN_Q_SHARE 16
#define EN_Q_MEAN 8
#define EN_Q_POLE 30
#define EN_MODE_CARRIER 0
#define EN_MODE_RESIDUAL 1
#define EN_MODE_SUPPRESSED 2
/* The gain and the frequency's limit are updated once in a tick of 2^5 samples. */
#define EN_TICK_BITS 5
#define EN_TICK_SAMPLES 32
/* The loop's samples have 13 bits. */
#define EN_SAMPLE_MAX 4095
/* The registers' ranges. */
#define EN_DECIMATION_MAX 128
#define EN_DUMP_SAMPLES_MAX 65536
#define EN_GAIN_MIN 16777216
#define EN_GAIN_MAX 1099511627776LL
#define EN_AGC_BITS_MIN 8
#define EN_AGC_BITS_MAX 24
#define EN_ARM_GAIN_MIN 16384
#define EN_ARM_GAIN_MAX 939524096
#define EN_DWELL_BITS_MIN 8
#define EN_DWELL_BITS_MAX 24
#define EN_SHARE_MAX 16777216
#define EN_NCO_WORD_MAX 2305843009213693952LL
#define EN_DENSITY_MAX 65536

#endif
