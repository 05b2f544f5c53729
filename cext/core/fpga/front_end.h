/* From 16-bit samples to the loop's 13 bits: directly, or by the ADC, fs/4 mixer and CIC. */
#ifndef EN_FRONT_END_H
#define EN_FRONT_END_H

#include "fpga/words.h"

/* Each gain is made odd, so that no product falls on a tie and rounding adds no offset. */
typedef struct {
    int64_t clipped; /* at the ADC, or at 13 bits */
    int quarter;     /* of the mixer's cycle */
    int filled;      /* ADC samples in the CIC */
    int32_t sums[2];
} en_front_end;

void en_front_end_init(en_front_end *front);
/* At most a tick's pairs of I and Q. */
void en_front_end_scale(en_front_end *front, en_run *out, const int16_t *samples, int size,
                        en_gain gain);
/* No more samples than finish a tick's sums. The mixer of eq. 3.15 is 1, j, -1, -j, and a
 * first-order CIC is a sum of M samples. */
void en_front_end_decimate(en_front_end *front, en_run *out, const int16_t *samples, int size,
                           en_gain gain, const en_registers *registers);

#endif
