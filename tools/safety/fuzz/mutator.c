/* Changes an input by fields and by whole packets, and mends lengths and CRCs, so that most changes
 * get past the decoder. Now and then it leaves the damage in. */

#include <string.h>

#include "arithmetic/alu.h"
#include "input.h"

static int64_t limit_at(int place)
{
    return place < 0 ? -EN_LIMITS[-place] : EN_LIMITS[place];
}

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);

typedef struct {
    uint8_t *data;
    size_t size, most;
    uint64_t random;
} draft;

typedef struct {
    size_t at, length;
} span;

/* Knuth's linear congruential generator. Only its high bits are good. */
static uint64_t random_bits(draft *d, int bits)
{
    d->random = d->random * 6364136223846793005u + 1442695040888963407u;
    return d->random >> 1 >> (63 - bits);
}

static int below(draft *d, int limit)
{
    return (int)(random_bits(d, 31) % (uint64_t)limit);
}

/* Each order of magnitude under 2^bits is as likely as another, with either sign. */
static int64_t any_size(draft *d, int bits)
{
    const int64_t size = (int64_t)random_bits(d, below(d, bits + 1));
    return below(d, 2) ? size : -size;
}

static span packet_at(const draft *d, size_t at)
{
    return (span){at, first_packet_length(d->data + at, d->size - at)};
}

static span any_packet(draft *d)
{
    span chosen = {1, 0};
    int seen = 0;
    for (span s = packet_at(d, 1); s.length; s = packet_at(d, s.at + s.length))
        if (below(d, ++seen) == 0)
            chosen = s;
    return chosen;
}

static bool is_epoch(const en_field *field)
{
    const en_field *time = &EN_FIELDS[EN_LAYOUTS[EN_TICK].first_field];
    return field->low == time->low && field->high == time->high;
}

/* The packet's epoch, or null if it has none. */
static uint8_t *epoch_in(const draft *d, span s)
{
    const en_kind kind = kind_of(d->data + s.at, s.length);
    const bool timed = kind != EN_KINDS && is_epoch(&EN_FIELDS[EN_LAYOUTS[kind].first_field]);
    return timed ? d->data + s.at + EN_HEADER_BYTES : NULL;
}

/* Up to 39 hours, often in whole seconds. */
static en_nanos any_duration(draft *d)
{
    return below(d, 2) ? any_size(d, 47) : any_size(d, 12) * EN_SECOND;
}

static int64_t changed(draft *d, const en_field *field, int64_t value)
{
    en_alu alu = {false};
    const int64_t limits[2] = {limit_at(field->low), limit_at(field->high)};
    const int bits = 8 * field->bytes - 1, end = below(d, 2);
    value = en_max(value, -EN_WORD_MAX);
    if (below(d, 64) == 0)
        return (int64_t)((uint64_t)limits[end] + (end ? 1 : UINT64_MAX));
    const int64_t choices[] = {
        limits[end],
        0,
        -value,
        any_size(d, bits),
        value >> below(d, 16),
        en_shift_up(&alu, value, below(d, 16)),
        en_add(&alu, value, any_size(d, 2)),
        en_add(&alu, value, any_size(d, bits)),
    };
    const int64_t choice = choices[below(d, sizeof choices / sizeof *choices)];
    const bool near = is_epoch(field) && below(d, 4);
    return en_clamp(near ? en_add(&alu, value, any_duration(d)) : choice, limits[0], limits[1]);
}

/* One word of a field, or several, or all. A long field is the likelier. */
static void change_field(draft *d, span s)
{
    uint8_t *packet = d->data + s.at;
    const en_kind kind = kind_of(packet, s.length);
    if (kind == EN_KINDS)
        return;
    const en_layout *layout = &EN_LAYOUTS[kind];
    const en_field *field = &EN_FIELDS[layout->first_field];
    uint8_t *at = packet + EN_HEADER_BYTES;
    const bool by_size = below(d, 2);
    int left = below(d, by_size ? layout->bytes : layout->fields);
    for (; (left -= by_size ? (field->last + 1) * field->bytes : 1) >= 0; field++)
        at += (field->last + 1) * field->bytes;
    const int odds = below(d, 3) ? 0 : 1 << below(d, 4), one = below(d, field->last + 1);
    const bool alike = below(d, 2);
    const int64_t first = changed(d, field, read_word(at + one * field->bytes, field->bytes));
    for (int k = 0; k <= field->last; k++, at += field->bytes)
        if (k == one || (odds && below(d, odds) == 0))
            write_word(at, field->bytes,
                       alike ? first : changed(d, field, read_word(at, field->bytes)));
    seal(packet, s.length);
}

