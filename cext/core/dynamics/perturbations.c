#include "dynamics/perturbations.h"

#include "arithmetic/elementary.h"

void en_sun_acceleration(en_alu *alu, en_metres out[3], const en_forces_message *forces,
                         en_nanos time, const en_metres position[3])
{
    en_ratio sun[3];
    en_factor small[3]; /* r/d, which is about 5e-4 at the start of an approach */
    en_metres tide[3];
    const en_beats elapsed = en_to_beats(alu, time - forces->time);
    en_add_scaled(alu, sun, forces->sun, forces->sun_rate, 3, elapsed, EN_Q_BEATS);
    const en_word per_metre = en_div(alu, forces->sun_parallax, EN_MARS_RADIUS, EN_Q_FACTOR);
    en_scaled(alu, small, position, 3, per_metre, EN_Q_RATIO);
    en_scaled(alu, tide, position, 3, forces->sun_tide, EN_Q_RATIO);
    const en_metres along = en_dot(alu, tide, sun, 3, EN_Q_RATIO);
    const en_factor small_along = en_dot(alu, small, sun, 3, EN_Q_RATIO);
    const en_metres second = en_sub(alu, en_mul(alu, along, 5 * small_along, EN_Q_FACTOR),
                                    en_dot(alu, tide, small, 3, EN_Q_FACTOR));
    const en_metres sunward =
        en_sub(alu, en_mul_pair(alu, along, 6, second, 3, 1), forces->pressure);
    en_add_scaled(alu, tide, tide, tide, 3, 3 * small_along, EN_Q_FACTOR);
    en_scaled(alu, out, sun, 3, sunward, EN_Q_RATIO);
    en_difference(alu, out, out, tide, 3);
}

void en_drag_acceleration(en_alu *alu, en_metres out[3], const en_environment *environment,
                          en_factor ballistic, en_metres radius, const en_metres state[6])
{
    if (radius > EN_AIRLESS_RADIUS || ballistic == 0) {
        en_clear(out, 3);
        return;
    }
    const en_parameters_message *parameters = &environment->parameters;
    en_metres around[3], airspeed[3];
    en_cross(alu, around, &environment->forces.equator[6], state, EN_Q_RATIO);
    en_add_scaled(alu, airspeed, &state[3], around, 3, -EN_MARS_RADIANS, EN_Q_RATIO);
    const en_factor depth = en_div(alu, parameters->density_radius - en_max(radius, EN_MARS_RADIUS),
                                   parameters->scale_height, EN_Q_FACTOR);
    const en_ratio per_metre = en_mul(alu, parameters->density, ballistic, EN_Q_FACTOR + 1);
    const en_factor per_beat =
        en_mul(alu, per_metre, en_norm(alu, airspeed, 3), EN_Q_RATIO + EN_Q_METRES - EN_Q_FACTOR);
    const en_factor rate = en_mul(alu, per_beat, en_exponential(alu, depth), EN_Q_FACTOR);
    en_scaled(alu, out, airspeed, 3, -rate, EN_Q_FACTOR);
}
