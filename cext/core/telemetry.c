#include "telemetry.h"

#include "guidance/b_plane.h"

/* An estimate begins with the same fields as a prediction, so this serves both. */
static void report(en_downlink_message *message, const en_solution *solution, en_doubts doubts)
{
    _Static_assert(offsetof(en_estimate_message, rejected) ==
                       offsetof(en_prediction_message, rejected),
                   "the common fields must line up");
    en_prediction_message *out = &message->prediction;
    out->time = solution->filter.time;
    en_copy(out->position, solution->filter.reference, 3);
    en_copy(out->velocity, &solution->filter.reference[3], 3);
    en_covariance_vehicle_factor(out->position_root, out->velocity_root,
                                 &solution->filter.covariance);
    out->doubts = doubts;
    out->used = solution->used;
    out->rejected = solution->rejected;
}

void en_report_estimate(en_downlink_message *message, const en_navigator *navigator)
{
    const en_outcome *outcome = &navigator->outcome;
    const en_solution *live = &navigator->live;
    en_estimate_message *out = &message->estimate;
    report(message, live, en_navigator_doubts(navigator, live));
    const en_metres *relay = &live->filter.reference[navigator->relay * EN_CRAFT_STATES];
    en_copy(out->orbiter_position, relay, 3);
    en_copy(out->orbiter_velocity, &relay[3], 3);
    out->verdict = outcome->verdict;
    out->innovation = outcome->innovation;
    out->innovation_sigma = outcome->sigma;
    out->noise_scale = live->noise_scale;
    out->passes = navigator->refinement.passes;
}

void en_report_prediction(en_downlink_message *message, const en_navigator *navigator,
                          const en_solution *ahead, en_doubts doubts)
{
    en_prediction_message *out = &message->prediction;
    report(message, ahead, doubts);
    out->path_angle = en_b_plane(out->b_plane, ahead->filter.reference,
                                 &navigator->problem.environment.forces.equator[6]);
}

void en_report_findings(en_findings_message *out, const en_navigator *navigator, int relay)
{
    const en_events *events = &navigator->problem.events;
    const en_word *states = navigator->live.filter.reference;
    const en_state_layout *layout = en_filter_layout(&navigator->live.filter);
    int found = 0;
    for (int k = 0; k < EN_FOUND_CAPACITY; k++)
        out->starts[k] = out->ends[k] = out->bodies[k] = out->sigmas[k] = 0;
    for (int k = 0; k < events->size && found < EN_FOUND_CAPACITY; k++) {
        const en_impulse *event = &events->table[k];
        if (en_impulse_was_found(event)) {
            out->starts[found] = event->start;
            out->ends[found] = event->end;
            out->bodies[found] = event->body;
            out->sigmas[found++] = event->sigma;
        }
    }
    out->time = navigator->live.filter.time;
    out->impulses = found;
    out->masked = navigator->live.masked;
    out->inflation = navigator->refinement.inflation[relay - 1];
    out->prior_distance = navigator->refinement.prior_distance;
    en_copy(out->antenna, &states[layout->antenna + 3 * (relay - 1)], 3);
    out->clock_offset = states[layout->clock];
    out->clock_rate = states[layout->clock + 1];
}
