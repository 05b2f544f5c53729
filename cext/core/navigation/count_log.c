#include "navigation/count_log.h"

_Static_assert(sizeof(en_count_log) < 64 * 1024, "ten hours of counts must fit 64 KiB");

void en_count_log_init(en_count_log *log, en_nanos epoch)
{
    log->epoch = epoch;
    log->size = 0;
    log->stride = 1;
    log->skipped = 0;
    log->arc_started = false;
}

static void split(uint16_t parts[3], en_word value)
{
    for (int i = 0; i < 3; i++, value >>= 16)
        parts[i] = (uint16_t)value;
}

static uint64_t joined(const uint16_t parts[3])
{
    return (uint64_t)parts[2] << 32 | (uint64_t)parts[1] << 16 | parts[0];
}

static void thin(en_count_log *log)
{
    en_log_entry *entries = log->entries;
    for (int k = 2; k < EN_LOG_CAPACITY; k += 2) {
        entries[k].starts_arc = entries[k].starts_arc || entries[k - 1].starts_arc;
        en_keep(&entries[k / 2], &entries[k], sizeof *entries);
    }
    log->arc_started = log->arc_started || entries[EN_LOG_CAPACITY - 1].starts_arc;
    log->size = EN_LOG_CAPACITY / 2;
    log->stride *= 2;
}

bool en_count_log_add(en_count_log *log, const en_observation *seen)
{
    log->skipped++;
    log->arc_started = log->arc_started || seen->starts_arc;
    if (log->skipped < log->stride)
        return false;
    const bool full = log->size == EN_LOG_CAPACITY;
    if (full)
        thin(log);
    en_log_entry *entry = &log->entries[log->size++];
    split(entry->since, seen->time - log->epoch);
    split(entry->distance, seen->distance >> (EN_Q_METRES - EN_Q_LOGGED));
    entry->sigma = (uint16_t)(seen->sigma >> (EN_Q_SPREAD - EN_Q_LOGGED));
    for (int i = 0; i < 3; i++)
        entry->lever[i] = (int8_t)(seen->lever[i] >> (EN_Q_METRES - EN_Q_LEVER));
    entry->starts_arc = log->arc_started;
    log->skipped = 0;
    log->arc_started = false;
    return full;
}

void en_count_log_read(const en_count_log *log, int index, en_observation *out)
{
    const en_log_entry *entry = &log->entries[index];
    out->time = log->epoch + (en_nanos)joined(entry->since);
    out->distance = (en_metres)(joined(entry->distance) << (EN_Q_METRES - EN_Q_LOGGED));
    out->sigma = (en_spread)entry->sigma << (EN_Q_SPREAD - EN_Q_LOGGED);
    for (int i = 0; i < 3; i++)
        out->lever[i] = entry->lever[i] * (en_metres)EN_LEVER_UNIT;
    out->starts_arc = entry->starts_arc;
}
