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

void en_both_ends(en_metres out[2 * EN_CRAFT_STATES], const en_metres *states, int relay)
{
    en_copy(out, states, EN_CRAFT_STATES);
    en_copy(&out[EN_CRAFT_STATES], &states[relay * EN_CRAFT_STATES], EN_CRAFT_STATES);
}

/* From where the vehicle was this long ago to a place. Returns the light time. */
static en_nanos leg_to(en_alu *alu, en_metres up[3], const en_metres place[3],
                       const en_metres vehicle[6], en_nanos ago)
{
    en_drifted_back(alu, up, vehicle, ago);
    en_difference(alu, up, place, up, 3);
    return delay_over(alu, en_norm(alu, up, 3));
}

/* From where the vehicle turned the signal to where the relay counts it. Returns the light time. */
static en_nanos return_leg(en_alu *alu, en_metres up[3], const en_ephemeris *ephemeris,
                           en_nanos time, const en_metres *states, en_nanos early)
{
    en_metres counter[3];
    en_nanos delay = 0;
    en_ephemeris_position(alu, counter, ephemeris, time - early);
    en_drifted_back(alu, up, &states[EN_CRAFT_STATES], early);
    en_sum(alu, counter, counter, up, 3);
    for (int round = 0; round < EN_LIGHT_ROUNDS; round++)
        delay = leg_to(alu, up, counter, states, early + delay);
    return delay;
}

void en_line_of_sight_at(en_alu *alu, en_line_of_sight *out, const en_ephemeris *ephemeris,
                         en_nanos time, const en_metres states[2 * EN_CRAFT_STATES], en_nanos early,
                         int link)
{
    const en_metres *correction = &states[EN_CRAFT_STATES];
    en_metres vehicle[6], places[EN_LIGHT_ROUNDS][3], up[3], down[3], other[3];
    en_nanos last_delay = 0;
    if (link == EN_LINK_PROXIMITY)
        early += return_leg(alu, up, ephemeris, time, states, early);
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
    if (!(link & EN_LINK_ONE_WAY)) {
        /* The vehicle's fall goes into the uplink. In Proximity-1 each leg has a quarter of it. */
        en_ratio outward[3];
        const en_word legs =
            en_div(alu, out->distance, en_unit(alu, outward, vehicle, 3), EN_Q_METRES);
        const en_metres fall =
            en_mul(alu, en_mul(alu, EN_SCHWARZSCHILD_RADIUS, legs, EN_Q_METRES), legs, EN_Q_METRES);
        if (link == EN_LINK_PROXIMITY) {
            en_add_scaled(alu, up, up, outward, 3, fall >> 1, EN_Q_RATIO);
            out->trip = EN_TURNED_AT_ONCE;
        } else {
            en_add_scaled(alu, other, out->relay, outward, 3, fall, EN_Q_RATIO);
            out->trip = 2 * out->delay;
            const en_nanos trip = out->delay + leg_to(alu, up, other, vehicle, out->trip);
            en_drifted_back(alu, up, vehicle, trip);
            en_difference(alu, up, other, up, 3);
        }
        out->distance = en_add(alu, en_norm(alu, up, 3), out->distance) >> 1;
        en_sum(alu, down, up, down, 3);
    }
    en_unit(alu, out->direction, down, 3);
    en_difference(alu, other, &out->relay[3], &vehicle[3], 3);
    out->range_rate = en_dot(alu, other, out->direction, 3, EN_Q_RATIO);
}
