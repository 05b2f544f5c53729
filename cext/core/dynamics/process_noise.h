/* The process noise of one step: the 1σ in velocity that unmodelled forces add to a craft. */
#ifndef EN_PROCESS_NOISE_H
#define EN_PROCESS_NOISE_H

#include "dynamics/propagation.h"

typedef struct {
    en_sigma white;    /* on each axis */
    en_sigma along[3]; /* and as one vector, along the drag */
} en_process_noise;

/* The error of its drag acts on every axis, which leaves room for lift. */
void en_vehicle_process_noise(en_alu *alu, en_process_noise *out,
                              const en_parameters_message *parameters, const en_step *step);
void en_relay_process_noise(en_alu *alu, en_process_noise *out,
                            const en_parameters_message *parameters, const en_relay_message *relay,
                            const en_step *step, bool distant);

#endif
