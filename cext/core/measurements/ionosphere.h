/* A rough size for the ionosphere's advance of the phase, from the lowest point of the ray.
 *
 * The electrons thin out exponentially above the peak, and by day their number there hardly depends
 * on the Sun's height. A state of the filter takes up what this misses. */
#ifndef EN_IONOSPHERE_H
#define EN_IONOSPHERE_H

#include "dynamics/environment.h"
#include "measurements/light_time.h"

typedef struct {
    en_metres radius;
    en_ratio up[3];
    en_metres past; /* how far it goes on past where its line is level; below 0 if it stops short */
} en_ray;

void en_ray_init(en_alu *alu, en_ray *ray, const en_line_of_sight *los);
en_metres en_ionosphere_advance(en_alu *alu, const en_environment *environment, const en_ray *ray);

#endif
