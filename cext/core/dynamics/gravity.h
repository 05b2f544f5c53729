/* The acceleration of the 4×4 field and its gradient; flight/dynamics/gravity_weights.py has the
 * method.
 */
#ifndef EN_GRAVITY_H
#define EN_GRAVITY_H

#include "dynamics/gravity_weights.h"

/* The field at one place, on ICRF axes. */
typedef struct {
    en_metres radius;
    en_ratio radius_ratio;     /* Mars's radius over this one, and 1 below the surface */
    en_metres acceleration[3]; /* per beat squared */
    en_ratio gradient[9];      /* flat 3×3, per beat squared; set only if it was asked for */
} en_gravity;

/* The axes that turn with Mars, as the rows of a flat 3×3 matrix. */
void en_mars_axes(en_alu *alu, en_ratio axes[9], const en_forces_message *forces, en_nanos time);
/* The gradient nearly triples the cost, so it is optional. */
void en_gravity_at(en_alu *alu, en_gravity *out, const en_gravity_weights *field,
                   const en_ratio axes[9], const en_metres position[3], bool with_gradient);

#endif
