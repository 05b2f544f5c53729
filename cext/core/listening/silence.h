/* Notices a relay that gives no count while the radio listens to it and it should be audible. */
#ifndef EN_SILENCE_H
#define EN_SILENCE_H

#include "arithmetic/alu.h"

typedef struct {
    int relays;     /* the set that is silent */
    bool audible;   /* whether the radio's relay should have been, at the time below */
    en_nanos since; /* the last count or listen */
    en_nanos unheard[EN_RELAY_CAPACITY]; /* in vain, since each one's last count */
    en_nanos retry[EN_RELAY_CAPACITY];   /* when one that is silent may be tried again */
} en_silence;

void en_silence_init(en_silence *silence, en_nanos time);
void en_silence_hear(en_silence *silence, int relay, en_nanos time);
/* The time since the last review counts if the relay was audible at both of its ends. */
void en_silence_review(en_silence *silence, int relay, en_nanos time, bool audible, en_nanos hail);
bool en_silence_is_passed_over(const en_silence *silence, int relay, en_nanos time);

#endif
