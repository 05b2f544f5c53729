#include "kalman/convergence.h"

en_sigma en_bend(en_alu *alu, en_sigma error, en_metres radius)
{
    return en_mul(alu, error, en_div(alu, error, radius, EN_Q_METRES), EN_Q_SIGMA + 1);
}

en_sigma en_floor_target(en_alu *alu, en_sigma sigma, en_metres radius)
{
    if (sigma >> EN_SIGMA_BITS <= radius >> EN_LINEARITY_BITS)
        return 0;
    return en_max(en_bend(alu, sigma, radius) >> EN_LINEARITY_BITS, EN_NOISE_FLOOR_MIN);
}

en_sigma en_next_floor(en_sigma floor, en_sigma target, en_sigma moved, bool fits)
{
    if (fits) {
        floor = en_max(floor >> EN_FLOOR_STEP_BITS, en_min(floor, moved >> EN_FLOOR_STEP_BITS));
        floor = floor < EN_SLIP_FLOOR && moved < EN_SLIP_FLOOR ? 0 : floor;
    } else {
        floor = en_max(floor, EN_NOISE_FLOOR_MIN) << EN_FLOOR_STEP_BITS;
    }
    floor = en_max(floor, target);
    return floor < EN_NOISE_FLOOR_MIN ? 0 : en_min(floor, EN_NOISE_FLOOR_MAX);
}

bool en_is_sure(en_alu *alu, const en_prior_message *prior, en_sigma sigma)
{
    const en_sigma drift =
        en_shift_up(alu, en_norm(alu, prior->velocity_root, 15), EN_APPROACH_SPAN_BITS);
    return sigma < EN_CONVERGED_SIGMA ||
           en_add(alu, en_norm(alu, prior->position_root, 6), drift) < EN_NEAR_PRIOR;
}

en_factor en_next_inflation(en_alu *alu, en_factor gate, en_factor inflation,
                            const en_sigma sigmas[EN_CRAFT_STATES], en_sigma determined)
{
    const en_sigma expected = en_sqrt(alu, en_max(determined, EN_SIGMA_ONE), EN_Q_SIGMA);
    const en_factor ratio =
        en_mul(alu, en_div(alu, en_norm(alu, sigmas, EN_CRAFT_STATES), expected, EN_Q_FACTOR),
               inflation, EN_Q_FACTOR);
    const en_factor excess = ratio > gate ? en_min(ratio, EN_INFLATION_MAX) - EN_INFLATION_FROM : 0;
    return en_min(EN_FACTOR_ONE + excess + (excess >> 1), EN_INFLATION_MAX);
}

int en_outlier(const en_factor inflation[EN_RELAY_CAPACITY], const en_sigma *determined, int relays)
{
    int worst = 0;
    for (int k = 1; k < EN_RELAY_CAPACITY; k++)
        if (inflation[k] > inflation[worst])
            worst = k;
    const en_factor most = inflation[worst];
    for (int k = 0; most > EN_OUTLYING_INFLATION && k < relays; k++)
        if (determined[k] >= EN_WITNESS_DETERMINED && inflation[k] < most >> EN_OUTLYING_BITS)
            return 2 << worst;
    return 0;
}
