#include "dynamics/ephemeris.h"

#include "arithmetic/wide.h"

/* From the four values before the one that is wanted. */
static en_metres extrapolated(const en_metres *wanted)
{
    return 4 * (wanted[-1] + wanted[-3]) - 6 * wanted[-2] - wanted[-4];
}

static int32_t encoded(en_metres miss)
{
    const int exponent =
        (int)en_max(en_bit_length((uint64_t)en_abs(miss)) - EN_CODE_MANTISSA_BITS, 0);
    return (int32_t)(miss >> exponent) * (1 << EN_CODE_EXPONENT_BITS) + exponent;
}

static en_metres decoded(int32_t code)
{
    const en_metres mantissa = code >> EN_CODE_EXPONENT_BITS;
    return (en_metres)((uint64_t)mantissa << (code & ((1 << EN_CODE_EXPONENT_BITS) - 1)));
}

void en_ephemeris_init(en_ephemeris *ephemeris)
{
    ephemeris->start = ephemeris->step = 0;
    ephemeris->points = 0;
    ephemeris->uplinked_sum = 0;
}

bool en_ephemeris_slot_of(int *index, int point)
{
    const int run = point >> EN_TABLE_RUN_BITS, within = point & (EN_TABLE_RUN_POINTS - 1);
    *index = within < EN_TABLE_RUN_ANCHORS ? run * EN_TABLE_RUN_ANCHORS + within
                                           : point - (run + 1) * EN_TABLE_RUN_ANCHORS;
    return within < EN_TABLE_RUN_ANCHORS;
}

/* Decodes from the start of the first point's run into values, and returns where that point is. */
static const en_metres *coordinates(en_metres values[EN_TABLE_RUN_POINTS + EN_EPHEMERIS_WINDOW],
                                    const en_ephemeris *ephemeris, int axis, int first, int count)
{
    en_metres *value = values;
    for (int point = first & -EN_TABLE_RUN_POINTS, index; point < first + count; point++, value++)
        *value = en_ephemeris_slot_of(&index, point)
                     ? ephemeris->anchors[axis][index]
                     : extrapolated(value) + decoded(ephemeris->codes[axis][index]);
    return value - count;
}

static void append(en_ephemeris *ephemeris, const en_metres position[3])
{
    for (int axis = 0, index; axis < 3; axis++) {
        if (en_ephemeris_slot_of(&index, ephemeris->points)) {
            ephemeris->anchors[axis][index] = position[axis];
        } else {
            en_metres values[EN_TABLE_RUN_POINTS + EN_EPHEMERIS_WINDOW];
            const en_metres *last =
                coordinates(values, ephemeris, axis, ephemeris->points - EN_TABLE_RUN_ANCHORS,
                            EN_TABLE_RUN_ANCHORS);
            ephemeris->codes[axis][index] =
                encoded(position[axis] - extrapolated(last + EN_TABLE_RUN_ANCHORS));
        }
        ephemeris->uplinked_sum += (uint64_t)position[axis];
    }
    ephemeris->points++;
}

en_refusal en_ephemeris_extend(en_ephemeris *ephemeris, const en_ephemeris_message *part)
{
    const int points = ephemeris->points;
    if (points && (part->time != ephemeris->start + points * ephemeris->step ||
                   part->step != ephemeris->step))
        return EN_OUT_OF_ORDER;
    if (points + part->points > EN_EPHEMERIS_CAPACITY)
        return EN_NO_ROOM;
    if (points == 0) {
        ephemeris->start = part->time;
        ephemeris->step = part->step;
    }
    for (int k = 0; k < part->points; k++)
        append(ephemeris, &part->positions[3 * k]);
    return EN_TAKEN;
}

en_nanos en_ephemeris_end(const en_ephemeris *ephemeris)
{
    return ephemeris->start + (ephemeris->points - 1) * ephemeris->step;
}

bool en_ephemeris_covers(const en_ephemeris *ephemeris, en_nanos time)
{
    return ephemeris->points >= EN_EPHEMERIS_WINDOW && ephemeris->start <= time &&
           time <= en_ephemeris_end(ephemeris);
}

void en_ephemeris_position(en_alu *alu, en_metres out[3], const en_ephemeris *ephemeris,
                           en_nanos time)
{
    const en_factor steps = en_div(alu, time - ephemeris->start, ephemeris->step, EN_Q_FACTOR);
    const en_word first = en_clamp((steps >> EN_Q_FACTOR) - (EN_EPHEMERIS_WINDOW / 2 - 1), 0,
                                   ephemeris->points - EN_EPHEMERIS_WINDOW);
    const en_factor x = en_clamp(en_sub(alu, steps, first * EN_FACTOR_ONE), -EN_FACTOR_ONE,
                                 EN_EPHEMERIS_WINDOW * EN_FACTOR_ONE);
    /* Each weight is a product over the nodes before it, times one over the nodes after it. */
    en_factor weights[EN_EPHEMERIS_WINDOW], after = EN_FACTOR_ONE;
    weights[0] = EN_FACTOR_ONE;
    for (int k = 0; k < EN_EPHEMERIS_WINDOW - 1; k++)
        weights[k + 1] = en_mul(alu, weights[k], x - k * EN_FACTOR_ONE, EN_Q_FACTOR);
    for (int k = EN_EPHEMERIS_WINDOW - 1; k >= 0; k--) {
        const en_factor product = en_mul(alu, weights[k], after, EN_Q_FACTOR);
        weights[k] = en_mul(alu, product, EN_LAGRANGE_SCALES[k], EN_Q_RATIO);
        if (k)
            after = en_mul(alu, after, x - k * EN_FACTOR_ONE, EN_Q_FACTOR);
    }
    /* Weights that missed a sum of one by a bit would move the orbiter by 10 nm, at random. The
     * dynamics difference these positions twice, and that would be 3 cm at entry. */
    en_factor missing = EN_FACTOR_ONE;
    for (int k = 0; k < EN_EPHEMERIS_WINDOW; k++)
        missing -= weights[k];
    weights[EN_EPHEMERIS_WINDOW / 2] += missing;
    for (int axis = 0; axis < 3; axis++) {
        en_metres values[EN_TABLE_RUN_POINTS + EN_EPHEMERIS_WINDOW];
        const en_metres *window =
            coordinates(values, ephemeris, axis, (int)first, EN_EPHEMERIS_WINDOW);
        out[axis] = en_dot(alu, weights, window, EN_EPHEMERIS_WINDOW, EN_Q_FACTOR);
    }
}
