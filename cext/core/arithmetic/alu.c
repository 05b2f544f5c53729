#include "arithmetic/alu.h"

#include "arithmetic/shortcuts.h"

en_word en_abs(en_word value)
{
    return value < 0 ? -value : value;
}

en_word en_min(en_word a, en_word b)
{
    return a < b ? a : b;
}

en_word en_max(en_word a, en_word b)
{
    return a > b ? a : b;
}

en_word en_clamp(en_word value, en_word low, en_word high)
{
    return value < low ? low : en_min(value, high);
}

en_word en_shift_down(en_word value, int bits)
{
    return bits ? (value >> bits) + (value >> (bits - 1) & 1) : value;
}

void en_copy(en_word *out, const en_word *a, int size)
{
    for (int i = 0; i < size; i++)
        out[i] = a[i];
}

void en_clear(en_word *out, int size)
{
    for (int i = 0; i < size; i++)
        out[i] = 0;
}

static en_word saturated(en_alu *alu, bool negative)
{
    alu->overflow = true;
    return negative ? -EN_WORD_MAX : EN_WORD_MAX;
}

/* value / 2^shift, rounded down. */
static inline en_word narrow(en_alu *alu, en_wide value, int shift)
{
    const int64_t high = (int64_t)value.high;
    const en_word word = (en_word)(value.low >> shift | value.high << 1 << (63 - shift));
    return high >> shift == word >> 63 && word != INT64_MIN ? word : saturated(alu, high < 0);
}

static inline en_wide half_of_last_bit(int shift)
{
    return (en_wide){UINT64_C(1) << shift >> 1, 0};
}

static EN_FALLBACK en_word rounded(en_alu *alu, en_wide value, int shift)
{
    return narrow(alu, en_wide_sum(value, half_of_last_bit(shift)), shift);
}

EN_HOT en_word en_add(en_alu *alu, en_word a, en_word b)
{
    en_word word = 0;
    if (en_quick_sum(&word, a, b))
        return word;
    return narrow(alu, en_wide_sum(en_wide_shifted(a, 0), en_wide_shifted(b, 0)), 0);
}

en_word en_sub(en_alu *alu, en_word a, en_word b)
{
    return en_add(alu, a, -b);
}

en_word en_shift_up(en_alu *alu, en_word a, int bits)
{
    return narrow(alu, en_wide_shifted(a, bits), 0);
}

EN_HOT en_word en_mul(en_alu *alu, en_word a, en_word b, int shift)
{
    const en_wide product = en_wide_product(a, b);
    en_word word = 0;
    return en_quick_round(&word, 0, product, shift) ? word : rounded(alu, product, shift);
}

EN_HOT en_word en_mul_add(en_alu *alu, en_word sum, en_word a, en_word b, int shift)
{
    const en_wide product = en_wide_product(a, b);
    en_word word = 0;
    if (en_quick_round(&word, sum, product, shift))
        return word;
    return rounded(alu, en_wide_sum(en_wide_shifted(sum, shift), product), shift);
}

EN_HOT en_word en_mul_pair(en_alu *alu, en_word a, en_word b, en_word c, en_word d, int shift)
{
    const en_wide pair = en_wide_sum(en_wide_product(a, b), en_wide_product(c, d));
    en_word word = 0;
    return en_quick_round(&word, 0, pair, shift) ? word : rounded(alu, pair, shift);
}

en_word en_div(en_alu *alu, en_word a, en_word b, int shift)
{
    const bool negative = (a < 0) != (b < 0);
    const en_wide dividend = en_wide_shifted(en_abs(a), shift);
    const uint64_t divisor = (uint64_t)en_abs(b);
    const uint64_t size =
        dividend.high < divisor ? en_wide_quotient(dividend, divisor) : UINT64_MAX;
    if (size > EN_WORD_MAX)
        return saturated(alu, negative);
    return negative ? -(en_word)size : (en_word)size;
}

en_word en_sqrt(en_alu *alu, en_word a, int shift)
{
    if (a < 0) {
        alu->overflow = true;
        return 0;
    }
    return en_floor_root(en_wide_shifted(a, shift));
}

