#include "measurements/dilation.h"

en_metres en_clock_loss(en_alu *alu, const en_step *step, const en_metres travel[3])
{
    const en_metres distance = en_norm(alu, travel, 3);
    const en_metres speed = en_div(alu, distance, step->half, EN_Q_BEATS - 1);
    const en_metres kinetic = en_mul(
        alu, distance, en_mul(alu, speed, EN_HALF_OVER_LIGHT, 2 * EN_Q_METRES - 1), EN_Q_RATIO + 1);
    const en_metres potential =
        en_mul(alu, EN_SURFACE_DILATION, step->middle.radius_ratio, EN_Q_RATIO);
    return en_mul_add(alu, kinetic, potential, step->half, EN_Q_BEATS - 1);
}
