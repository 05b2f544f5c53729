#include "protection/migration.h"

static int logged(const en_word *row)
{
    return (int)en_clamp(row[EN_V1_LOG], 0, EN_V1_LOG_CAPACITY);
}

static int stride_bits(const en_word *row)
{
    return (logged(row) > EN_LOG_CAPACITY) + (logged(row) > 2 * EN_LOG_CAPACITY);
}

void en_take_v1_entries(en_count_log *log, const en_word *row, int part,
                        const en_word words[EN_PART_WORDS])
{
    const int bits = stride_bits(row), first = (part - EN_V1_SNAPSHOT_PARTS) * EN_V1_PART_ENTRIES;
    for (int k = 0, index = first; k < EN_V1_PART_ENTRIES && index < logged(row); k++, index++) {
        en_word before[EN_LOG_ENTRY_WORDS];
        en_count_log_words(log, index >> bits, before);
        en_count_log_load(log, index >> bits, &words[k * EN_LOG_ENTRY_WORDS]);
        if (index & ((1 << bits) - 1) && before[2] >> EN_FLAGS_AT & EN_STARTS_ARC)
            en_count_log_start_arc(log, index >> bits);
    }
}

static void put_filter(en_navigator *navigator, const en_word *row)
{
    en_filter *filter = &navigator->live.filter;
    const en_word *entry = &row[EN_V1_FACTOR];
    const en_state_layout *layout = en_state_layout_for(1);
    en_filter_init(filter, &navigator->problem);
    for (int i = 0; i < EN_V1_STATES; i++) {
        const int place = EN_V1_PLACES[i];
        filter->reference[place] =
            row[i < layout->orbit_states ? i : EN_V1_CLOCK + i - layout->orbit_states];
        for (int j = 0; j <= i; j++)
            filter->covariance.factor[layout->row_starts[place] + EN_V1_PLACES[j]] = *entry++;
    }
}

static void put_record(en_navigator *navigator, const en_word *words)
{
    en_solution *live = &navigator->live;
    live->filter.alu.overflow = words[0] > 0;
    live->filter.underground = words[1] > 0;
    live->filter.time = en_snapshot_clamped(navigator, words[2], EN_WORD_EPOCH);
    en_solution_forget(live);
    live->used = en_snapshot_clamped(navigator, words[3], EN_WORD_COUNTER);
    live->rejected = en_snapshot_clamped(navigator, words[4], EN_WORD_COUNTER);
    live->noise_scale = en_snapshot_clamped(navigator, words[5], EN_WORD_SCALE);
    live->mean_nis = en_snapshot_clamped(navigator, words[6], EN_WORD_SCALE);
    live->last_sigmas = en_snapshot_clamped(navigator, words[7], EN_WORD_SCALE);
    live->residual = words[8];
    live->slack = words[9];
    live->change = words[10];
    live->joined = live->used > 1;
}

void en_put_v1(en_navigator *navigator, en_spin *spin, en_word *row, int parts)
{
    en_problem *problem = &navigator->problem;
    en_count_log *log = &problem->log;
    for (int k = 0; k < EN_V1_SNAPSHOT_PARTS * EN_PART_WORDS; k++)
        row[k] = en_max(row[k], -EN_WORD_MAX);
    put_filter(navigator, row);
    put_record(navigator, &row[EN_V1_LIVE]);
    /* Its burns replace any that were sent before it. It knew of no other event. */
    en_events_keep_only(&problem->events, EN_EVENT_ANNOUNCED, EN_EVENT_ANNOUNCED);
    for (int k = 0; k < en_min(row[EN_V1_BURN_COUNT], EN_BURN_CAPACITY); k++) {
        const en_word *burn = &row[EN_V1_BURNS + k * EN_V1_BURN_WORDS];
        en_events_keep_burn(&problem->events, burn[0], &burn[1], burn[4]);
    }
    const int bits = stride_bits(row);
    const int entries =
        (int)en_min(logged(row), (parts - EN_V1_SNAPSHOT_PARTS) * EN_V1_PART_ENTRIES);
    log->size = (entries + (1 << bits) - 1) >> bits;
    log->stride = en_snapshot_clamped(navigator, row[EN_V1_LOG + 1], EN_WORD_INDEX) << bits;
    log->skipped = en_snapshot_clamped(navigator, row[EN_V1_LOG + 2], EN_WORD_COUNTER);
    log->arc_started = row[EN_V1_LOG + 3] > 0;
    navigator->refined = en_snapshot_clamped(navigator, row[EN_V1_REFINED], EN_WORD_EPOCH);
    navigator->arc = row[EN_V1_REFINED + 1];
    spin->twist = row[EN_V1_TWIST];
    if (row[EN_V1_SETTLED] > 0)
        en_refinement_resume(&navigator->refinement, problem, &navigator->live);
    else
        en_refinement_start_afresh(&navigator->refinement, problem);
    navigator->refinement.passes =
        en_snapshot_clamped(navigator, row[EN_V1_SETTLED + 1], EN_WORD_COUNTER);
}
