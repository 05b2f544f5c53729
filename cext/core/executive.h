/* The command interface: each packet in gets exactly one packet out.
 *
 * These two functions, the size of en_executive and EN_REPLY_BYTES are the public C interface.
 * The struct's members are private, as is every other header but packets/framing.h. docs/packets.md
 * gives the packets.
 *
 * There is room for three relays, unless EN_RELAYS_MAX is defined as 1 or 2 for every file. */
#ifndef EN_EXECUTIVE_H
#define EN_EXECUTIVE_H

#include "protection/scrubber.h"
#include "radio/receiver.h"

/* Room for any reply, now or in a later release. */
#define EN_REPLY_BYTES 1024

/* All of the flight software's state. The caller owns it; it holds no pointer. */
typedef struct {
    en_receiver receiver;
    en_spin spin;
    bool has_radio, has_forces, has_antennas, has_receiver, navigating;
    int64_t refused;
    int next[EN_KINDS]; /* the sequence count due, or -1 before the first */
    en_scrubber scrubber;
    en_navigator navigator; /* last, so that the other members lie within a short offset */
} en_executive;

void en_executive_init(en_executive *executive);

/* Takes any bytes, and returns the length of the reply. A refused packet changes nothing but the
 * number of refusals. */
size_t en_executive_handle(en_executive *executive, const uint8_t *packet, size_t length,
                           uint8_t reply[EN_REPLY_BYTES]);

#endif
