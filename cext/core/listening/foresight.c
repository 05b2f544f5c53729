#include "listening/foresight.h"

#include "arithmetic/elementary.h"
#include "kalman/prediction.h"
#include "measurements/ionosphere.h"
#include "measurements/weighting.h"

en_sigma en_expected_count(en_carrier_phase *out, const en_navigator *navigator, en_filter *filter,
                           int relay, en_level least_cn0)
{
    en_alu alu = {false};
    const en_problem *problem = &navigator->problem;
    const en_radio_message *radio = &navigator->radio;
    en_line_of_sight los;
    en_ray ray;
    en_observation observation;
    if (en_problem_uncovered(problem, filter->time) >> relay & 1)
        return 0;
    en_filter_line_of_sight(filter, &los, problem, relay);
    const en_level spreading = (en_decibels(en_max(los.distance, 1)) - EN_REFERENCE_RANGE) >>
                               (EN_Q_FACTOR - EN_Q_LEVEL - 1);
    const en_level cn0 = en_problem_relay(problem, relay)->orbit.cn0 - spreading;
    en_ray_init(&alu, &ray, &los);
    if (cn0 < least_cn0 || ray.radius < EN_CLEAR_RADIUS)
        return 0;
    observation.time = filter->time;
    observation.distance = 0;
    observation.sigma = en_count_sigma(&alu, radio, cn0, en_max(radio->orbiter_tsys, 1));
    en_clear(observation.lever, 3);
    observation.relay = relay;
    en_carrier_phase_init(&alu, out, problem, filter->reference, &los, &observation);
    return out->masked ? 0 : observation.sigma;
}

void en_foresight_init(en_foresight *foresight)
{
    const en_problem *problem = &foresight->navigator->problem;
    en_solution *ahead = foresight->ahead;
    en_predict_message request;
    en_navigator_copy_live(foresight->navigator, ahead);
    request.time =
        ahead->filter.time + foresight->order->hail + EN_FORESIGHT_STEPS * foresight->step;
    request.radius = 0;
    en_predict(ahead, problem, &request, true);
    request.radius = foresight->order->radius;
    en_predict(ahead, problem, &request, false);
    en_keep(&foresight->onward, ahead->filter.covariance.batches, sizeof foresight->onward);
}

int en_foresight_entry_sigma(const en_foresight *foresight, en_sigma *out, int relay)
{
    const en_navigator *navigator = foresight->navigator;
    en_solution *ahead = foresight->ahead;
    en_filter *filter = &ahead->filter;
    en_covariance *covariance = &filter->covariance;
    en_navigator_copy_live(navigator, ahead);
    filter->excluded = EN_ALL_RELAYS & ~(1 << relay);
    const bool recent = filter->time - ahead->detector.last <= EN_TRACKING_GAP && !ahead->broken;
    bool in_arc = recent && relay == navigator->relay && relay == ahead->tally.relay;
    en_nanos time = filter->time + foresight->order->hail;
    const int rows = en_covariance_rows(covariance);
    int counts = 0;
    for (int k = 0; k <= EN_FORESIGHT_STEPS; k++, time += foresight->step) {
        en_carrier_phase phase;
        while (filter->time < time)
            en_filter_step_toward(filter, &navigator->problem, time);
        en_covariance_apply_batch(&filter->alu, covariance, EN_VEHICLE_BODY, rows);
        en_covariance_apply_batch(&filter->alu, covariance, relay, rows);
        const en_sigma sigma =
            en_expected_count(&phase, navigator, filter, relay, foresight->order->least_cn0) >>
            EN_FORESIGHT_AVERAGING_BITS;
        if (sigma) {
            if (in_arc)
                en_filter_measurement_update(filter, phase.jacobian, 0, sigma);
            else
                en_filter_reset_ambiguity(filter, phase.jacobian, 0, sigma);
            counts |= 1 << k;
        }
        in_arc = sigma;
    }
    en_sigma position[6], velocity[15];
    en_keep(covariance->batches, &foresight->onward, sizeof foresight->onward);
    en_covariance_vehicle_factor(position, velocity, covariance);
    *out = en_norm(&filter->alu, position, 6);
    return counts;
}
