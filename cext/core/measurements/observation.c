#include "measurements/observation.h"

#include "measurements/weighting.h"

en_metres en_raw_distance(en_alu *alu, const en_radio_message *radio, const en_count_message *count)
{
    const en_cycles phase = en_sub(alu, count->phase, en_count_bias(alu, radio, count->cn0));
    return -en_mul(alu, phase, radio->cycle, EN_Q_RATIO + EN_Q_CYCLES - EN_Q_METRES);
}

static en_metres coarse(en_metres distance)
{
    return distance & -EN_LOGGED_DISTANCE_UNIT;
}

void en_observe(en_alu *alu, en_observation *out, const en_radio_message *radio,
                const en_count_message *count, bool starts_arc)
{
    const en_sigma sigma = en_count_sigma(alu, radio, count->cn0, count->tsys);
    const en_word code = en_shift_down(sigma, EN_Q_SIGMA - EN_Q_LOGGED);
    out->time = count->time;
    out->distance = coarse(en_raw_distance(alu, radio, count));
    out->sigma = en_min(code, EN_LOGGED_SIGMA_MAX) << (EN_Q_SIGMA - EN_Q_LOGGED);
    en_clear(out->lever, 3);
    out->starts_arc = starts_arc;
    out->counts = 1;
    out->relay = EN_RELAY_BODY;
}

void en_despin(en_alu *alu, en_observation *observation, const en_radio_message *radio,
               const en_leg legs[2], const en_ratio direction[3])
{
    const en_leg *up = &legs[0], *down = &legs[1];
    en_metres lever[3];
    for (int i = 0; i < 3; i++) {
        lever[i] = en_add(alu, up->lever[i], down->lever[i]) >> 1;
        const en_word code = en_shift_down(lever[i], EN_Q_METRES - EN_Q_LEVER);
        observation->lever[i] = en_clamp(code, -EN_LEVER_MAX, EN_LEVER_MAX) * EN_LEVER_UNIT;
    }
    en_difference(alu, lever, lever, observation->lever, 3);
    const en_metres rest = en_dot(alu, lever, direction, 3, EN_Q_RATIO);
    /* The transponder multiplies the uplink's phase by the turnaround ratio. */
    const en_turns wind_up =
        en_mul_add(alu, down->wind_up, up->wind_up, radio->turnaround, EN_Q_RATIO);
    const en_metres change =
        en_mul_add(alu, rest, wind_up >> (EN_Q_TURNS - EN_Q_METRES), radio->cycle, EN_Q_RATIO);
    observation->distance = coarse(en_add(alu, observation->distance, change));
}
