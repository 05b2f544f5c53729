/* Finds packets in a byte stream, where each follows a sync marker.
 *
 * A marker may also turn up inside a packet, and a packet may be cut short. So two readings run
 * side by side, and the first to end in a sound CRC wins. Damage then costs only the packets that
 * it touches. The two functions and the size of the struct are public. */
#ifndef EN_FRAMING_H
#define EN_FRAMING_H

#include "packets/codec.h"

typedef struct {
    uint32_t last;           /* the last four bytes */
    int newest;              /* the reading that began last */
    int filled[EN_READINGS]; /* or -1 for one that is not in use */
    uint8_t readings[EN_READINGS][EN_LONGEST_PACKET];
} en_deframer;

void en_deframer_init(en_deframer *deframer);
/* Returns the length of the sound packet that this byte ends, or 0. The packet lies in the
 * deframer, and lasts until the next call. */
size_t en_deframer_take(en_deframer *deframer, uint8_t byte, const uint8_t **packet);

#endif
