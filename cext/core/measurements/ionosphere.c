#include "measurements/ionosphere.h"

#include "arithmetic/elementary.h"

void en_ray_init(en_alu *alu, en_ray *ray, const en_line_of_sight *los)
{
    en_metres lowest[3];
    const en_metres beyond = en_dot(alu, los->relay, los->direction, 3, EN_Q_RATIO);
    en_add_scaled(alu, lowest, los->relay, los->direction, 3, -en_clamp(beyond, 0, los->distance),
                  EN_Q_RATIO);
    ray->radius = en_unit(alu, ray->up, lowest, 3);
    ray->past = en_min(beyond, en_sub(alu, los->distance, beyond));
}

/* A ray that ends where it is level has half. One that climbs at angle e has H / sin e of path,
 * where a whole level ray has √(2π r H). */
static en_factor share_of_level_ray(en_alu *alu, const en_ray *ray, en_metres height)
{
    const en_metres width =
        en_sqrt(alu, en_mul(alu, ray->radius, height, 2 * EN_Q_METRES - 1), 2 * EN_Q_METRES - 1);
    const en_factor widths = en_min(en_div(alu, en_abs(ray->past), en_max(width, 1), EN_Q_FACTOR),
                                    EN_IONOSPHERE_HEIGHT_MAX);
    const en_factor half = en_div(
        alu, EN_FACTOR_ONE, en_mul_add(alu, EN_FACTOR_ONE, widths, EN_ROOT_HALF_PI, EN_Q_FACTOR),
        EN_Q_FACTOR - 1);
    return ray->past < 0 ? half : EN_FACTOR_ONE - half;
}

en_metres en_ionosphere_advance(en_alu *alu, const en_environment *environment, const en_ray *ray)
{
    const en_parameters_message *parameters = &environment->parameters;
    const en_factor depth =
        en_div(alu, EN_IONOSPHERE_RADIUS - ray->radius, parameters->ionosphere_height, EN_Q_FACTOR);
    if (depth < -EN_IONOSPHERE_HEIGHT_MAX)
        return 0;
    const en_factor sun =
        en_dot(alu, ray->up, environment->forces.sun, 3, EN_Q_RATIO) >> (EN_Q_RATIO - EN_Q_FACTOR);
    const en_factor daylight =
        en_clamp(EN_FACTOR_ONE + sun * EN_DUSK_SLOPE, parameters->ionosphere_night, EN_FACTOR_ONE);
    const en_factor share = en_mul(
        alu, daylight, share_of_level_ray(alu, ray, parameters->ionosphere_height), EN_Q_FACTOR);
    const en_metres level =
        en_mul(alu, parameters->ionosphere_advance,
               en_exponential(alu, en_min(depth, EN_IONOSPHERE_DEPTH_MAX)), EN_Q_FACTOR);
    return en_mul(alu, level, share, EN_Q_FACTOR);
}
