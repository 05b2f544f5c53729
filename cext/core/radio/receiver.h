/* Turns blocks of dumps into counts for the navigator, and says where to steer the oscillator.
 *
 * The loop follows the carrier as the centre of mass would get it. A count has the spin modulation
 * put back.
 */
#ifndef EN_RECEIVER_H
#define EN_RECEIVER_H

#include "radio/aiding.h"
#include "radio/frequency_search.h"
#include "radio/narrow_loop.h"

typedef struct {
    en_receiver_message settings;
    en_factor period;
    en_tuning tuning;
    en_aid aid;
    en_frequency_search frequency_search;
    bool tracking; /* whether the loop is in use */
    en_narrow_loop loop;
    en_nanos end; /* of the last block */
    en_cycles modulation_end;
    en_word arc;
    bool lock_lost; /* whether lock has been lost since the last count */
} en_receiver;

/* The settings must be in place. */
void en_receiver_init(en_receiver *receiver, const en_navigator *navigator);
/* Spin is null for a vehicle that has none. */
en_refusal en_receiver_take(en_receiver *receiver, en_steer_message *out, en_navigator *navigator,
                            const en_dumps_message *block, en_spin *spin);

#endif
