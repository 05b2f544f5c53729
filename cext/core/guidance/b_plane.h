/* B-plane coordinates and the flight-path angle of a state; flight/guidance/b_plane.py has the
 * equations. */
#ifndef EN_B_PLANE_H
#define EN_B_PLANE_H

#include "arithmetic/alu.h"

/* B·T and B·R, which are 0 for a bound orbit. Returns the angle above the horizon. */
en_turns en_b_plane(en_metres out[2], const en_metres state[6], const en_ratio pole[3]);

#endif
