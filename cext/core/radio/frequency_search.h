/* Chooses where to look for the carrier, one block at a time, and confirms what it finds.
 *
 * Frequencies are offsets from the navigator's prediction, in cycles per dump. */
#ifndef EN_FREQUENCY_SEARCH_H
#define EN_FREQUENCY_SEARCH_H

#include "radio/acquisition.h"

typedef struct {
    en_factor candidate;
    int64_t amplitude; /* the candidate's amplitude, or 0 if there is none */
    int turn, near, wide;
} en_frequency_search;

void en_frequency_search_init(en_frequency_search *frequency_search);
/* Whether a carrier is seen for the second time. The block was taken at this offset, and this rate
 * is left in it. */
bool en_frequency_search_examine(en_frequency_search *frequency_search, en_peak *out,
                                 const int16_t *dumps, en_factor offset, en_factor rate,
                                 int false_alarm_bits);
en_factor en_frequency_search_next_offset(en_frequency_search *frequency_search,
                                          en_factor uncertainty, en_factor span);

#endif
