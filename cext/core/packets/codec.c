#include "packets/codec.h"

uint16_t en_crc(const uint8_t *data, size_t length, uint16_t value)
{
    for (size_t i = 0; i < length; i++) {
        int top = value >> 8 ^ data[i];
        top ^= top >> 4;
        value = (uint16_t)(value << 8 ^ top << 12 ^ top << 5 ^ top);
    }
    return value;
}

static uint8_t *put(uint8_t *at, en_word value, int bytes)
{
    for (int i = bytes - 1; i >= 0; i--, value >>= 8)
        at[i] = (uint8_t)value;
    return at + bytes;
}

static en_word get(const uint8_t *at, int bytes)
{
    uint64_t value = at[0] & 0x80 ? UINT64_MAX : 0;
    for (int i = 0; i < bytes; i++)
        value = value << 8 | at[i];
    return (en_word)value;
}

size_t en_encode(uint8_t *packet, en_kind kind, int sequence, const en_downlink_message *message)
{
    const en_layout *layout = &EN_LAYOUTS[kind];
    const size_t length = EN_HEADER_BYTES + (size_t)layout->bytes;
    const en_word *word = message->words;
    uint8_t *at = put(packet, layout->apid, 2);
    at = put(at, EN_UNSEGMENTED | (sequence & EN_SEQUENCE_MASK), 2);
    at = put(at, layout->bytes + EN_CRC_BYTES - 1, 2);
    for (int f = layout->first_field; f < layout->first_field + layout->fields; f++)
        for (int i = 0; i <= EN_FIELDS[f].last; i++)
            at = put(at, *word++, EN_FIELDS[f].bytes);
    put(at, en_crc(packet, length, EN_CRC_PRESET), EN_CRC_BYTES);
    return length + EN_CRC_BYTES;
}

static en_refusal read_fields(const en_layout *layout, const uint8_t *packet, size_t length,
                              en_word *word)
{
    if (length != EN_HEADER_BYTES + (size_t)layout->bytes + EN_CRC_BYTES)
        return EN_BAD_LENGTH;
    const uint8_t *at = packet + EN_HEADER_BYTES;
    for (int f = layout->first_field; f < layout->first_field + layout->fields; f++) {
        const en_field *field = &EN_FIELDS[f];
        const en_word high = EN_LIMITS[field->high];
        const en_word low = field->low < 0 ? -EN_LIMITS[-field->low] : EN_LIMITS[field->low];
        for (int i = 0; i <= field->last; i++, word++, at += field->bytes) {
            *word = get(at, field->bytes);
            if (*word < low || *word > high)
                return EN_OUT_OF_RANGE;
        }
    }
    return EN_TAKEN;
}

en_refusal en_decode(const uint8_t *packet, size_t length, en_kind *kind, int *sequence,
                     en_uplink_message *message)
{
    if (length < EN_HEADER_BYTES + EN_CRC_BYTES)
        return EN_BAD_LENGTH;
    const uint16_t identity = (uint16_t)get(packet, 2), flags = (uint16_t)get(packet + 2, 2);
    if (length != EN_HEADER_BYTES + (size_t)(uint16_t)get(packet + 4, 2) + 1)
        return EN_BAD_LENGTH;
    if (en_crc(packet, length, EN_CRC_PRESET))
        return EN_BAD_CRC;
    for (int k = 0; k < EN_UPLINK_KINDS; k++)
        if (identity == (EN_TELECOMMAND | EN_LAYOUTS[k].apid) &&
            (flags & EN_UNSEGMENTED) == EN_UNSEGMENTED) {
            *kind = (en_kind)k;
            *sequence = flags & EN_SEQUENCE_MASK;
            return read_fields(&EN_LAYOUTS[k], packet, length, message->words);
        }
    return EN_BAD_HEADER;
}

void en_keep(void *to, const void *from, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
}
