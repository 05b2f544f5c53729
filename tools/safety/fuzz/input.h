/* A fuzzer's input is one byte that picks a stage of a flight, and then Space Packets. */
#ifndef FUZZ_INPUT_H
#define FUZZ_INPUT_H

#include "packets/codec.h"

/* These two depend on the packets before, so the target fills them in. */
#define SEQUENCE_DUE 0
#define CHAIN_DUE (-1)

/* As its header states it, or all that is left if that is less. */
size_t first_packet_length(const uint8_t *data, size_t size);
/* Of a telecommand with its layout's length; for anything else, EN_KINDS. */
en_kind kind_of(const uint8_t *packet, size_t length);
int64_t read_word(const uint8_t *at, int bytes);
void write_word(uint8_t *at, int bytes, int64_t value);
/* Mends the length field and the CRC. The packet must have room for both. */
void seal(uint8_t *packet, size_t length);

#endif
