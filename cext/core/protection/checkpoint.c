#include "protection/checkpoint.h"

#include "protection/migration.h"

static uint16_t crc_on(uint16_t value, const en_word *words, int count)
{
    for (int k = 0; k < count; k++)
        for (int shift = 56; shift >= 0; shift -= 8) {
            const uint8_t byte = (uint8_t)(words[k] >> shift);
            value = en_crc(&byte, 1, value);
        }
    return value;
}

static uint16_t chained(const en_scrubber *scrubber, const en_navigator *navigator, int part,
                        const en_word *words)
{
    const en_word flight = (en_word)en_flight_sum(navigator);
    return crc_on(part ? scrubber->crc : crc_on(EN_CRC_PRESET, &flight, 1), words, EN_PART_WORDS);
}

en_refusal en_checkpoint_save(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                              en_checkpoint_message *out, int part)
{
    const en_count_log *log = &navigator->problem.log;
    const int before_log = en_snapshot_parts(navigator);
    en_alu alu = {false};
    out->parts = before_log + en_div(&alu, log->size + EN_PART_ENTRIES - 1, EN_PART_ENTRIES, 0);
    if (part && (part != scrubber->due || part >= out->parts))
        return EN_OUT_OF_ORDER;
    if (part == 0)
        en_scrubber_keep(scrubber, navigator, spin);
    const int first = (part - before_log) * EN_PART_ENTRIES;
    en_clear(out->words, EN_PART_WORDS);
    if (first < 0)
        en_copy(out->words, &scrubber->row[part * EN_PART_WORDS], EN_PART_WORDS);
    for (int k = 0; first >= 0 && k < EN_PART_ENTRIES && first + k < log->size; k++)
        en_count_log_words(log, first + k, &out->words[k * EN_LOG_ENTRY_WORDS]);
    out->crc = scrubber->crc = chained(scrubber, navigator, part, out->words);
    scrubber->due = part + 1;
    out->version = EN_CHECKPOINT_VERSION;
    out->part = part;
    return EN_TAKEN;
}

en_refusal en_checkpoint_restore(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                                 const en_restore_message *piece)
{
    en_count_log *log = &navigator->problem.log;
    const bool old = piece->version == 1;
    const int part = (int)piece->part,
              before_log = old ? EN_V1_SNAPSHOT_PARTS : en_snapshot_parts(navigator);
    const int first = (part - before_log) * EN_PART_ENTRIES;
    if (log->size || (part && part != -scrubber->due))
        return EN_OUT_OF_ORDER;
    const bool known = 1 <= piece->version && piece->version <= EN_CHECKPOINT_VERSION &&
                       (part == 0 || piece->version == scrubber->version);
    if (!known || piece->parts < before_log || (old && navigator->problem.declared > 1) ||
        piece->crc != chained(scrubber, navigator, part, piece->words))
        return EN_BAD_CHECKPOINT;
    scrubber->crc = (uint16_t)piece->crc;
    scrubber->due = -part - 1;
    scrubber->version = (int)piece->version;
    if (first < 0)
        en_copy(&scrubber->row[part * EN_PART_WORDS], piece->words, EN_PART_WORDS);
    else if (old)
        en_take_v1_entries(log, scrubber->row, part, piece->words);
    else
        for (int k = 0; k < EN_PART_ENTRIES && first + k < EN_LOG_CAPACITY; k++)
            en_count_log_load(log, first + k, &piece->words[k * EN_LOG_ENTRY_WORDS]);
    if (part + 1 != piece->parts)
        return EN_TAKEN;
    if (old) {
        en_put_v1(navigator, spin, scrubber->row, (int)piece->parts);
    } else {
        en_snapshot_put(navigator, spin, scrubber->row);
        log->size = (int)en_min(log->size, first + EN_PART_ENTRIES);
    }
    en_scrubber_keep(scrubber, navigator, spin);
    return EN_TAKEN;
}
