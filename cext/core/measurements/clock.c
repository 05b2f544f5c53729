#include "measurements/clock.h"

#include "arithmetic/elementary.h"

en_nanos en_time_tag_error(en_alu *alu, const en_sigma clock[2], en_nanos elapsed)
{
    const en_nanos drifted =
        en_mul(alu, en_mul(alu, elapsed, clock[1], EN_Q_SIGMA), EN_MILLIONTH, EN_Q_BEATS);
    const en_nanos error = en_mul_add(alu, drifted, clock[0], EN_SECOND / 1000, EN_Q_SIGMA);
    return en_clamp(error, -EN_TAG_ERROR_MAX, EN_TAG_ERROR_MAX);
}

en_factor en_stretch(en_alu *alu, const en_line_of_sight *los)
{
    return los->trip
               ? en_mul(alu, los->distance, EN_MILLIONTH, EN_Q_BEATS + EN_Q_METRES - EN_Q_FACTOR)
               : 0;
}

void en_clock_partials(en_alu *alu, en_factor out[2], const en_line_of_sight *los, en_nanos elapsed)
{
    const en_metres travel = en_mul(alu, los->range_rate, en_to_beats(alu, elapsed), EN_Q_BEATS);
    const int bits = EN_Q_BEATS + EN_Q_METRES - EN_Q_FACTOR;
    out[0] = -en_mul(alu, los->range_rate, EN_BEATS_PER_MILLISECOND, bits);
    out[1] = en_mul_add(alu, en_stretch(alu, los), -travel, EN_MILLIONTH, bits);
}
