#include "input.h"

int64_t read_word(const uint8_t *at, int bytes)
{
    uint64_t value = at[0] & 0x80 ? UINT64_MAX : 0;
    for (int i = 0; i < bytes; i++)
        value = value << 8 | at[i];
    return (int64_t)value;
}

void write_word(uint8_t *at, int bytes, int64_t value)
{
    for (int i = 0; i < bytes; i++)
        at[i] = (uint8_t)((uint64_t)value >> 8 * (bytes - 1 - i));
}

size_t first_packet_length(const uint8_t *data, size_t size)
{
    if (size < EN_HEADER_BYTES)
        return size;
    const size_t stated = EN_HEADER_BYTES + (size_t)(uint16_t)read_word(data + 4, 2) + 1;
    return stated < size ? stated : size;
}

en_kind kind_of(const uint8_t *packet, size_t length)
{
    for (int k = 0; k < EN_UPLINK_KINDS; k++)
        if (length == EN_HEADER_BYTES + (size_t)EN_LAYOUTS[k].bytes + EN_CRC_BYTES &&
            read_word(packet, 2) == (EN_TELECOMMAND | EN_LAYOUTS[k].apid))
            return (en_kind)k;
    return EN_KINDS;
}

void seal(uint8_t *packet, size_t length)
{
    const size_t body = length - EN_CRC_BYTES;
    write_word(packet + 4, 2, (int64_t)length - EN_HEADER_BYTES - 1);
    write_word(packet + body, EN_CRC_BYTES, en_crc(packet, body, EN_CRC_PRESET));
}
