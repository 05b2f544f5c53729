#include "kalman/impulse_detector.h"

void en_detector_init(en_impulse_detector *detector, en_nanos time)
{
    detector->last = time;
    en_detector_start_arc(detector, time);
}

void en_detector_start_arc(en_impulse_detector *detector, en_nanos time)
{
    detector->sum = 0;
    detector->gap_start = detector->last;
    detector->onset = detector->last = detector->arc_start = time;
}

void en_detector_take(en_impulse_detector *detector, en_nanos time, en_factor sigmas)
{
    const en_factor total = detector->sum + sigmas;
    if ((total < 0) != (detector->sum < 0))
        detector->onset = detector->last;
    detector->sum = total - en_clamp(total, -EN_CUSUM_ALLOWANCE, EN_CUSUM_ALLOWANCE);
    detector->last = time;
    if (detector->sum == 0)
        detector->onset = time;
}

void en_detector_clear(en_impulse_detector *detector)
{
    detector->sum = 0;
    detector->onset = detector->last;
}

bool en_detector_is_abrupt(const en_impulse_detector *detector)
{
    return detector->last - detector->onset <= EN_ABRUPT_RISE &&
           detector->onset - detector->arc_start >= EN_ARC_SETTLING;
}

en_nanos en_detector_likely_start(const en_impulse_detector *detector)
{
    return en_detector_is_abrupt(detector) ? detector->onset - (detector->last - detector->onset)
                                           : detector->gap_start;
}

en_sigma en_detector_size(const en_impulse_detector *detector, en_nanos time, en_sigma change,
                          en_sigma least)
{
    en_alu alu = {false};
    const en_word per_beat =
        en_div(&alu, 2 * EN_BEAT, en_max(time - detector->last, EN_SECOND), EN_Q_METRES);
    return en_clamp(en_mul(&alu, en_abs(change), per_beat, EN_Q_METRES), least, EN_FOUND_SIGMA_MAX);
}
