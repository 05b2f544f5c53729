/* The counts since the prior's epoch, kept for the refinement. */
#ifndef EN_COUNT_LOG_H
#define EN_COUNT_LOG_H

#include "measurements/observation.h"

/* When it fills, every second entry goes, and from then on half as many counts are kept.
 * Phase is cumulative, so the entries that remain still mean what they did. */
typedef struct {
    en_nanos epoch;
    int size;
    int64_t stride, skipped;
    bool arc_started; /* in a count that was left out */
    uint16_t entries[EN_LOG_CAPACITY][EN_LOG_ENTRY_WORDS]
                    [3]; /* each field's low part comes first */
} en_count_log;

void en_count_log_init(en_count_log *log, en_nanos epoch);
void en_count_log_words(const en_count_log *log, int index, en_word out[EN_LOG_ENTRY_WORDS]);
void en_count_log_load(en_count_log *log, int index, const en_word words[EN_LOG_ENTRY_WORDS]);
void en_count_log_start_arc(en_count_log *log, int index);
/* Returns false for an entry that has been damaged. */
bool en_count_log_read(const en_count_log *log, int index, en_observation *out);
/* There must be room. */
void en_count_log_append(en_count_log *log, const en_observation *observation);
/* Returns whether the log was thinned, which halves every index. */
bool en_count_log_add(en_count_log *log, const en_observation *observation);

#endif
