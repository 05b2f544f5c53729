/* Sends the state as a checkpoint, and takes it back after a reset.
 *
 * A checkpoint is the scrubber's snapshot and then the count log, in parts. Each part carries the
 * CRC of all so far, which starts from the initial upload's sum, so it only fits the flight that
 * made it. */
#ifndef EN_CHECKPOINT_H
#define EN_CHECKPOINT_H

#include "protection/scrubber.h"

/* The parts must be asked for in order, with no other packet between. */
en_refusal en_checkpoint_save(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                              en_checkpoint_message *out, int part);
/* Only before the first count. Nothing takes effect until the last part. */
en_refusal en_checkpoint_restore(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                                 const en_restore_message *piece);

#endif
