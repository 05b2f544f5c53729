/* The burn, now, that puts the vehicle at the target's position at the target's epoch. */
#ifndef EN_TARGETING_H
#define EN_TARGETING_H

#include "navigator.h"

/* It changes nothing: a real burn comes as a packet. */
void en_plan_burn(en_burn_message *plan, const en_navigator *navigator,
                  const en_target_message *target);

#endif
