#include "kalman/normal_points.h"

/* Whether the count moved the estimate so little that the next residual is comparable.
 * With α the state's share of the innovation's variance, the rate moves by about α²/2 of it. */
static bool is_steady(en_alu *alu, const en_outcome *outcome)
{
    const en_factor share = en_div(alu, outcome->predicted, outcome->sigma, EN_Q_FACTOR);
    const en_factor alpha = en_mul(alu, share, share, EN_Q_FACTOR);
    const en_sigma moved = en_mul(alu, en_mul(alu, en_abs(outcome->innovation), alpha, EN_Q_FACTOR),
                                  alpha, EN_Q_FACTOR);
    return outcome->verdict == EN_ACCEPTED && alpha <= EN_FACTOR_ONE / 2 && moved <= outcome->noise;
}

static bool merge(en_alu *alu, en_count_log *log, en_sigma bend)
{
    en_observation three[EN_NORMAL_POINT_COUNTS], *middle = &three[1];
    en_sigma sigmas[EN_NORMAL_POINT_COUNTS];
    if (log->size < EN_NORMAL_POINT_COUNTS || log->stride > 1)
        return false;
    for (int k = 0; k < EN_NORMAL_POINT_COUNTS; k++) {
        if (!en_count_log_read(log, log->size - EN_NORMAL_POINT_COUNTS + k, &three[k]) ||
            (k && three[k].starts_arc))
            return false;
        sigmas[k] = three[k].sigma;
    }
    const en_nanos span = three[2].time - three[0].time;
    const en_nanos uneven = en_abs(three[2].time - middle->time - (middle->time - three[0].time));
    if (span > EN_NORMAL_POINT_SPAN || uneven > span >> EN_NORMAL_POINT_UNEVEN_BITS)
        return false;
    middle->distance =
        en_add(alu, middle->distance, en_mul(alu, bend, EN_ONE_THIRD, EN_Q_RATIO) >> EN_SIGMA_BITS);
    middle->sigma =
        en_mul(alu, en_norm(alu, sigmas, EN_NORMAL_POINT_COUNTS), EN_ONE_THIRD, EN_Q_RATIO);
    middle->starts_arc = three[0].starts_arc;
    middle->counts = EN_NORMAL_POINT_COUNTS;
    log->size -= EN_NORMAL_POINT_COUNTS;
    en_count_log_append(log, middle);
    return true;
}

int en_compress(en_count_log *log, int run, const en_outcome *outcome)
{
    en_alu alu = {false};
    const bool usable = outcome->verdict == EN_ACCEPTED || outcome->verdict == EN_ARC_STARTED;
    run = is_steady(&alu, outcome) ? run + 1 : usable;
    if (run < EN_NORMAL_POINT_COUNTS)
        return run;
    const bool smooth = en_abs(outcome->bend) <= EN_NORMAL_POINT_SIGMAS * outcome->noise;
    return smooth && merge(&alu, log, outcome->bend) ? 0 : 1;
}
