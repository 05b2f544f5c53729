/* The other accelerations: the Sun's tide, its light, and drag. */
#ifndef EN_PERTURBATIONS_H
#define EN_PERTURBATIONS_H

#include "dynamics/environment.h"

/* With s the Sun's direction, d its distance and a = r·s, the tide to second order in r/d is
 * GM/d³ [(3a + 3 (5a² - r²) / 2d) s - (1 + 3a/d) r]. Mars's shadow is ignored. */
void en_sun_acceleration(en_alu *alu, en_metres out[3], const en_forces_message *forces,
                         en_nanos time, const en_metres position[3]);
/* An exponential atmosphere that turns with Mars. Ballistic is C_D A / m. */
void en_drag_acceleration(en_alu *alu, en_metres out[3], const en_environment *environment,
                          en_factor ballistic, en_metres radius, const en_metres state[6]);

#endif
