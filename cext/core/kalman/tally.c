#include "kalman/tally.h"

void en_tally_init(en_tally *tally, en_nanos time)
{
    tally->relay = EN_RELAY_BODY;
    tally->joined = tally->witnessed = 0;
    for (int k = 0; k < EN_RELAY_CAPACITY; k++) {
        tally->rejections[k] = 0;
        tally->last_heard[k] = time;
    }
}

void en_tally_take(en_tally *tally, bool accepted)
{
    int *rejections = &tally->rejections[tally->relay - 1];
    if (accepted && *rejections < EN_FAILED_REJECTIONS) {
        *rejections -= *rejections > 0;
        tally->witnessed += tally->witnessed < EN_WITNESS_COUNTS;
        tally->joined |= 1 << tally->relay;
    } else {
        *rejections += !accepted && *rejections < EN_LOG_CAPACITY;
        tally->witnessed = 0;
    }
}

bool en_tally_has_fitted(const en_tally *tally)
{
    return tally->joined >> tally->relay & 1 &&
           tally->rejections[tally->relay - 1] < EN_IMPULSE_REJECTIONS;
}

int en_tally_lone_failure(const en_tally *tally, int excluded)
{
    const int used = EN_ALL_RELAYS & ~excluded;
    int failed = 0;
    for (int k = 0; k < EN_RELAY_CAPACITY; k++)
        if (tally->rejections[k] >= EN_FAILED_REJECTIONS)
            failed |= used & 2 << k;
    return failed == used || failed & (failed - 1) ? 0 : failed;
}

int en_tally_worst_failure(const en_tally *tally)
{
    int worst = 0;
    for (int k = 1; k < EN_RELAY_CAPACITY; k++)
        if (tally->rejections[k] > tally->rejections[worst])
            worst = k;
    const bool failed = tally->rejections[worst] >= EN_FAILED_REJECTIONS;
    return failed && worst + 1 != tally->relay ? 2 << worst : 0;
}
