/* The stepped frequency sweep, its lock detector and the guard against data sidebands.
 *
 * The statistic is the paper's: the mean of I, or of |I| - |Q| for the Costas loop. Its threshold
 * follows the measured noise, so the rate of false locks depends on neither the gain nor the SNR.
 */
#ifndef EN_SWEEP_H
#define EN_SWEEP_H

#include "fpga/loop_filter.h"

typedef struct {
    en_nco_word position;
    en_nco_word held; /* the loop's frequency after its last good dwell */
    bool stopped;     /* on a line */
    bool locked;      /* and that line is the carrier */
    int streak;       /* good dwells in a row before the sweep stops, and bad ones after */
    int averaged;     /* dwells in the means */
    en_mean means[EN_DWELL_MEANS];
} en_sweep;

void en_sweep_init(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop);
/* At the end of each dwell. */
void en_sweep_detect(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop,
                     const en_mean means[EN_DWELL_MEANS]);

#endif
