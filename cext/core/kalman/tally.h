/* How each relay's counts have fared in a solution, to tell one that does not fit the others. */
#ifndef EN_TALLY_H
#define EN_TALLY_H

#include "arithmetic/alu.h"

typedef struct {
    int relay;     /* of the last count */
    int joined;    /* the set of relays from which a count has been accepted */
    int witnessed; /* counts accepted since the last that was rejected, or of a failed relay */
    int rejections[EN_RELAY_CAPACITY];
    en_nanos last_heard[EN_RELAY_CAPACITY]; /* before the radio last left each */
} en_tally;

void en_tally_init(en_tally *tally, en_nanos time);
void en_tally_take(en_tally *tally, bool accepted);
/* Whether the last count's relay did until just now. */
bool en_tally_has_fitted(const en_tally *tally);
/* As a set: the relay that has failed, if others are in use and none of those has. */
int en_tally_lone_failure(const en_tally *tally, int excluded);
/* Likewise the one that failed worst, unless no other has been heard since. */
int en_tally_worst_failure(const en_tally *tally);

#endif
