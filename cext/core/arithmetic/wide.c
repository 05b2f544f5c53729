#include "arithmetic/wide.h"

#include "arithmetic/shortcuts.h"

_Static_assert(-1 >> 1 == -1 && (int64_t)UINT64_MAX == -1,
               "signed shifts and casts must keep bits");

/* With EN_PORT, a board's port.h supplies the product and the quotient. */
#ifdef EN_PORT
#include "port.h"
#endif

#if defined(__SIZEOF_INT128__) && !defined(EN_PORTABLE)
#define EN_HOST_WIDE
#endif

en_wide en_wide_product(int64_t a, int64_t b)
{
#ifdef EN_X86_64
    return en_x86_product(a, b);
#elif defined(EN_HOST_WIDE)
    __extension__ const __int128 product = (__int128)a * b;
    return (en_wide){(uint64_t)product, (uint64_t)(product >> 64)};
#elif defined(EN_PORT)
    return en_port_product(a, b);
#else
    if (a == 0 || b == 0)
        return (en_wide){0, 0};
    const uint32_t a0 = (uint32_t)a, a1 = (uint32_t)((uint64_t)a >> 32);
    const uint32_t b0 = (uint32_t)b, b1 = (uint32_t)((uint64_t)b >> 32);
    const uint64_t bottom = (uint64_t)a0 * b0;
    const uint64_t first = (uint64_t)a1 * b0 + (bottom >> 32);
    const uint64_t second = (uint64_t)a0 * b1 + (uint32_t)first;
    const uint64_t top = (uint64_t)a1 * b1 + (first >> 32) + (second >> 32);
    const uint64_t signs = (a < 0 ? (uint64_t)b : 0) + (b < 0 ? (uint64_t)a : 0);
    return (en_wide){second << 32 | (uint32_t)bottom, top - signs};
#endif
}

en_wide en_wide_sum(en_wide a, en_wide b)
{
#ifdef EN_X86_64
    en_x86_accumulate(&a, b);
    return a;
#else
    const uint64_t low = a.low + b.low;
    return (en_wide){low, a.high + b.high + (low < a.low)};
#endif
}

en_wide en_wide_shifted(int64_t a, int bits)
{
    return (en_wide){(uint64_t)a << bits, (uint64_t)(a >> 1 >> (63 - bits))};
}

uint64_t en_wide_quotient(en_wide dividend, uint64_t divisor)
{
#ifdef EN_PORT
    return en_port_quotient(dividend, divisor);
#elif defined(EN_X86_64)
    return en_x86_quotient(dividend, divisor);
#else
    uint64_t quotient = dividend.low, remainder = dividend.high;
    for (int bit = 0; bit < 64; bit++) {
        remainder = remainder << 1 | quotient >> 63;
        quotient <<= 1;
        if (remainder >= divisor) {
            remainder -= divisor;
            quotient |= 1;
        }
    }
    return quotient;
#endif
}

int en_bit_length(uint64_t value)
{
#ifdef EN_HOST_WIDE
    return value ? 64 - __builtin_clzll(value) : 0;
#else
    int length = 0;
    for (int half = 32; half; half >>= 1)
        if (value >> half) {
            value >>= half;
            length += half;
        }
    return length + (int)value;
#endif
}

/* Digit by digit. */
static uint64_t narrow_root(uint64_t value)
{
#ifdef EN_X86_64
    return en_x86_root(value);
#else
    /* The top half first, which fits the registers of a 32-bit processor. */
    uint32_t top = (uint32_t)(value >> 32), half = 0;
    for (uint32_t bit = UINT32_C(1) << 30; bit; bit >>= 2) {
        const uint32_t trial = half + bit;
        half >>= 1;
        if (top >= trial) {
            top -= trial;
            half += bit;
        }
    }
    uint64_t root = (uint64_t)half << 32;
    value = (uint64_t)top << 32 | (uint32_t)value;
    for (uint32_t bit = UINT32_C(1) << 30; bit; bit >>= 2) {
        const uint64_t trial = root + bit;
        root >>= 1;
        if (value >= trial) {
            value -= trial;
            root += bit;
        }
    }
    return root;
#endif
}

int64_t en_floor_root(en_wide value)
{
    if (value.high == 0)
        return (int64_t)narrow_root(value.low);
    /* The top 64 bits give the top half of the root. One Newton step is then at most 1 too high. */
    const int down = (en_bit_length(value.high) + 1) & ~1;
    const uint64_t above = (narrow_root(value.high << (64 - down) | value.low >> down) + 1)
                           << (down >> 1);
    const uint64_t close = (above + en_wide_quotient(value, above)) >> 1;
    const int64_t root = close > EN_WORD_MAX ? EN_WORD_MAX : (int64_t)close;
    return root - ((int64_t)en_wide_sum(value, en_wide_product(root, -root)).high < 0);
}
