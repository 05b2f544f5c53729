#include "dynamics/environment.h"

#include "packets/codec.h"

void en_environment_take_parameters(en_environment *environment, const en_word *words)
{
    en_keep(&environment->parameters, words, sizeof environment->parameters);
    en_gravity_weights_init(&environment->gravity, &environment->parameters);
}
