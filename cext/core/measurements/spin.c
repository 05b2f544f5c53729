#include "measurements/spin.h"

#include "arithmetic/elementary.h"

void en_spin_init(en_spin *spin, const en_antennas_message *antennas)
{
    en_keep(&spin->antennas, antennas, sizeof *antennas);
    spin->has_attitude = false;
    spin->twist = 0;
}

void en_spin_take_attitude(en_spin *spin, const en_attitude_message *attitude)
{
    en_keep(&spin->attitude, attitude, sizeof *attitude);
    spin->has_attitude = true;
}

bool en_spin_knows_attitude(const en_spin *spin, en_nanos time)
{
    return spin->has_attitude && en_abs(time - spin->attitude.time) <= EN_ATTITUDE_AGE_MAX;
}

static void leg(en_alu *alu, en_leg *out, en_spin *spin, en_word antenna, en_nanos time,
                const en_ratio theirs[6])
{
    const en_attitude_message *attitude = &spin->attitude;
    const en_beats elapsed = en_to_beats(alu, time - attitude->time);
    const en_turns angle =
        en_mul_add(alu, attitude->spin, attitude->spin_rate, elapsed, EN_Q_BEATS);
    const en_ratio *ours = &spin->antennas.dipoles[6 * antenna];
    en_ratio turn[2], y_and_x[6];
    en_metres centre[3];
    en_cos_sin(alu, turn, angle);
    en_turn_about_z(alu, &y_and_x[3], turn, theirs);
    en_turn_about_z(alu, y_and_x, turn, &theirs[3]);
    /* Both antennas are right-handed, so the coupling is (x - iy)·(x' - iy'). */
    const en_ratio real = en_sub(alu, en_dot(alu, ours, &y_and_x[3], 3, EN_Q_RATIO),
                                 en_dot(alu, &ours[3], y_and_x, 3, EN_Q_RATIO));
    const en_ratio imaginary = -en_dot(alu, ours, y_and_x, 6, EN_Q_RATIO);
    const bool faces_aft = en_mul_pair(alu, ours[0], ours[4], -ours[1], ours[3], EN_Q_RATIO) < 0;
    const en_turns whole = faces_aft ? -angle : angle;
    const en_turns change =
        en_wrap(en_sub(alu, en_sub(alu, en_arctangent(imaginary, real), whole), spin->twist));
    spin->twist = en_add(alu, spin->twist, change);
    turn[1] = -turn[1];
    en_turn_about_z(alu, centre, turn, &spin->antennas.centres[3 * antenna]);
    en_back_from(alu, out->lever, attitude->axes, centre);
    out->wind_up = en_add(alu, whole, spin->twist);
}

void en_patches_in_use(en_word out[2], en_word antenna, en_word previous, en_nanos since_switch,
                       en_nanos trip)
{
    out[0] = since_switch < trip ? previous : antenna;
    out[1] = since_switch < 0 ? previous : antenna;
}

void en_spin_legs(en_alu *alu, en_leg out[2], en_spin *spin, en_nanos time,
                  const en_word patches[2], const en_line_of_sight *los, const en_ratio pole[3])
{
    /* The orbiter's antenna looks back at us, with its y dipole toward Mars's pole. */
    en_ratio x[3], y[3], theirs[6];
    en_cross(alu, x, los->direction, pole, EN_Q_RATIO);
    en_unit(alu, x, x, 3);
    en_cross(alu, y, x, los->direction, EN_Q_RATIO);
    en_onto(alu, theirs, spin->attitude.axes, x);
    en_onto(alu, &theirs[3], spin->attitude.axes, y);
    leg(alu, &out[0], spin, patches[0], time - los->trip, theirs);
    /* One-way, the lever arm counts whole and the wind-up once. */
    if (los->trip == 0)
        out[0].wind_up = 0;
    leg(alu, &out[1], spin, patches[1], time, theirs);
}
