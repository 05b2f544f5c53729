/* Integrate and dump: I, Q and power, which are all that the processor sees of the signal. */
#ifndef EN_DUMP_H
#define EN_DUMP_H

#include "fpga/words.h"

typedef struct {
    int64_t filled, sums[3];
} en_dump;

void en_dump_init(en_dump *dump);
/* `mixed` is the sum before the arm filters. Squaring wipes off a suppressed carrier's data, and
 * leaves a carrier at twice the phase. */
void en_dump_add(en_dump *dump, const int64_t mixed[2], const en_run *arms, bool squared);
void en_dump_finish(en_dump *dump, int16_t out[3], bool squared);

#endif
