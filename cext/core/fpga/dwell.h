/* The arms' means over one step of the sweep: eq. 3.54, 3.55, 3.61 and 3.62, and the skew. */
#ifndef EN_DWELL_H
#define EN_DWELL_H

#include "fpga/words.h"

typedef struct {
    int ticks;
    int16_t centre; /* the last dwell's mean of I */
    int16_t last[2];
    int64_t sums[EN_DWELL_MEANS];
} en_dwell;

void en_dwell_init(en_dwell *dwell);
/* At least one sample. */
void en_dwell_add(en_dwell *dwell, const en_run *arms);
void en_dwell_finish(en_dwell *dwell, en_mean means[EN_DWELL_MEANS], int bits);

#endif
