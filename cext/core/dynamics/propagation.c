#include "dynamics/propagation.h"

#include "arithmetic/elementary.h"
#include "dynamics/perturbations.h"

bool en_step_is_underground(const en_step *step)
{
    return step->middle.radius < EN_MARS_RADIUS;
}

static void drift(en_alu *alu, en_word state[6], en_beats half)
{
    en_add_scaled(alu, state, state, &state[3], 3, half, EN_Q_BEATS);
}

static void kick(en_alu *alu, en_word state[6], const en_word acceleration[3], en_beats half)
{
    en_add_scaled(alu, &state[3], &state[3], acceleration, 3, half, EN_Q_BEATS - 1);
}

void en_step_apply_transition(en_alu *alu, const en_step *step, en_sigma error[6])
{
    en_sigma acceleration[3];
    drift(alu, error, step->half);
    en_onto(alu, acceleration, step->middle.gradient, error);
    kick(alu, error, acceleration, step->half);
    drift(alu, error, step->half);
}

/* The whole, and in parts the gravity and the drag. */
static void whole_acceleration(en_alu *alu, en_metres out[3], en_step *parts,
                               const en_environment *environment, en_nanos time,
                               const en_metres state[6], bool with_gradient)
{
    const en_forces_message *forces = &environment->forces;
    en_ratio axes[9];
    en_mars_axes(alu, axes, forces, time);
    en_gravity_at(alu, &parts->middle, &environment->gravity, axes, state, with_gradient);
    en_sun_acceleration(alu, out, forces, time, state);
    en_sum(alu, out, parts->middle.acceleration, out, 3);
    en_drag_acceleration(alu, parts->drag, environment, forces->drag, parts->middle.radius, state);
    en_sum(alu, out, out, parts->drag, 3);
}

/* The state after a span, with mean acceleration accel_r for position and accel_v for velocity. */
static void moved(en_alu *alu, en_metres out[6], const en_metres state[6],
                  const en_metres accel_r[3], const en_metres accel_v[3], en_beats span)
{
    en_metres mean_velocity[3];
    en_add_scaled(alu, mean_velocity, &state[3], accel_r, 3, span, EN_Q_BEATS + 1);
    en_add_scaled(alu, out, state, mean_velocity, 3, span, EN_Q_BEATS);
    en_add_scaled(alu, &out[3], &state[3], accel_v, 3, span, EN_Q_BEATS);
}

void en_vehicle_step(en_alu *alu, en_step *out, const en_environment *environment,
                     const en_metres state[6], const en_nanos span[2], bool with_gradient)
{
    const en_nanos start = span[0], end = span[1];
    const en_beats whole = en_to_beats(alu, end - start);
    en_metres first[3], second[3], third[3], trial[6], lead[3], lag[3], accel_r[3], accel_v[3];
    en_step unused;
    out->half = whole >> 1;
    whole_acceleration(alu, first, &unused, environment, start, state, false);
    moved(alu, trial, state, first, first, out->half);
    whole_acceleration(alu, second, out, environment, start + ((end - start) >> 1), trial,
                       with_gradient);
    moved(alu, trial, state, second, second, whole);
    whole_acceleration(alu, third, &unused, environment, end, trial, false);
    en_difference(alu, lead, first, second, 3);
    en_difference(alu, lag, third, second, 3);
    en_add_scaled(alu, accel_r, second, lead, 3, EN_ONE_THIRD, EN_Q_RATIO);
    en_sum(alu, accel_v, lead, lag, 3);
    en_add_scaled(alu, accel_v, second, accel_v, 3, EN_ONE_THIRD, EN_Q_RATIO + 1);
    moved(alu, out->state, state, accel_r, accel_v, whole);
    out->astray = 0;
}

/* The ephemeris's position, its travel in the next 1/128 beat, and its acceleration. */
static void motion(en_alu *alu, en_metres out[3][3], const en_ephemeris *ephemeris, en_nanos time)
{
    for (int k = 0; k < 3; k++)
        en_ephemeris_position(alu, out[k], ephemeris,
                              time + (k == 2 ? -1 : k) * EN_RELAY_DIFF_SPAN);
    en_difference(alu, out[1], out[1], out[0], 3);
    en_difference(alu, out[2], out[0], out[2], 3);
    en_difference(alu, out[2], out[1], out[2], 3);
    en_scaled(alu, out[2], out[2], 3, 1 << 2 * EN_RELAY_DIFF_BITS, 0);
}

void en_correction_step(en_alu *alu, en_step *out, const en_environment *environment,
                        const en_ephemeris *ephemeris, en_factor ballistic,
                        const en_metres state[6], const en_nanos span[2])
{
    const en_forces_message *forces = &environment->forces;
    const en_beats half = en_to_beats(alu, span[1] - span[0]) >> 1;
    const en_nanos time = span[0] + ((span[1] - span[0]) >> 1);
    en_ratio axes[9];
    en_metres now[3][3], ahead[3][3], halfway[3], place[6], acceleration[3];
    en_gravity bridged;
    motion(alu, now, ephemeris, time);
    en_add_scaled(alu, halfway, state, &state[3], 3, half, EN_Q_BEATS);
    en_scaled(alu, &place[3], now[1], 3, 1 << EN_RELAY_DIFF_BITS, 0);
    const en_metres covered = en_unit(alu, now[1], now[1], 3);
    const en_word spans =
        en_div(alu, en_dot(alu, halfway, now[1], 3, EN_Q_RATIO), en_max(covered, 1), EN_Q_METRES);
    en_nanos then = time + en_clamp(en_mul(alu, spans, EN_RELAY_DIFF_SPAN, EN_Q_METRES),
                                    -EN_RELAY_LEAD_MAX, EN_RELAY_LEAD_MAX);
    then = en_ephemeris_covers(ephemeris, then) ? then : time;
    motion(alu, ahead, ephemeris, then);
    en_sum(alu, place, now[0], halfway, 3);
    en_mars_axes(alu, axes, forces, time);
    en_gravity_at(alu, &out->middle, &environment->gravity, axes, place, true);
    en_mars_axes(alu, axes, forces, then);
    en_gravity_at(alu, &bridged, &environment->gravity, axes, ahead[0], false);
    en_difference(alu, acceleration, out->middle.acceleration, bridged.acceleration, 3);
    en_difference(alu, now[2], ahead[2], now[2], 3);
    en_sum(alu, acceleration, acceleration, now[2], 3);
    en_add_scaled(alu, &out->state[3], &state[3], acceleration, 3, half, EN_Q_BEATS - 1);
    en_add_scaled(alu, out->state, halfway, &out->state[3], 3, half, EN_Q_BEATS);
    en_drag_acceleration(alu, out->drag, environment, ballistic, out->middle.radius, place);
    en_difference(alu, place, place, ahead[0], 3);
    place[3] = en_norm(alu, halfway, 3) >> EN_NEW_GROUND_BITS;
    place[4] = EN_LEAST_CORRECTION;
    out->astray = en_norm(alu, place, 5);
    out->half = half;
}