/* This packet and all after it. */
static void shift_epochs(draft *d, span s)
{
    const uint64_t shift = (uint64_t)en_abs(any_duration(d));
    for (; s.length; s = packet_at(d, s.at + s.length)) {
        uint8_t *epoch = epoch_in(d, s);
        if (epoch) {
            const uint64_t time = (uint64_t)read_word(epoch, sizeof(en_nanos));
            write_word(epoch, sizeof(en_nanos), (int64_t)(time + shift));
            seal(d->data + s.at, s.length);
        }
    }
}

/* Gives the span another length, and moves what follows. Returns whether there was room. */
static bool resize(draft *d, span s, size_t length)
{
    if (d->size - s.length + length > d->most)
        return false;
    memmove(d->data + s.at + length, d->data + s.at + s.length, d->size - s.at - s.length);
    d->size = d->size - s.length + length;
    return true;
}

static void drop(draft *d, span s)
{
    resize(d, s, 0);
}

static void repeat(draft *d, span s)
{
    if (resize(d, s, 2 * s.length)) {
        memcpy(d->data + s.at + s.length, d->data + s.at, s.length);
        shift_epochs(d, (span){s.at + s.length, s.length});
    }
}

/* A packet of any kind after this one, at about its epoch. */
static void invent(draft *d, span s)
{
    const en_layout *layout = &EN_LAYOUTS[below(d, EN_UPLINK_KINDS)];
    const size_t length = EN_HEADER_BYTES + (size_t)layout->bytes + EN_CRC_BYTES;
    if (!resize(d, (span){s.at + s.length, 0}, length))
        return;
    const uint8_t *epoch = epoch_in(d, s);
    const en_nanos now = epoch ? read_word(epoch, sizeof(en_nanos)) : 0;
    uint8_t *packet = d->data + s.at + s.length, *at = packet + EN_HEADER_BYTES;
    write_word(packet, 2, EN_TELECOMMAND | layout->apid);
    write_word(packet + 2, 2, EN_UNSEGMENTED | SEQUENCE_DUE);
    for (int f = layout->first_field; f < layout->first_field + layout->fields; f++) {
        const en_field *field = &EN_FIELDS[f];
        const int64_t limits[2] = {limit_at(field->low), limit_at(field->high)};
        for (int k = 0; k <= field->last; k++, at += field->bytes) {
            const int64_t word = changed(d, field, is_epoch(field) ? now : 0);
            write_word(at, field->bytes, en_clamp(word, limits[0], limits[1]));
        }
    }
    seal(packet, length);
}

/* libFuzzer's own changes, to the header and the length too. */
static void scramble(draft *d, span s)
{
    uint8_t bytes[2 * EN_LONGEST_PACKET];
    if (s.length > sizeof bytes)
        return;
    memcpy(bytes, d->data + s.at, s.length);
    const size_t length = LLVMFuzzerMutate(bytes, s.length, sizeof bytes);
    if (length >= EN_HEADER_BYTES + EN_CRC_BYTES && below(d, 4))
        seal(bytes, length);
    if (resize(d, s, length))
        memcpy(d->data + s.at, bytes, length);
}

static void change_stage(draft *d, span s)
{
    (void)s;
    d->data[0] = (uint8_t)random_bits(d, 8);
}

static const struct {
    void (*change)(draft *, span);
    int percent;
} CHANGES[] = {{change_field, 56}, {invent, 14},  {shift_epochs, 7}, {repeat, 7},
               {drop, 7},          {scramble, 7}, {change_stage, 2}};

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    if (size < 2 || size > most)
        return LLVMFuzzerMutate(data, size, most);
    draft d = {data, size, most, seed};
    do {
        int k = 0;
        for (int left = below(&d, 100); (left -= CHANGES[k].percent) >= 0;)
            k++;
        CHANGES[k].change(&d, any_packet(&d));
    } while (d.size > 1 && below(&d, 2));
    return d.size;
}
