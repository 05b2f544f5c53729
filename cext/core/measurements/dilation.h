/* Relativistic time dilation, which a one-way count holds because it compares two clocks.
 *
 * Against coordinate time, a clock loses (GM/r + v²/2) / c² of each second. The Sun's part is the
 * same for both craft, and cancels. The count gains c times the relay's loss less the vehicle's. */
#ifndef EN_DILATION_H
#define EN_DILATION_H

#include "dynamics/propagation.h"

/* Times c, over a step in which the craft moved by this travel. */
en_metres en_clock_loss(en_alu *alu, const en_step *step, const en_metres travel[3]);

#endif
