/* The counts since the prior's epoch, kept for the refinement. */
#ifndef EN_COUNT_LOG_H
#define EN_COUNT_LOG_H

#include "navigation/observation.h"

/* An observation in 18 bytes. */
typedef struct {
    uint16_t since[3];    /* nanoseconds from the log's epoch, low word first: 78 hours */
    uint16_t distance[3]; /* two's complement, in EN_LOGGED_DISTANCE_UNIT */
    uint16_t sigma;       /* with EN_Q_LOGGED bits of fraction */
    int8_t lever[3];      /* in EN_LEVER_UNIT */
    bool starts_arc;
} en_log_entry;

/* When it fills, every second entry goes, and from then on half as many counts are kept.
 * Phase is cumulative, so the entries that remain still mean what they did. */
typedef struct {
    en_nanos epoch;
    int size;
    int64_t stride, skipped;
    bool arc_started; /* in a count that was left out */
    en_log_entry entries[EN_LOG_CAPACITY];
} en_count_log;

void en_count_log_init(en_count_log *log, en_nanos epoch);
/* Returns whether the log was thinned, which halves every index. */
bool en_count_log_add(en_count_log *log, const en_observation *seen);
void en_count_log_read(const en_count_log *log, int index, en_observation *out);

#endif
