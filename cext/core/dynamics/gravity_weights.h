/* Mars's field to degree and order 4, as weights on solid harmonics.
 * flight/dynamics/gravity_weights.py has the method. */
#ifndef EN_GRAVITY_WEIGHTS_H
#define EN_GRAVITY_WEIGHTS_H

#include "arithmetic/alu.h"
#include "packets/layouts.h"

/* Per beat²: along x, y and z; and xx, xy, xz, yy and yz. Laplace's equation gives zz. */
typedef struct {
    en_metres acceleration[3][EN_ACCELERATION_TERMS];
    en_ratio gradient[5][EN_GRADIENT_TERMS];
} en_gravity_weights;

void en_gravity_weights_init(en_gravity_weights *field, const en_parameters_message *parameters);

#endif
