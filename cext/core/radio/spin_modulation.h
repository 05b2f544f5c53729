/* The phase that spin and the antenna switches add to each dump of a block, from attitude. */
#ifndef EN_SPIN_MODULATION_H
#define EN_SPIN_MODULATION_H

#include "radio/aiding.h"

/* It lives only while its block is handled. */
typedef struct {
    const en_navigator *navigator;
    en_spin *spin; /* null makes the spin modulation all zero */
    const en_aid *aid;
    const en_dumps_message *block;
    en_nanos length, switched;
} en_spin_modulation;

en_cycles en_spin_modulation_at(const en_spin_modulation *modulation, en_nanos time);
/* The fraction at each one's middle; and the whole at the block's start and end. */
void en_spin_modulation_each_dump(const en_spin_modulation *modulation,
                                  int32_t fractions[EN_BLOCK_DUMPS], en_cycles ends[2]);

#endif
