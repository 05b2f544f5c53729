/* Quicker routes to the same bits, for wide.c and alu.c. On x86-64 a compiler does not
 * find them: it spills 128-bit values, and compares for overflow where the flags would do.
 *
 * Each en_quick_ function gives the exact result, or returns false and leaves it to alu.c. */
#ifndef EN_SHORTCUTS_H
#define EN_SHORTCUTS_H

#include "arithmetic/wide.h"

/* EN_PORTABLE makes a host take the same route as a 32-bit target. */
#if defined(__x86_64__) && defined(__GCC_ASM_FLAG_OUTPUTS__) && !defined(EN_PORTABLE)
#define EN_X86_64
#define EN_HOT inline __attribute__((always_inline))
#define EN_FALLBACK __attribute__((cold, noinline))

static inline en_wide en_x86_product(int64_t a, int64_t b)
{
    uint64_t low = (uint64_t)a, high;
    __asm__("imulq %2" : "+a"(low), "=d"(high) : "rm"(b) : "cc");
    return (en_wide){low, high};
}

/* Returns whether the signed total has wrapped. */
static inline bool en_x86_accumulate(en_wide *total, en_wide term)
{
    bool wrapped;
    __asm__("addq %3, %0\n adcq %4, %1"
            : "+&r"(total->low), "+r"(total->high), "=@cco"(wrapped)
            : "r"(term.low), "r"(term.high));
    return wrapped;
}

/* C's own 128-bit division would call the compiler's library. */
static inline uint64_t en_x86_quotient(en_wide dividend, uint64_t divisor)
{
    __asm__("divq %2" : "+a"(dividend.low), "+d"(dividend.high) : "r"(divisor) : "cc");
    return dividend.low;
}

/* Rounded down. The first guess is within 4 %, so three Newton steps leave it at most 1 high. */
static inline uint64_t en_x86_root(uint64_t value)
{
    if (value == 0)
        return 0;
    const int up = __builtin_clzll(value) & ~1;
    const uint64_t top = value << up;
    uint64_t root = (top >> 36) * 11 + (UINT64_C(11) << 27);
    for (int step = 0; step < 3; step++)
        root = (root + top / root) >> 1;
    root -= root > UINT32_MAX || root * root > top;
    return root >> (up >> 1);
}

static EN_HOT bool en_quick_sum(en_word *out, en_word a, en_word b)
{
    return __builtin_expect(!__builtin_add_overflow(a, b, out) && *out != INT64_MIN, true);
}

/* sum + value / 2^shift, to the nearest. */
static EN_HOT bool en_quick_round(en_word *out, en_word sum, en_wide value, int shift)
{
    en_word whole;
    bool wrapped;
    if (shift < 2 ||
        __builtin_mul_overflow((int64_t)value.high, INT64_C(1) << (64 - shift), &whole) ||
        __builtin_add_overflow(whole, sum, &whole))
        return false;
    /* The last bit shifted out is the carry, and rounds. */
    __asm__("shrq %b3, %1\n adcq %1, %0"
            : "+r"(whole), "+&r"(value.low), "=@cco"(wrapped)
            : "cJ"(shift));
    *out = whole;
    return !wrapped && whole != INT64_MIN;
}

static EN_HOT bool en_quick_dot(en_word *out, const en_word *a, const en_word *b, int size,
                                int shift)
{
    en_wide total = {0, 0};
#pragma GCC unroll 4
    for (int i = 0; i < size; i++)
        if (en_x86_accumulate(&total, en_x86_product(a[i], b[i])))
            return false;
    return en_quick_round(out, 0, total, shift);
}

#else
#define EN_HOT
#define EN_FALLBACK

static inline bool en_quick_sum(en_word *out, en_word a, en_word b)
{
    *out = (en_word)((uint64_t)a + (uint64_t)b);
    return ((*out ^ a) & (*out ^ b)) >= 0 && *out != INT64_MIN;
}

/* Most shifts are over 32, and then every step fits a 32-bit register. */
static inline bool en_quick_round(en_word *out, en_word sum, en_wide value, int shift)
{
    if (shift <= 32)
        return false;
    const int down = shift - 32, up = 64 - shift;
    const uint32_t low = (uint32_t)(value.low >> 32), middle = (uint32_t)value.high;
    const uint32_t top = (uint32_t)(value.high >> 32), upper = middle >> down | top << up;
    const uint64_t floor = (uint64_t)upper << 32 | (low >> down | middle << up);
    /* The last bit shifted out rounds. The top of the range is left to the long way. */
    const bool fits = (int32_t)top >> down == (int32_t)upper >> 31 && upper != INT32_MAX;
    return fits && en_quick_sum(out, (en_word)(floor + (low >> (down - 1) & 1)), sum);
}

#define en_quick_dot(out, ...) ((void)(out), false)
#endif

#endif
