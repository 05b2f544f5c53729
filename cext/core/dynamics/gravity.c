#include "dynamics/gravity.h"

#include "arithmetic/elementary.h"

void en_mars_axes(en_alu *alu, en_ratio axes[9], const en_forces_message *forces, en_nanos time)
{
    const en_beats elapsed = en_to_beats(alu, time - forces->time);
    en_ratio turn[2];
    en_cos_sin(alu, turn, en_mul_add(alu, forces->meridian, EN_MARS_SPIN, elapsed, EN_Q_BEATS));
    for (int i = 0; i < 3; i++) {
        en_ratio column[3] = {forces->equator[i], forces->equator[i + 3], forces->equator[i + 6]};
        en_turn_about_z(alu, column, turn, column);
        for (int k = 0; k < 3; k++)
            axes[3 * k + i] = column[k];
    }
}

/* I(n, m) by its recursions. A radius ratio of at most 1 keeps each under 11!! = 10395. */
static void harmonics(en_alu *alu, en_factor *terms, const en_ratio direction[3],
                      en_ratio radius_ratio, int degree)
{
    const en_factor rho = en_shift_down(radius_ratio, EN_Q_RATIO - EN_Q_FACTOR);
    const en_factor rho_squared = en_mul(alu, rho, rho, EN_Q_FACTOR);
    en_factor place[3], odd[3]; /* odd is place times 2n - 1 */
    en_scaled(alu, place, direction, 3, rho, EN_Q_RATIO);
    en_copy(odd, place, 3);
    terms[0] = rho;
    for (int n = 1; n <= degree; n++) {
        const int above = (n - 1) * (n - 1), twice_above = (n - 2) * (n - 2);
        en_factor *row = &terms[n * n];
        for (int k = 0; k < 2 * n - 1; k++) {
            const int m = (k + 1) / 2;
            const en_factor older = m < n - 1 ? terms[twice_above + k] : 0;
            const en_factor weight = (m * m - above) * rho_squared;
            row[k] = en_mul_pair(alu, odd[2], terms[above + k], weight, older, EN_Q_FACTOR);
        }
        const en_factor re = n > 1 ? row[-2] : rho, im = n > 1 ? row[-1] : 0;
        row[2 * n - 1] = en_mul_pair(alu, odd[0], re, -odd[1], im, EN_Q_FACTOR);
        row[2 * n] = en_mul_pair(alu, odd[0], im, odd[1], re, EN_Q_FACTOR);
        for (int i = 0; i < 3; i++)
            odd[i] += 2 * place[i];
    }
}

static void gradient(en_alu *alu, en_ratio out[9], const en_gravity_weights *field,
                     const en_ratio axes[9], const en_factor *terms)
{
    enum { XX, XY, XZ, YY, YZ, PARTS };
    en_ratio g[PARTS], half_turned[3][3];
    for (int i = 0; i < PARTS; i++)
        g[i] = en_dot(alu, field->gradient[i], terms, EN_GRADIENT_TERMS, EN_Q_FACTOR);
    const en_ratio rows[3][3] = {
        {g[XX], g[XY], g[XZ]}, {g[XY], g[YY], g[YZ]}, {g[XZ], g[YZ], en_sub(alu, -g[XX], g[YY])}};
    for (int i = 0; i < 3; i++)
        en_back_from(alu, half_turned[i], axes, rows[i]);
    for (int i = 0; i < 3; i++) {
        const en_ratio column[3] = {half_turned[0][i], half_turned[1][i], half_turned[2][i]};
        en_back_from(alu, &out[3 * i], axes, column);
    }
}

void en_gravity_at(en_alu *alu, en_gravity *out, const en_gravity_weights *field,
                   const en_ratio axes[9], const en_metres position[3], bool with_gradient)
{
    en_metres on_mars[3], acceleration[3];
    en_ratio direction[3];
    en_factor terms[EN_GRADIENT_TERMS];
    en_onto(alu, on_mars, axes, position);
    out->radius = en_unit(alu, direction, on_mars, 3);
    out->radius_ratio =
        en_div(alu, EN_MARS_RADIUS, en_max(out->radius, EN_MARS_RADIUS), EN_Q_RATIO);
    harmonics(alu, terms, direction, out->radius_ratio,
              with_gradient ? EN_GRADIENT_DEGREE : EN_ACCELERATION_DEGREE);
    for (int i = 0; i < 3; i++)
        acceleration[i] =
            en_dot(alu, field->acceleration[i], terms, EN_ACCELERATION_TERMS, EN_Q_FACTOR);
    en_back_from(alu, out->acceleration, axes, acceleration);
    if (with_gradient)
        gradient(alu, out->gradient, field, axes, terms);
}
