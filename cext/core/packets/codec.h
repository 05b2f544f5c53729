/* Space Packets (CCSDS 133.0-B): a six-byte primary header, the fields, and a CRC. */
#ifndef EN_CODEC_H
#define EN_CODEC_H

#include "arithmetic/formats.h"
#include "packets/layouts.h"

/* EN_TAKEN, or why a packet is refused. No state has changed when one is returned. */
typedef int en_refusal;

/* CRC-16-CCITT, x^16 + x^12 + x^5 + 1, a byte at a time and with no table.
 *
 * It starts from EN_CRC_PRESET, or an earlier value. Over a whole sound packet it is 0. */
uint16_t en_crc(const uint8_t *data, size_t length, uint16_t value);
/* Writes a telemetry packet, and returns its length. */
size_t en_encode(uint8_t *packet, en_kind kind, int sequence, const en_downlink_message *message);
/* Reads a telecommand's kind, sequence count and fields, each checked. */
en_refusal en_decode(const uint8_t *packet, size_t length, en_kind *kind, int *sequence,
                     en_uplink_message *message);
/* Copies a message, since a struct assignment may call memcpy. */
void en_keep(void *to, const void *from, size_t bytes);

#endif
