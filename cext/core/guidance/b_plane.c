#include "guidance/b_plane.h"

#include "arithmetic/elementary.h"

en_turns en_b_plane(en_metres out[2], const en_metres state[6], const en_ratio pole[3])
{
    en_alu alu = {false};
    en_ratio up[3], along[3], normal[3], s[3], t[3];
    en_word e[3], across[3], b[3];
    const en_metres radius = en_unit(&alu, up, state, 3),
                    speed = en_unit(&alu, along, &state[3], 3);
    en_cross(&alu, normal, up, along, EN_Q_RATIO);
    const en_turns angle =
        en_arctangent(en_dot(&alu, up, along, 3, EN_Q_RATIO), en_norm(&alu, normal, 3));
    const en_factor pace = en_div(&alu, speed, EN_CIRCULAR_SPEED, EN_Q_FACTOR);
    const en_factor q = en_mul(&alu, en_mul(&alu, pace, pace, EN_Q_FACTOR),
                               en_div(&alu, radius, EN_MARS_RADIUS, EN_Q_FACTOR), EN_Q_FACTOR);
    en_clear(out, 2);
    if (q <= 2 * EN_FACTOR_ONE)
        return angle;
    const en_factor w =
        en_sqrt(&alu, EN_FACTOR_ONE - en_div(&alu, 2 * EN_FACTOR_ONE, q, EN_Q_FACTOR), EN_Q_FACTOR);
    en_scaled(&alu, e, up, 3, -EN_FACTOR_ONE, EN_Q_RATIO);
    en_cross(&alu, across, along, normal, EN_Q_RATIO);
    en_add_scaled(&alu, e, e, across, 3, q, EN_Q_RATIO);
    en_cross(&alu, across, normal, e, EN_Q_RATIO);
    en_add_scaled(&alu, s, e, across, 3, en_mul(&alu, q, w, EN_Q_FACTOR), EN_Q_FACTOR);
    en_unit(&alu, s, s, 3);
    en_cross(&alu, t, s, pole, EN_Q_RATIO);
    en_unit(&alu, t, t, 3);
    en_cross(&alu, b, s, normal, EN_Q_RATIO);
    en_scaled(&alu, b, b, 3, en_div(&alu, radius, w, EN_Q_FACTOR), EN_Q_RATIO);
    en_cross(&alu, across, s, t, EN_Q_RATIO);
    out[0] = en_dot(&alu, b, t, 3, EN_Q_RATIO);
    out[1] = en_dot(&alu, b, across, 3, EN_Q_RATIO);
    return angle;
}
