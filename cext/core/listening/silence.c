#include "listening/silence.h"

void en_silence_init(en_silence *silence, en_nanos time)
{
    silence->relays = 0;
    silence->audible = false;
    silence->since = time;
    en_clear(silence->unheard, EN_RELAY_CAPACITY);
    en_clear(silence->retry, EN_RELAY_CAPACITY);
}

void en_silence_hear(en_silence *silence, int relay, en_nanos time)
{
    silence->relays &= ~(1 << relay);
    silence->unheard[relay - 1] = 0;
    silence->since = time;
    silence->audible = true;
}

void en_silence_review(en_silence *silence, int relay, en_nanos time, bool audible, en_nanos hail)
{
    if (audible && silence->audible) {
        en_alu alu = {false};
        en_nanos *unheard = &silence->unheard[relay - 1];
        *unheard = en_add(&alu, *unheard, time - silence->since);
        if (*unheard > hail + EN_SILENCE_PATIENCE) {
            silence->relays |= 1 << relay;
            silence->retry[relay - 1] = time + EN_SILENCE_RETRY;
        }
    }
    silence->since = time;
}

bool en_silence_is_passed_over(const en_silence *silence, int relay, en_nanos time)
{
    return silence->relays >> relay & 1 && time < silence->retry[relay - 1];
}
