/* One craft's steps since its rows of the covariance were last brought up to date. */
#ifndef EN_BATCH_H
#define EN_BATCH_H

#include "dynamics/process_noise.h"

typedef struct {
    /* The columns of the state transition matrix Φ, from the batch's epoch to now. */
    en_factor transition[EN_CRAFT_STATES][EN_CRAFT_STATES];
    en_sigma white;    /* 1σ of velocity, on each axis */
    en_sigma along[3]; /* and along the drag */
    en_beats age;      /* of that noise, as a mean weighted by variance */
    en_beats span;
} en_batch;

void en_batch_init(en_batch *batch);
/* What the covariance lacks until the batch is applied. */
en_sigma en_batch_position_sigma(en_alu *alu, const en_batch *batch);
void en_batch_lengthen(en_alu *alu, en_batch *batch, en_beats half);
void en_batch_add_noise(en_alu *alu, en_batch *batch, const en_process_noise *noise, en_beats age);
/* Φ times an error at the batch's epoch, in place. */
void en_batch_forward(en_alu *alu, const en_batch *batch, en_sigma error[EN_CRAFT_STATES]);
/* Partials by the state now, times Φ. */
void en_batch_backward(en_alu *alu, en_factor out[EN_CRAFT_STATES], const en_batch *batch,
                       const en_factor partials[EN_CRAFT_STATES]);
/* The craft's six rows of a time update's work, with only the noise filled in. */
void en_batch_noise_rows(en_alu *alu, en_sigma rows[][EN_WORK_COLUMNS], const en_batch *batch);

#endif
