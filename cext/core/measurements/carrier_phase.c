#include "measurements/carrier_phase.h"

#include "arithmetic/elementary.h"

void en_phase_jacobian(en_alu *alu, en_factor out[EN_STATES], const en_line_of_sight *sight)
{
    en_factor *relay = &out[EN_STATE_RELAY];
    en_clear(out, EN_STATES);
    for (int i = 0; i < 3; i++)
        relay[i] = en_shift_down(sight->direction[i], EN_Q_RATIO - EN_Q_FACTOR);
    en_scaled(alu, &relay[3], relay, 3, -en_to_beats(alu, sight->delay), EN_Q_BEATS);
    for (int i = 0; i < EN_CRAFT_STATES; i++)
        out[EN_STATE_VEHICLE + i] = -relay[i];
    out[EN_STATE_AMBIGUITY] = EN_FACTOR_ONE;
}

en_metres en_phase_residual(en_alu *alu, const en_line_of_sight *sight,
                            const en_observation *observation)
{
    const en_metres lever = en_dot(alu, observation->lever, sight->direction, 3, EN_Q_RATIO);
    return en_sub(alu, observation->distance, en_sub(alu, sight->distance, lever));
}
