/* The orbiter's uplinked path: evenly spaced positions, read by eight-point interpolation. */
#ifndef EN_EPHEMERIS_H
#define EN_EPHEMERIS_H

#include "arithmetic/alu.h"
#include "packets/codec.h"

typedef struct {
    en_nanos start, step;
    int points; /* 0 makes it empty */
    en_metres coordinates[3][EN_EPHEMERIS_CAPACITY];
} en_ephemeris;

en_refusal en_ephemeris_extend(en_ephemeris *ephemeris, const en_ephemeris_message *part);
en_nanos en_ephemeris_end(const en_ephemeris *ephemeris);
bool en_ephemeris_covers(const en_ephemeris *ephemeris, en_nanos time);
/* Light time may reach up to a step outside the table. */
void en_ephemeris_position(en_alu *alu, en_metres out[3], const en_ephemeris *ephemeris,
                           en_nanos time);

#endif
