/* Reads a checkpoint of version 1, whose filter had 15 states and whose log held 3632 counts.
 *
 * The live solution comes back exactly, and the states that it lacked start from their priors. The
 * pass that was under way begins again. A log too long for today's is thinned, as it is in flight.
 */
#ifndef EN_MIGRATION_H
#define EN_MIGRATION_H

#include "protection/snapshot.h"

/* Of each group of entries that becomes one, the last is kept, with any start of an arc. */
void en_take_v1_entries(en_count_log *log, const en_word *row, int part,
                        const en_word words[EN_PART_WORDS]);
void en_put_v1(en_navigator *navigator, en_spin *spin, en_word *row, int parts);

#endif
