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

/* From where the vehicle sent the signal to where the relay took it. los is the downlink. */
static void uplink(en_alu *alu, en_metres up[3], const en_metres vehicle[6],
                   const en_line_of_sight *los)
{
    en_ratio outward[3];
    en_metres risen[3];
    const en_word legs = en_div(alu, los->distance, en_unit(alu, outward, vehicle, 3), EN_Q_METRES);
    const en_metres fall =
        en_mul(alu, en_mul(alu, EN_SCHWARZSCHILD_RADIUS, legs, EN_Q_METRES), legs, EN_Q_METRES);
    en_add_scaled(alu, risen, los->relay, outward, 3, fall, EN_Q_RATIO);
    en_drifted_back(alu, up, vehicle, 2 * los->delay);
    en_difference(alu, up, risen, up, 3);
    en_drifted_back(alu, up, vehicle, los->delay + delay_over(alu, en_norm(alu, up, 3)));
    en_difference(alu, up, risen, up, 3);
}

void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres states[EN_ORBIT_STATES], en_nanos early,
                         bool one_way)
{
    const en_metres *correction = &states[EN_STATE_RELAY];
    en_metres vehicle[6], places[EN_LIGHT_ROUNDS][3], down[3], other[3];
    en_nanos last_delay = 0;
    en_drifted_back(alu, vehicle, states, early);
    en_copy(&vehicle[3], &states[3], 3);
    out->delay = out->trip = 0;
    for (int round = 0; round < EN_LIGHT_ROUNDS; round++) {
        last_delay = out->delay;
        en_ephemeris_position(alu, places[round], ephemeris, time - early - last_delay);
        en_drifted_back(alu, other, correction, early + last_delay);
        en_sum(alu, out->relay, places[round], other, 3);
        en_difference(alu, down, out->relay, vehicle, 3);
        out->distance = en_norm(alu, down, 3);
        out->delay = delay_over(alu, out->distance);
    }
    /* The chord over one light time gives the velocity well enough for a partial derivative. */
    const en_word per_beat =
        en_div(alu, EN_BEAT, en_max(last_delay, EN_CHORD_TIME_MIN), EN_Q_METRES);
    en_difference(alu, other, places[0], places[EN_LIGHT_ROUNDS - 1], 3);
    en_add_scaled(alu, &out->relay[3], &correction[3], other, 3, per_beat, EN_Q_METRES);
    if (!one_way) {
        uplink(alu, other, vehicle, out);
        out->distance = en_add(alu, en_norm(alu, other, 3), out->distance) >> 1;
        out->trip = 2 * out->delay;
        en_sum(alu, down, other, down, 3);
    }
    en_unit(alu, out->direction, down, 3);
    en_difference(alu, other, &out->relay[3], &vehicle[3], 3);
    out->range_rate = en_dot(alu, other, out->direction, 3, EN_Q_RATIO);
}
