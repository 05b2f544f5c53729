/* The phase that spin and the antenna switches add to each dump of a block, from attitude. */
#ifndef EN_WOBBLE_H
#define EN_WOBBLE_H

#include "radio/aiding.h"

/* It lives only while its block is handled. */
typedef struct {
    const en_navigator *navigator;
    en_spin *spin; /* null makes the wobble all zero */
    const en_aid *aid;
    const en_dumps_message *block;
    en_nanos length, switched;
} en_wobble;

en_cycles en_wobble_at(const en_wobble *wobble, en_nanos time);
/* The fraction at each one's middle; and the whole at the block's start and end. */
void en_wobble_each_dump(const en_wobble *wobble, int32_t fractions[EN_BLOCK_DUMPS],
                         en_cycles ends[2]);

#endif
