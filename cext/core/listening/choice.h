/* Turns the one radio to the relay that the ground names, or to the one that would help most. */
#ifndef EN_CHOICE_H
#define EN_CHOICE_H

#include "navigator.h"

/* It uses ahead for its work, but not if the order is refused. */
en_refusal en_listen(en_choice_message *out, en_navigator *navigator, en_solution *ahead,
                     const en_listen_message *order);

#endif
