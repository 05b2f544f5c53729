/* What the force models work from. */
#ifndef EN_ENVIRONMENT_H
#define EN_ENVIRONMENT_H

#include "dynamics/gravity_weights.h"

typedef struct {
    en_forces_message forces;
    en_parameters_message parameters;
    en_gravity_weights gravity;
} en_environment;

/* The words are those of a parameters message. */
void en_environment_take_parameters(en_environment *environment, const en_word *words);

#endif
