/* Keeps a snapshot of the state, mends the state from it, and sends or takes it as a checkpoint.
 *
 * A checkpoint is the snapshot and then the count log, in parts. Each part carries the CRC of all
 * so far, which starts from the briefing's sum, so it only fits the flight that made it. */
#ifndef EN_SCRUBBER_H
#define EN_SCRUBBER_H

#include "protection/snapshot.h"

typedef struct {
    int repairs;
    int due; /* the next part: above 0 while saving, and below 0 while restoring */
    uint16_t crc;
    uint64_t briefing_sum, row_sum;
    en_word row[EN_SNAPSHOT_WORDS];
} en_scrubber;

/* After the briefing has rightly changed. */
void en_scrubber_seal(en_scrubber *scrubber, const en_navigator *navigator);
/* After the state has rightly changed. It ends any transfer. */
void en_scrubber_keep(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin);
/* Before each packet. Only the briefing has no second copy. */
en_refusal en_scrubber_check(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin);
void en_scrubber_upset(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                       const en_upset_message *hit);
/* The parts must be asked for in order, with no other packet between. */
en_refusal en_scrubber_save(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                            en_checkpoint_message *out, int part);
/* Only before the first count. Nothing takes effect until the last part. */
en_refusal en_scrubber_restore(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                               const en_restore_message *piece);

#endif
