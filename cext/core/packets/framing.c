#include "packets/framing.h"

_Static_assert(EN_READINGS == 2, "the older reading is the one that is not the newest");

void en_deframer_init(en_deframer *deframer)
{
    deframer->last = 0;
    deframer->newest = 0;
    deframer->filled[0] = deframer->filled[1] = -1;
}

static int stated_length(const uint8_t *header)
{
    return EN_HEADER_BYTES + (header[4] << 8 | header[5]) + 1;
}

size_t en_deframer_take(en_deframer *deframer, uint8_t byte, const uint8_t **packet)
{
    deframer->last = deframer->last << 8 | byte;
    for (int age = EN_READINGS - 1; age >= 0; age--) {
        uint8_t *reading = deframer->readings[deframer->newest ^ age];
        int *filled = &deframer->filled[deframer->newest ^ age];
        if (*filled < 0)
            continue;
        reading[(*filled)++] = byte;
        const int length = *filled >= EN_HEADER_BYTES ? stated_length(reading) : EN_LONGEST_PACKET;
        if (*filled == length && en_crc(reading, (size_t)length, EN_CRC_PRESET) == 0) {
            en_deframer_init(deframer);
            *packet = reading;
            return (size_t)length;
        }
        if (*filled == length || length > EN_LONGEST_PACKET)
            *filled = -1;
    }
    if (deframer->last == EN_SYNC_WORD) {
        if (deframer->filled[deframer->newest] >= 0)
            deframer->newest ^= 1;
        deframer->filled[deframer->newest] = 0;
    }
    return 0;
}
