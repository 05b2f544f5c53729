/* A count of carrier phase, as half the light path plus a constant. */
#ifndef EN_CARRIER_PHASE_H
#define EN_CARRIER_PHASE_H

#include "measurements/observation.h"

/* H. Both craft count as they were one leg's light time ago. */
void en_phase_jacobian(en_alu *alu, en_factor out[EN_STATES], const en_line_of_sight *sight);
/* The count less the geometry of the reference trajectory. */
en_metres en_phase_residual(en_alu *alu, const en_line_of_sight *sight,
                            const en_observation *observation);

#endif
