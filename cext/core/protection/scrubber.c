#include "protection/scrubber.h"

/* Any one flipped bit changes it. Messages are all words. */
static uint64_t sum_of(const void *words, size_t bytes)
{
    uint64_t sum = 0;
    for (size_t k = 0; k < bytes / sizeof(en_word); k++)
        sum += ((const uint64_t *)words)[k];
    return sum;
}

static uint16_t crc_on(uint16_t value, const en_word *words, int count)
{
    for (int k = 0; k < count; k++)
        for (int shift = 56; shift >= 0; shift -= 8) {
            const uint8_t byte = (uint8_t)(words[k] >> shift);
            value = en_crc(&byte, 1, value);
        }
    return value;
}

static uint64_t sum_briefing(const en_navigator *navigator)
{
    const en_problem *problem = &navigator->problem;
    const en_ephemeris *table = &problem->ephemeris;
    const size_t points = (size_t)en_clamp(table->points, 0, EN_EPHEMERIS_CAPACITY);
    uint64_t sum = (uint64_t)table->start + (uint64_t)table->step + (uint64_t)table->points;
    for (int axis = 0; axis < 3; axis++)
        sum += sum_of(table->coordinates[axis], points * sizeof(en_word));
    return sum + sum_of(&navigator->radio, sizeof navigator->radio) +
           sum_of(&problem->forces, sizeof problem->forces) +
           sum_of(&problem->prior, sizeof problem->prior);
}

void en_scrubber_seal(en_scrubber *scrubber, const en_navigator *navigator)
{
    scrubber->briefing_sum = sum_briefing(navigator);
}

void en_scrubber_keep(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin)
{
    scrubber->row_sum = en_snapshot_take(navigator, spin, scrubber->row);
    scrubber->due = 0;
}

en_refusal en_scrubber_check(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin)
{
    if (sum_briefing(navigator) != scrubber->briefing_sum)
        return EN_CORRUPT;
    const uint64_t found = en_snapshot_take(navigator, spin, NULL);
    if (found == scrubber->row_sum)
        return EN_TAKEN;
    const uint64_t kept = sum_of(scrubber->row, sizeof scrubber->row);
    if (kept != found) {
        en_snapshot_put(navigator, spin, scrubber->row);
        if (kept != scrubber->row_sum)
            en_navigator_rebuild(navigator);
    }
    scrubber->repairs += scrubber->repairs < EN_KIND_LIMITS[EN_COUNTER][1];
    en_scrubber_keep(scrubber, navigator, spin);
    return EN_TAKEN;
}

void en_scrubber_upset(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                       const en_upset_message *hit)
{
    en_problem *problem = &navigator->problem;
    const en_word bit = INT64_C(1) << hit->bit;
    const int word = (int)hit->word, region = (int)hit->region;
    if (region == EN_HIT_STATE && word < EN_SNAPSHOT_WORDS) {
        en_word row[EN_SNAPSHOT_WORDS];
        en_snapshot_take(navigator, spin, row);
        row[word] ^= bit;
        en_snapshot_put(navigator, spin, row);
    } else if (region == EN_HIT_SNAPSHOT && word < EN_SNAPSHOT_WORDS) {
        scrubber->row[word] ^= bit;
    } else if (region == EN_HIT_LOG && word < problem->log.size) {
        en_word words[EN_ENTRY_WORDS];
        en_count_log_words(&problem->log, word, words);
        words[1] ^= bit;
        en_count_log_load(&problem->log, word, words);
    } else if (region == EN_HIT_EPHEMERIS && word < problem->ephemeris.points) {
        problem->ephemeris.coordinates[0][word] ^= bit;
    }
}

static uint16_t chained(const en_scrubber *scrubber, int part, const en_word *words)
{
    const en_word briefing = (en_word)scrubber->briefing_sum;
    return crc_on(part ? scrubber->crc : crc_on(EN_CRC_PRESET, &briefing, 1), words, EN_PART_WORDS);
}

en_refusal en_scrubber_save(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                            en_checkpoint_message *out, int part)
{
    const en_count_log *log = &navigator->problem.log;
    en_alu alu = {false};
    out->parts =
        EN_SNAPSHOT_PARTS + en_div(&alu, log->size + EN_PART_ENTRIES - 1, EN_PART_ENTRIES, 0);
    if (part && (part != scrubber->due || part >= out->parts))
        return EN_OUT_OF_ORDER;
    if (part == 0)
        en_scrubber_keep(scrubber, navigator, spin);
    const int first = (part - EN_SNAPSHOT_PARTS) * EN_PART_ENTRIES;
    en_clear(out->words, EN_PART_WORDS);
    if (first < 0)
        en_copy(out->words, &scrubber->row[part * EN_PART_WORDS], EN_PART_WORDS);
    for (int k = 0; first >= 0 && k < EN_PART_ENTRIES && first + k < log->size; k++)
        en_count_log_words(log, first + k, &out->words[k * EN_ENTRY_WORDS]);
    out->crc = scrubber->crc = chained(scrubber, part, out->words);
    scrubber->due = part + 1;
    out->version = EN_CHECKPOINT_VERSION;
    out->part = part;
    return EN_TAKEN;
}

en_refusal en_scrubber_restore(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                               const en_restore_message *piece)
{
    en_count_log *log = &navigator->problem.log;
    const int part = (int)piece->part, first = (part - EN_SNAPSHOT_PARTS) * EN_PART_ENTRIES;
    if (log->size || (part && part != -scrubber->due))
        return EN_OUT_OF_ORDER;
    if (piece->version != EN_CHECKPOINT_VERSION ||
        piece->crc != chained(scrubber, part, piece->words))
        return EN_BAD_CHECKPOINT;
    scrubber->crc = (uint16_t)piece->crc;
    scrubber->due = -part - 1;
    if (first < 0)
        en_copy(&scrubber->row[part * EN_PART_WORDS], piece->words, EN_PART_WORDS);
    for (int k = 0; first >= 0 && k < EN_PART_ENTRIES && first + k < EN_LOG_CAPACITY; k++)
        en_count_log_load(log, first + k, &piece->words[k * EN_ENTRY_WORDS]);
    if (part + 1 == piece->parts) {
        en_snapshot_put(navigator, spin, scrubber->row);
        log->size = (int)en_min(log->size, first + EN_PART_ENTRIES);
        en_scrubber_keep(scrubber, navigator, spin);
    }
    return EN_TAKEN;
}
