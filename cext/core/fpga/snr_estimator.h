/* The two SNR estimators, the detector's slope and the received power, from a dwell's means.
 *
 * The SNR is A²/σ² in the I arm, as eq. 3.56 has it. */
#ifndef EN_SNR_ESTIMATOR_H
#define EN_SNR_ESTIMATOR_H

#include "fpga/words.h"

en_share en_arm_snr(const en_mean means[EN_DWELL_MEANS], bool costas);
/* A for the PLL. The limiter's wrong decisions leave the Costas loop A erf(A / σ√2). */
en_mean en_detector_slope(const en_mean means[EN_DWELL_MEANS], bool costas);
/* The decibels of a number with some bits of fraction, or of its last bit if it is smaller. */
en_level en_level_of(int64_t value, int bits);
/* The total power in dBm, from C/N0 and the system's noise temperature. */
en_level en_rssi(en_level cn0, en_level temperature);

#endif
