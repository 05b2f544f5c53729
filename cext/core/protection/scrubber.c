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
    uint64_t sum = sum_of(&navigator->radio, sizeof navigator->radio);
    for (int k = 0; k < EN_RELAYS_MAX; k++) {
        const en_ephemeris *table = &problem->relays[k].ephemeris;
        sum += (uint64_t)table->start + (uint64_t)table->step + (uint64_t)table->points +
               table->uplinked_sum;
    }
    return sum + sum_of(&problem->environment.forces, sizeof problem->environment.forces) +
           sum_of(&problem->prior, sizeof problem->prior);
}

static uint64_t relay_sum(const en_relay *relay)
{
    const en_ephemeris *table = &relay->ephemeris;
    const int points = (int)en_clamp(table->points, 0, EN_EPHEMERIS_CAPACITY);
    const int anchors = (points >> EN_TABLE_RUN_BITS) * EN_TABLE_RUN_ANCHORS +
                        (int)en_min(points & (EN_TABLE_RUN_POINTS - 1), EN_TABLE_RUN_ANCHORS);
    uint64_t sum =
        sum_of(&relay->craft, sizeof relay->craft) + sum_of(&relay->orbit, sizeof relay->orbit);
    for (int axis = 0; axis < 3; axis++) {
        sum += sum_of(table->anchors[axis], (size_t)anchors * sizeof(en_word));
        for (int k = 0; k < points - anchors; k++)
            sum += (uint64_t)(en_word)table->codes[axis][k];
    }
    return sum;
}

/* Of all that was uploaded, as it is stored. */
static uint64_t upload_sum(const en_navigator *navigator)
{
    const en_problem *problem = &navigator->problem;
    const en_environment *environment = &problem->environment;
    const unsigned shapes = (unsigned)navigator->live.filter.covariance.relays +
                            (unsigned)navigator->refinement.solution.filter.covariance.relays;
    uint64_t sum = en_flight_sum(navigator) + (uint64_t)problem->log.epoch +
                   ((unsigned)problem->declared + (unsigned)problem->uploading + shapes);
    for (int k = 0; k < EN_RELAYS_MAX; k++)
        sum += relay_sum(&problem->relays[k]);
    return sum + sum_of(&environment->gravity, sizeof environment->gravity) +
           sum_of(&environment->parameters, sizeof environment->parameters) +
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
    const uint64_t kept =
        sum_of(scrubber->row, (size_t)en_snapshot_words(navigator) * sizeof(en_word));
    if (kept != found) {
        en_snapshot_put(navigator, spin, scrubber->row);
        if (kept != scrubber->row_sum)
            en_navigator_rebuild(navigator);
    }
    scrubber->repairs += scrubber->repairs < EN_WORD_LIMITS[EN_WORD_COUNTER][1];
    en_scrubber_keep(scrubber, navigator, spin);
    return EN_TAKEN;
}

static void upset_point(en_ephemeris *table, int point, int bit)
{
    int index;
    if (point < 0 || point >= table->points)
        return;
    if (en_ephemeris_slot_of(&index, point))
        table->anchors[0][index] ^= INT64_C(1) << bit;
    else
        table->codes[0][index] ^= 1 << (bit >> 1 & 30);
}

void en_scrubber_upset(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                       const en_upset_message *hit)
{
    en_problem *problem = &navigator->problem;
    const en_word bit = INT64_C(1) << hit->bit;
    const int word = (int)hit->word, region = (int)hit->region;
    const bool in_row = word < en_snapshot_words(navigator);
    if (region == EN_HIT_STATE && in_row) {
        en_snapshot_flip(navigator, spin, word, bit);
    } else if (region == EN_HIT_SNAPSHOT && in_row) {
        scrubber->row[word] ^= bit;
    } else if (region == EN_HIT_LOG && word < problem->log.size) {
        en_word words[EN_LOG_ENTRY_WORDS];
        en_count_log_words(&problem->log, word, words);
        words[1] ^= bit;
        en_count_log_load(&problem->log, word, words);
    } else if (region == EN_HIT_EPHEMERIS) {
        for (int k = 0; k < EN_RELAYS_MAX; k++)
            upset_point(&problem->relays[k].ephemeris, word - k * EN_EPHEMERIS_CAPACITY,
                        (int)hit->bit);
    }
}
