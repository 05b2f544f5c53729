#include "dynamics/ephemeris.h"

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
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < part->points; k++)
            ephemeris->coordinates[axis][points + k] = part->positions[3 * k + axis];
    ephemeris->points += (int)part->points;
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
    for (int axis = 0; axis < 3; axis++)
        out[axis] = en_dot(alu, weights, &ephemeris->coordinates[axis][first], EN_EPHEMERIS_WINDOW,
                           EN_Q_FACTOR);
}
