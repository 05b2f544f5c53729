/* A relay's uplinked path: evenly spaced positions, read by eight-point interpolation.
 *
 * Each run of points starts with four that are stored whole. Every other coordinate is stored as
 * what a cubic through the four before it misses by, in 32 bits: a mantissa, and below it an
 * exponent. That keeps a low orbit at 30 s to a tenth of a micrometre, and rounding does not build
 * up along a run. */
#ifndef EN_EPHEMERIS_H
#define EN_EPHEMERIS_H

#include "arithmetic/alu.h"
#include "packets/codec.h"

typedef struct {
    en_nanos start, step;
    int points;
    uint64_t uplinked_sum; /* of the coordinates as they came */
    en_metres anchors[3][EN_EPHEMERIS_ANCHORS];
    int32_t codes[3][EN_EPHEMERIS_CODES];
} en_ephemeris;

void en_ephemeris_init(en_ephemeris *ephemeris);
/* Whether a point is stored whole, and its index among the anchors or among the codes. */
bool en_ephemeris_slot_of(int *index, int point);
en_refusal en_ephemeris_extend(en_ephemeris *ephemeris, const en_ephemeris_message *part);
en_nanos en_ephemeris_end(const en_ephemeris *ephemeris);
bool en_ephemeris_covers(const en_ephemeris *ephemeris, en_nanos time);
/* Light time may reach up to a step outside the table. */
void en_ephemeris_position(en_alu *alu, en_metres out[3], const en_ephemeris *ephemeris,
                           en_nanos time);

#endif
