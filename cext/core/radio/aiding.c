#include "radio/aiding.h"

#include "dynamics/propagation.h"

en_cycles en_dumps_in(en_alu *alu, const en_receiver_message *settings, en_nanos duration)
{
    return en_div(alu, duration, settings->block, EN_Q_CYCLES + EN_BLOCK_BITS);
}

en_factor en_dump_period(en_alu *alu, const en_receiver_message *settings)
{
    return en_div(alu, settings->block, (en_nanos)EN_SECOND << EN_BLOCK_BITS, EN_Q_FACTOR);
}

/* Keeps the first and last sights, and every range. */
static void take_sights(en_alu *alu, en_aid *aid, en_metres ranges[EN_NODES],
                        const en_navigator *navigator)
{
    const en_problem *problem = &navigator->problem;
    const en_metres *states = navigator->live.filter.reference;
    const en_ephemeris *table = &en_problem_relay(problem, aid->relay)->ephemeris;
    en_metres both[2 * EN_CRAFT_STATES];
    en_both_ends(both, states, aid->relay);
    for (int k = 0; k < EN_NODES; k++) {
        const en_nanos time = aid->time + k * EN_NODE_SPACING;
        if (k) {
            const en_nanos span[2] = {time - EN_NODE_SPACING, time};
            en_step step;
            en_vehicle_step(alu, &step, &problem->environment, both, span, false);
            en_copy(both, step.state, EN_CRAFT_STATES);
        }
        en_drifted_back(alu, &both[EN_CRAFT_STATES], &states[aid->relay * EN_CRAFT_STATES],
                        -k * EN_NODE_SPACING);
        en_line_of_sight_at(alu, &aid->ends[k > 0], table, time, both, 0,
                            (int)problem->prior.one_way);
        ranges[k] = aid->ends[k > 0].distance;
    }
}

/* Newton's forward differences, as derivatives of the phase at the first node. */
static void cubic(en_alu *alu, en_ramp *out, en_metres ranges[EN_NODES], en_factor per_node,
                  en_ratio cycle)
{
    for (int order = 1; order < EN_NODES; order++)
        for (int k = EN_NODES - 1; k >= order; k--)
            ranges[k] = en_sub(alu, ranges[k], ranges[k - 1]);
    const en_metres slope =
        en_add(alu, en_sub(alu, ranges[1], ranges[2] >> 1), en_div(alu, ranges[3], 3, 0));
    en_word terms[3] = {slope, en_sub(alu, ranges[2], ranges[3]), ranges[3]};
    for (int order = 0; order < 3; order++) {
        terms[order] =
            -en_div(alu, en_mul(alu, terms[order], per_node, EN_Q_METRES), cycle, EN_Q_RATIO);
        for (int k = 0; k < order; k++)
            terms[order] = en_mul(alu, terms[order], per_node, EN_Q_FACTOR);
    }
    en_ramp_init(out, 0, terms[0], terms[1]);
    out->jerk = terms[2];
}

/* Twice the norm of all that could be in the range rate, which is at least 3.4σ if round. */
static en_factor frequency_uncertainty(en_alu *alu, const en_navigator *navigator,
                                       en_metres distance, en_factor period)
{
    en_sigma position[6], velocity[15];
    en_covariance_vehicle_factor(position, velocity, &navigator->live.filter.covariance);
    const en_word turning = en_div(alu, EN_AID_TRANSVERSE_SPEED, distance, EN_Q_METRES);
    const en_sigma per_beat = en_mul_add(alu, en_norm(alu, velocity, 15), en_norm(alu, position, 6),
                                         turning, EN_Q_METRES);
    const en_factor metres =
        en_mul(alu, per_beat, en_div(alu, 2 * period, EN_SECONDS_PER_BEAT, 0), EN_Q_SIGMA);
    return en_div(alu, metres, navigator->radio.cycle, EN_Q_RATIO);
}

void en_aid_init(en_aid *aid, const en_navigator *navigator, const en_receiver_message *settings)
{
    en_alu alu = {false};
    en_metres ranges[EN_NODES];
    aid->time = navigator->live.filter.time;
    aid->relay = navigator->relay;
    take_sights(&alu, aid, ranges, navigator);
    const en_factor per_node =
        en_div(&alu, settings->block, EN_NODE_SPACING << EN_BLOCK_BITS, EN_Q_FACTOR);
    cubic(&alu, &aid->carrier, ranges, per_node, navigator->radio.cycle);
    aid->uncertainty = frequency_uncertainty(&alu, navigator, aid->ends[0].distance,
                                             en_dump_period(&alu, settings));
    aid->trusted = !en_navigator_doubts(navigator, &navigator->live);
}

void en_aid_carrier_at(en_alu *alu, en_ramp *out, const en_aid *aid,
                       const en_receiver_message *settings, en_nanos time)
{
    en_ramp_moved(alu, out, &aid->carrier, en_dumps_in(alu, settings, time - aid->time));
}

void en_aid_sight_at(en_alu *alu, en_line_of_sight *out, const en_aid *aid, en_nanos time)
{
    const en_line_of_sight *first = &aid->ends[0], *last = &aid->ends[1];
    const en_factor part =
        en_div(alu, time - aid->time, (EN_NODES - 1) * EN_NODE_SPACING, EN_Q_FACTOR);
    en_difference(alu, out->direction, last->direction, first->direction, 3);
    en_add_scaled(alu, out->direction, first->direction, out->direction, 3, part, EN_Q_FACTOR);
    out->delay = first->delay;
    out->trip = en_mul_add(alu, first->trip, last->trip - first->trip, part, EN_Q_FACTOR);
    out->distance = first->distance;
}