static EN_FALLBACK en_word dot(en_alu *alu, const en_word *a, const en_word *b, int size, int shift)
{
    en_wide total = half_of_last_bit(shift);
    int wraps = 0; /* past 128 bits; later terms may bring the total back */
    for (int i = 0; i < size; i++) {
        if (a[i] == 0 || b[i] == 0)
            continue; /* sparse rows are common, and a product is dear */
        const en_wide term = en_wide_product(a[i], b[i]), next = en_wide_sum(total, term);
        if (((next.high ^ total.high) & (next.high ^ term.high)) >> 63)
            wraps += term.high >> 63 ? -1 : 1;
        total = next;
    }
    return wraps ? saturated(alu, wraps < 0) : narrow(alu, total, shift);
}

EN_HOT en_word en_dot(en_alu *alu, const en_word *a, const en_word *b, int size, int shift)
{
    en_word word = 0;
    return en_quick_dot(&word, a, b, size, shift) ? word : dot(alu, a, b, size, shift);
}

void en_sum(en_alu *alu, en_word *out, const en_word *a, const en_word *b, int size)
{
    for (int i = 0; i < size; i++)
        out[i] = en_add(alu, a[i], b[i]);
}

void en_difference(en_alu *alu, en_word *out, const en_word *a, const en_word *b, int size)
{
    for (int i = 0; i < size; i++)
        out[i] = en_sub(alu, a[i], b[i]);
}

void en_scaled(en_alu *alu, en_word *out, const en_word *a, int size, en_word by, int shift)
{
    for (int i = 0; i < size; i++)
        out[i] = a[i] ? en_mul(alu, a[i], by, shift) : 0;
}

void en_add_scaled(en_alu *alu, en_word *out, const en_word *sum, const en_word *a, int size,
                   en_word by, int shift)
{
    for (int i = 0; i < size; i++)
        out[i] = a[i] ? en_mul_add(alu, sum[i], a[i], by, shift) : sum[i];
}

void en_cross(en_alu *alu, en_word out[3], const en_word a[3], const en_word b[3], int shift)
{
    out[0] = en_mul_pair(alu, a[1], b[2], -a[2], b[1], shift);
    out[1] = en_mul_pair(alu, a[2], b[0], -a[0], b[2], shift);
    out[2] = en_mul_pair(alu, a[0], b[1], -a[1], b[0], shift);
}

void en_onto(en_alu *alu, en_word out[3], const en_ratio axes[9], const en_word a[3])
{
    for (int i = 0; i < 3; i++)
        out[i] = en_dot(alu, &axes[3 * i], a, 3, EN_Q_RATIO);
}

void en_back_from(en_alu *alu, en_word out[3], const en_ratio axes[9], const en_word a[3])
{
    for (int i = 0; i < 3; i++) {
        const en_ratio column[3] = {axes[i], axes[i + 3], axes[i + 6]};
        out[i] = en_dot(alu, column, a, 3, EN_Q_RATIO);
    }
}

static en_word normalised(en_word value, int up)
{
    return up >= 0 ? (en_word)((uint64_t)value << up) : value >> -up;
}

/* Returns the length, and gives the normalising shift and the length after it. */
static en_word measure(en_alu *alu, const en_word *a, int size, int *up, en_word *root)
{
    uint64_t bits = 0;
    en_wide squares = {0, 0};
    for (int i = 0; i < size; i++)
        bits |= (uint64_t)en_abs(a[i]);
    *up = EN_NORM_BITS - en_bit_length(bits);
    for (int i = 0; i < size; i++)
        squares =
            en_wide_sum(squares, en_wide_product(normalised(a[i], *up), normalised(a[i], *up)));
    *root = en_floor_root(squares);
    return *up >= 0 ? en_shift_down(*root, *up) : en_shift_up(alu, *root, -*up);
}

en_word en_norm(en_alu *alu, const en_word *a, int size)
{
    int up;
    en_word root;
    return measure(alu, a, size, &up, &root);
}

en_word en_hypot(en_alu *alu, en_word a, en_word b)
{
    const en_word both[2] = {a, b};
    return en_norm(alu, both, 2);
}

en_word en_unit(en_alu *alu, en_ratio *direction, const en_word *a, int size)
{
    int up;
    en_word root;
    const en_word length = measure(alu, a, size, &up, &root);
    const en_word inverse = root ? en_div(alu, INT64_C(1) << EN_NORM_BITS, root, EN_NORM_BITS) : 0;
    for (int i = 0; i < size; i++)
        direction[i] = en_mul(alu, normalised(a[i], up), inverse, 2 * EN_NORM_BITS - EN_Q_RATIO);
    return length;
}
