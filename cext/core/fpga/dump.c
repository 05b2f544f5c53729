#include "fpga/dump.h"

/* A tie goes to the even number, so that rounding has no bias. */
static int16_t rounded_mean(int64_t total, int64_t divisor)
{
    en_alu alu = {false};
    int64_t size = en_div(&alu, 2 * en_abs(total) + divisor, 2 * divisor, 0);
    if (2 * size * divisor == 2 * en_abs(total) + divisor)
        size &= ~1;
    return (int16_t)(total < 0 ? -en_min(size, EN_DUMP_LIMIT) : en_min(size, EN_DUMP_LIMIT));
}

void en_dump_init(en_dump *dump)
{
    dump->filled = 0;
    en_clear(dump->sums, 3);
}

void en_dump_add(en_dump *dump, const int64_t mixed[2], const en_run *arms, bool squared)
{
    /* An arm stays under 10,136, so a tick's squares fit the width that vectors sum quickest. */
    uint32_t ii = 0, qq = 0;
    int64_t iq = 0;
    for (int k = 0; k < arms->size; k++) {
        ii += (uint32_t)(arms->i[k] * arms->i[k]);
        qq += (uint32_t)(arms->q[k] * arms->q[k]);
    }
    for (int k = 0; squared && k < arms->size; k++)
        iq += arms->i[k] * arms->q[k];
    dump->sums[0] += squared ? (int64_t)ii - qq : mixed[0];
    dump->sums[1] += squared ? 2 * iq : mixed[1];
    dump->sums[2] += (int64_t)ii + qq;
    dump->filled += arms->size;
}

void en_dump_finish(en_dump *dump, int16_t out[3], bool squared)
{
    const int bits = squared ? EN_DUMP_SQUARE_BITS : EN_Q_TABLE - EN_DUMP_FRACTION_BITS;
    out[0] = rounded_mean(dump->sums[0], dump->filled << bits);
    out[1] = rounded_mean(dump->sums[1], dump->filled << bits);
    out[2] = rounded_mean(dump->sums[2], dump->filled << EN_DUMP_SQUARE_BITS);
    en_dump_init(dump);
}
