#include "protection/scrubber.h"

/* Any one flipped bit changes it. Messages are all words. */
static uint64_t sum_of(const void *words, size_t bytes)
{
    uint64_t sum = 0;
    for (size_t k = 0; k < bytes / sizeof(en_word); k++)
        sum += ((const uint64_t *)words)[k];
    return sum;
}

uint64_t en_flight_sum(const en_navigator *navigator)
{
    const en_problem *problem = &navigator->problem;
    const en_ephemeris *table = &problem->ephemeris;
    return (uint64_t)table->start + (uint64_t)table->step + (uint64_t)table->points +
           table->uplinked_sum + sum_of(&navigator->radio, sizeof navigator->radio) +
           sum_of(&problem->environment.forces, sizeof problem->environment.forces) +
           sum_of(&problem->prior, sizeof problem->prior);
}

/* Of all that was uploaded, as it is stored. */
static uint64_t upload_sum(const en_navigator *navigator)
{
    const en_problem *problem = &navigator->problem;
    const en_environment *environment = &problem->environment;
    const en_ephemeris *table = &problem->ephemeris;
    const int points = (int)en_clamp(table->points, 0, EN_EPHEMERIS_CAPACITY);
    const int anchors = (points >> EN_TABLE_RUN_BITS) * EN_TABLE_RUN_ANCHORS +
                        (int)en_min(points & (EN_TABLE_RUN_POINTS - 1), EN_TABLE_RUN_ANCHORS);
    uint64_t sum = en_flight_sum(navigator) + (uint64_t)problem->log.epoch;
    for (int axis = 0; axis < 3; axis++) {
        sum += sum_of(table->anchors[axis], (size_t)anchors * sizeof(en_word));
        for (int k = 0; k < points - anchors; k++)
            sum += (uint64_t)(en_word)table->codes[axis][k];
    }
    return sum + sum_of(&environment->gravity, sizeof environment->gravity) +
           sum_of(&environment->parameters, sizeof environment->parameters) +
           sum_of(&problem->relay, sizeof problem->relay) +
           sum_of(&problem->clock, sizeof problem->clock);
}

void en_scrubber_seal(en_scrubber *scrubber, const en_navigator *navigator)
{
    scrubber->upload_sum = upload_sum(navigator);
}

void en_scrubber_keep(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin)
{
    scrubber->row_sum = en_snapshot_take(navigator, spin, scrubber->row);
    scrubber->due = 0;
}

en_refusal en_scrubber_check(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin)
{
    if (upload_sum(navigator) != scrubber->upload_sum)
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
    scrubber->repairs += scrubber->repairs < EN_WORD_LIMITS[EN_WORD_COUNTER][1];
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
        en_snapshot_flip(navigator, spin, word, bit);
    } else if (region == EN_HIT_SNAPSHOT && word < EN_SNAPSHOT_WORDS) {
        scrubber->row[word] ^= bit;
    } else if (region == EN_HIT_LOG && word < problem->log.size) {
        en_word words[EN_LOG_ENTRY_WORDS];
        en_count_log_words(&problem->log, word, words);
        words[1] ^= bit;
        en_count_log_load(&problem->log, word, words);
    } else if (region == EN_HIT_EPHEMERIS && word < problem->ephemeris.points) {
        int index;
        if (en_ephemeris_slot_of(&index, word))
            problem->ephemeris.anchors[0][index] ^= bit;
        else
            problem->ephemeris.codes[0][index] ^= 1 << (hit->bit >> 1 & 30);
    }
}
