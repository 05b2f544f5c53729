#include "fpga/arm_filter.h"

void en_arm_taps(int64_t taps[3], int64_t gain)
{
    taps[0] = gain;
    taps[1] = en_nearest(gain * ((1 << EN_Q_POLE) - 2 * gain), EN_Q_POLE);
    taps[2] = (1 << EN_Q_POLE) - 2 * (gain + taps[1]);
}

void en_arm_filter_init(en_arm_filter *arm)
{
    arm->input = arm->pair = arm->last = arm->before = 0;
}

int16_t en_arm_filter_step(en_arm_filter *arm, const int64_t taps[3], int64_t mixed)
{
    const int64_t pair = mixed + arm->input;
    const int64_t output =
        en_nearest(taps[0] * pair + taps[1] * arm->pair + taps[2] * arm->before, EN_Q_POLE);
    arm->input = mixed;
    arm->pair = pair;
    arm->before = arm->last;
    arm->last = output;
    return (int16_t)en_nearest(output, EN_Q_TABLE);
}
