#include "dynamics/gravity_weights.h"

/* The real part of (re + i im) I(n, m), for m from -1. */
static void add_term(en_ratio *weights, int n, int m, en_ratio re, en_ratio im)
{
    const int order = m < 0 ? -m : m;
    weights[n * n + (m ? 2 * order - 1 : 0)] += m < 0 ? -re : re;
    if (m)
        weights[n * n + 2 * order] -= im;
}

static void potential(en_alu *alu, en_ratio weights[EN_GRADIENT_TERMS],
                      const en_parameters_message *parameters)
{
    en_clear(weights, EN_GRADIENT_TERMS);
    weights[0] = EN_RATIO_ONE;
    for (int n = 2, k = 0; n <= EN_FIELD_DEGREE; n++)
        for (int m = 0; m <= n; m++, k++)
            add_term(weights, n, m,
                     en_mul(alu, parameters->gravity_cosines[k], EN_HARMONIC_SCALES[k], EN_Q_RATIO),
                     -en_mul(alu, parameters->gravity_sines[k], EN_HARMONIC_SCALES[k], EN_Q_RATIO));
}

static void derivative(en_ratio out[EN_GRADIENT_TERMS], const en_ratio *weights, int axis)
{
    en_clear(out, EN_GRADIENT_TERMS);
    for (int n = 0; n < EN_GRADIENT_DEGREE; n++)
        for (int m = 0; m <= n; m++) {
            const en_ratio re = weights[n * n + (m ? 2 * m - 1 : 0)],
                           im = m ? -weights[n * n + 2 * m] : 0;
            const en_ratio a = re >> 1, b = im >> 1;
            if (axis == 0) {
                add_term(out, n + 1, m + 1, -a, -b);
                add_term(out, n + 1, m - 1, a, b);
            } else if (axis == 1) {
                add_term(out, n + 1, m + 1, -b, a);
                add_term(out, n + 1, m - 1, -b, a);
            } else {
                add_term(out, n + 1, m, -re, -im);
            }
        }
}

void en_gravity_weights_init(en_gravity_weights *field, const en_parameters_message *parameters)
{
    en_alu alu = {false};
    en_ratio whole[EN_GRADIENT_TERMS], first[EN_GRADIENT_TERMS];
    const en_metres surface = en_mul(&alu, parameters->gm, EN_ACCELERATION_PER_GM, EN_GM_BITS);
    const en_ratio tidal = en_mul(&alu, parameters->gm, EN_GRADIENT_PER_GM, EN_GM_BITS);
    potential(&alu, whole, parameters);
    for (int i = 0, k = 0; i < 3; i++) {
        derivative(first, whole, i);
        en_scaled(&alu, field->acceleration[i], first, EN_ACCELERATION_TERMS, surface, EN_Q_RATIO);
        for (int j = i; i < 2 && j < 3; j++, k++) {
            derivative(field->gradient[k], first, j);
            en_scaled(&alu, field->gradient[k], field->gradient[k], EN_GRADIENT_TERMS, tidal,
                      EN_Q_RATIO);
        }
    }
}
