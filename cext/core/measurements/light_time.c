#include "measurements/light_time.h"

#include "arithmetic/elementary.h"

static en_nanos delay_over(en_alu *alu, en_metres distance)
{
    return en_mul(alu, distance, EN_NANOS_PER_METRE, 63);
}

void en_drifted_back(en_alu *alu, en_word out[3], const en_word state[6], en_nanos delay)
{
    en_add_scaled(alu, out, state, &state[3], 3, -en_to_beats(alu, delay), EN_Q_BEATS);
}

void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres vehicle[6], const en_metres correction[6],
                         bool one_way)
{
    en_metres orbiter[3], earlier[3], down[3], up[3], down_length = 0;
    en_ratio outward[3];
    en_nanos delay = 0;
    for (int round = 0; round < EN_LIGHT_ROUNDS; round++) {
        en_ephemeris_position(alu, orbiter, ephemeris, time - delay);
        en_drifted_back(alu, earlier, correction, delay);
        en_sum(alu, orbiter, orbiter, earlier, 3);
        en_difference(alu, down, orbiter, vehicle, 3);
        down_length = en_norm(alu, down, 3);
        delay = delay_over(alu, down_length);
    }
    out->delay = delay;
    out->trip = one_way ? 0 : 2 * delay;
    if (one_way) {
        out->distance = en_unit(alu, out->direction, down, 3);
        return;
    }

    const en_metres radius = en_unit(alu, outward, vehicle, 3);
    const en_word legs = en_div(alu, down_length, radius, EN_Q_METRES);
    const en_metres fall = en_mul(alu, en_mul(alu, EN_FALL, legs, EN_Q_METRES), legs, EN_Q_METRES);
    en_metres up_length = down_length;
    en_add_scaled(alu, orbiter, orbiter, outward, 3, fall, EN_Q_RATIO);
    for (int round = 1; round < EN_LIGHT_ROUNDS; round++) {
        en_drifted_back(alu, earlier, vehicle, delay + delay_over(alu, up_length));
        en_difference(alu, up, orbiter, earlier, 3);
        up_length = en_norm(alu, up, 3);
    }
    en_sum(alu, up, up, down, 3);
    en_unit(alu, out->direction, up, 3);
    out->distance = en_add(alu, up_length, down_length) >> 1;
}
