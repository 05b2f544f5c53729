#include "kalman/count_log.h"

/* Where the flags lie in the last part of an entry. */
#define FLAGS_SHIFT (EN_FLAGS_AT - 32)

void en_count_log_init(en_count_log *log, en_nanos epoch)
{
    const en_word nothing[EN_LOG_ENTRY_WORDS] = {0, 0, 0};
    for (int k = 0; k < EN_LOG_CAPACITY; k++)
        en_count_log_load(log, k, nothing);
    log->epoch = epoch;
    log->size = 0;
    log->stride = 1;
    log->skipped = 0;
    log->arc_started = false;
}

void en_count_log_words(const en_count_log *log, int index, en_word out[EN_LOG_ENTRY_WORDS])
{
    for (int k = 0; k < EN_LOG_ENTRY_WORDS; k++) {
        const uint16_t *parts = log->entries[index][k];
        out[k] = (en_word)parts[2] << 32 | (en_word)parts[1] << 16 | parts[0];
    }
}

void en_count_log_load(en_count_log *log, int index, const en_word words[EN_LOG_ENTRY_WORDS])
{
    for (int k = 0; k < EN_LOG_ENTRY_WORDS; k++) {
        en_word word = words[k];
        for (int part = 0; part < 3; part++, word >>= 16)
            log->entries[index][k][part] = (uint16_t)word;
    }
}

static int entry_flags(const en_count_log *log, int index)
{
    return log->entries[index][2][2] >> FLAGS_SHIFT;
}

static int entry_parity(const en_count_log *log, int index)
{
    const int flags = entry_flags(log, index) & ((1 << EN_LOG_FLAG_BITS) - 1);
    unsigned folded = (unsigned)flags << FLAGS_SHIFT; /* which cancels them */
    for (int k = 0; k < EN_LOG_ENTRY_WORDS; k++)
        for (int part = 0; part < 3; part++)
            folded ^= log->entries[index][k][part];
    for (int bits = 8; bits; bits >>= 1)
        folded ^= folded >> bits;
    return folded & 1 ? EN_LOG_PARITY : 0;
}

void en_count_log_start_arc(en_count_log *log, int index)
{
    log->entries[index][2][2] |= EN_STARTS_ARC << FLAGS_SHIFT;
}

bool en_count_log_read(const en_count_log *log, int index, en_observation *out)
{
    en_word words[EN_LOG_ENTRY_WORDS];
    en_count_log_words(log, index, words);
    out->time = log->epoch + words[0];
    out->distance = (en_metres)((uint64_t)words[1] << (EN_Q_METRES - EN_Q_LOGGED));
    out->sigma = (words[2] & 0xFFFF) << (EN_Q_SIGMA - EN_Q_LOGGED);
    for (int k = 0; k < 3; k++)
        out->lever[k] = (int8_t)(words[2] >> (16 + 8 * k)) * (en_metres)EN_LEVER_UNIT;
    const int flags = entry_flags(log, index);
    out->counts = flags & EN_NORMAL_POINT ? EN_NORMAL_POINT_COUNTS : 1;
    out->starts_arc = flags & EN_STARTS_ARC;
    out->relay = EN_RELAY_BODY + (flags >> EN_LOG_FLAG_BITS & 3);
    return entry_parity(log, index) == (flags & EN_LOG_PARITY);
}

static void thin(en_count_log *log)
{
    for (int k = 2; k < EN_LOG_CAPACITY; k += 2) {
        if (entry_flags(log, k - 1) & EN_STARTS_ARC)
            en_count_log_start_arc(log, k);
        en_keep(log->entries[k / 2], log->entries[k], sizeof *log->entries);
    }
    log->arc_started = log->arc_started || entry_flags(log, EN_LOG_CAPACITY - 1) & EN_STARTS_ARC;
    log->size = EN_LOG_CAPACITY / 2;
    log->stride *= 2;
}

void en_count_log_append(en_count_log *log, const en_observation *observation)
{
    en_word words[EN_LOG_ENTRY_WORDS] = {
        observation->time - log->epoch, observation->distance >> (EN_Q_METRES - EN_Q_LOGGED),
        en_min(en_shift_down(observation->sigma, EN_Q_SIGMA - EN_Q_LOGGED), EN_LOGGED_SIGMA_MAX)};
    for (int k = 0; k < 3; k++)
        words[2] |= (observation->lever[k] >> (EN_Q_METRES - EN_Q_LEVER) & 0xFF) << (16 + 8 * k);
    words[2] |= (en_word)(observation->relay - EN_RELAY_BODY) << (EN_FLAGS_AT + EN_LOG_FLAG_BITS);
    en_count_log_load(log, log->size, words);
    const int flags = entry_parity(log, log->size) | (observation->starts_arc ? EN_STARTS_ARC : 0) |
                      (observation->counts > 1 ? EN_NORMAL_POINT : 0);
    log->entries[log->size++][2][2] |= (uint16_t)(flags << FLAGS_SHIFT);
}

bool en_count_log_add(en_count_log *log, const en_observation *observation)
{
    log->skipped++;
    log->arc_started = log->arc_started || observation->starts_arc;
    if (log->skipped < log->stride)
        return false;
    const bool full = log->size == EN_LOG_CAPACITY;
    if (full)
        thin(log);
    en_count_log_append(log, observation);
    if (log->arc_started)
        en_count_log_start_arc(log, log->size - 1);
    log->skipped = 0;
    log->arc_started = false;
    return full;
}
