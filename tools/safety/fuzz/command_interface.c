/* The libFuzzer target: packets through the deframer and the executive, from a stage of a flight.
 *
 * FUZZ_STAGES names a folder of files 0, 1, ..., each with the packets that lead to one stage.
 * With FUZZ_TRACE set, every packet and its reply are printed, for the reference to answer too. */

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executive.h"
#include "input.h"
#include "packets/framing.h"

enum { MOST_STAGES = 256, MOST_STAGE_BYTES = 1 << 22 };

/* They are made in the run of the empty input, whose coverage libFuzzer does not credit. */
static en_executive *stages[MOST_STAGES];
static int stage_count;
static bool tracing;

static FILE *open_stage(int index)
{
    char path[FILENAME_MAX];
    snprintf(path, sizeof path, "%s/%d", getenv("FUZZ_STAGES"), index);
    return fopen(path, "rb");
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    assert(getenv("FUZZ_STAGES"));
    for (FILE *file; stage_count < MOST_STAGES && (file = open_stage(stage_count)); stage_count++)
        fclose(file);
    assert(stage_count > 0);
    tracing = getenv("FUZZ_TRACE");
    return 0;
}

static void make_stages(void)
{
    static uint8_t data[MOST_STAGE_BYTES];
    for (int index = 0; index < stage_count; index++) {
        FILE *file = open_stage(index);
        const size_t size = fread(data, 1, sizeof data, file);
        assert(feof(file));
        fclose(file);
        stages[index] = malloc(sizeof(en_executive));
        en_executive_init(stages[index]);
        for (size_t at = 0, length; at < size; at += length) {
            uint8_t reply[EN_REPLY_BYTES];
            length = first_packet_length(data + at, size - at);
            en_executive_handle(stages[index], data + at, length, reply);
        }
    }
}

/* The CRC that is expected in a part of a checkpoint, of either version. */
static uint16_t chain_due(const en_executive *executive, int64_t part, const uint8_t *words)
{
    uint8_t sum[sizeof(en_word)];
    write_word(sum, sizeof sum, (int64_t)en_flight_sum(&executive->navigator));
    const uint16_t before = part ? executive->scrubber.crc : en_crc(sum, sizeof sum, EN_CRC_PRESET);
    return en_crc(words, EN_PART_WORDS * sizeof(en_word), before);
}

/* A damaged packet is left as it is. */
static void fill_in(const en_executive *executive, uint8_t *packet, size_t length)
{
    const en_kind kind = kind_of(packet, length);
    if (kind == EN_KINDS || en_crc(packet, length, EN_CRC_PRESET))
        return;
    if ((uint16_t)read_word(packet + 2, 2) == (EN_UNSEGMENTED | SEQUENCE_DUE))
        write_word(packet + 2, 2, EN_UNSEGMENTED | en_max(executive->next[kind], 0));
    if (kind == EN_RESTORE && executive->navigating) {
        const en_field *fields = &EN_FIELDS[EN_LAYOUTS[kind].first_field];
        const uint8_t *part = packet + EN_HEADER_BYTES + fields[0].bytes;
        uint8_t *crc =
            packet + EN_HEADER_BYTES + fields[0].bytes + fields[1].bytes + fields[2].bytes;
        if (read_word(crc, fields[3].bytes) == CHAIN_DUE)
            write_word(
                crc, fields[3].bytes,
                chain_due(executive, read_word(part, fields[1].bytes), crc + fields[3].bytes));
    }
    seal(packet, length);
}

static void deframe(en_deframer *deframer, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const uint8_t *found;
        const size_t size = en_deframer_take(deframer, bytes[i], &found);
        assert(size == 0 || (size <= EN_LONGEST_PACKET && !en_crc(found, size, EN_CRC_PRESET)));
    }
}

static void print_hex(const uint8_t *bytes, size_t length, char end)
{
    for (size_t i = 0; i < length; i++)
        printf("%02x", bytes[i]);
    putchar(end);
}

/* Holds the executive to the promises in its header. */
static void exchange(en_executive *executive, const uint8_t *packet, size_t length)
{
    static en_executive before;
    uint8_t reply[EN_REPLY_BYTES];
    memcpy(&before, executive, sizeof before);
    if (tracing)
        print_hex(packet, length, ' ');
    const size_t size = en_executive_handle(executive, packet, length, reply);
    if (tracing)
        print_hex(reply, size, '\n');
    assert(first_packet_length(reply, sizeof reply) == size && !en_crc(reply, size, EN_CRC_PRESET));
    if (executive->refused > before.refused &&
        executive->scrubber.repairs == before.scrubber.repairs) {
        before.refused = executive->refused;
        before.next[EN_STATUS] = executive->next[EN_STATUS];
        assert(memcmp(&before, executive, sizeof before) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static en_executive executive;
    if (!stages[0])
        make_stages();
    if (size == 0)
        return 0;
    if (tracing)
        printf("%d\n", data[0] % stage_count);
    memcpy(&executive, stages[data[0] % stage_count], sizeof executive);
    en_deframer deframer;
    uint8_t marker[EN_SYNC_BYTES];
    write_word(marker, EN_SYNC_BYTES, EN_SYNC_WORD);
    en_deframer_init(&deframer);
    for (size_t at = 1, length; at < size; at += length) {
        length = first_packet_length(data + at, size - at);
        /* In a block of its own size, one byte read past the packet is a fault. */
        uint8_t *packet = memcpy(malloc(length), data + at, length);
        fill_in(&executive, packet, length);
        deframe(&deframer, marker, sizeof marker);
        deframe(&deframer, packet, length);
        exchange(&executive, packet, length);
        free(packet);
    }
    return 0;
}
