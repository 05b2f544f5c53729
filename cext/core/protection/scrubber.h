/* Checks the state before each packet, and mends it from a snapshot. */
#ifndef EN_SCRUBBER_H
#define EN_SCRUBBER_H

#include "protection/snapshot.h"

typedef struct {
    int repairs;
    int due; /* the next part of a checkpoint: above 0 while saving, and below 0 while restoring */
    int version; /* of that checkpoint */
    uint16_t crc;
    uint64_t upload_sum, row_sum;
    /* The snapshot is taken anew after each packet that is obeyed. While one is, its memory is
     * spare, and holds the copy of the live solution that looks ahead. */
    union {
        en_word row[EN_SNAPSHOT_WORDS_MAX];
        en_solution spare;
    };
} en_scrubber;

/* Of the packets that tell one flight from another: radio, forces, ephemerides and prior. */
uint64_t en_flight_sum(const en_navigator *navigator);
/* After the upload has rightly changed. */
void en_scrubber_seal(en_scrubber *scrubber, const en_navigator *navigator);
/* After the state has rightly changed. It ends any transfer of a checkpoint. */
void en_scrubber_keep(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin);
/* Before each packet. Only the upload has no second copy. */
en_refusal en_scrubber_check(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin);
void en_scrubber_upset(en_scrubber *scrubber, en_navigator *navigator, en_spin *spin,
                       const en_upset_message *hit);

#endif
