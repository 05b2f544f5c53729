/* The counter's clock. One oscillator scales the carrier and drives the time tags.
 */
#ifndef EN_CLOCK_H
#define EN_CLOCK_H

#include "measurements/light_time.h"

/* Tag less true time: offset + rate × elapsed, where elapsed is since the prior's epoch. */
en_nanos en_time_tag_error(en_alu *alu, const en_sigma clock[2], en_nanos elapsed);
/* Metres that a millionth of frequency adds to a count. One-way, the carrier is the relay's. */
en_factor en_stretch(en_alu *alu, const en_line_of_sight *los);
/* By the offset, -ρ̇; and by the rate, ρ - elapsed ρ̇. */
void en_clock_partials(en_alu *alu, en_factor out[2], const en_line_of_sight *los,
                       en_nanos elapsed);

#endif
