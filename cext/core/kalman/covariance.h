/* The covariance as a Cholesky factor S, with each craft's time update made in batches.
 *
 * A craft's rows of S stay at the epoch of its batch. Each measurement is mapped back to that epoch
 * with the state transition matrix, so that a count costs n² operations, and only applying a batch
 * needs the factor to be triangularised again. */
#ifndef EN_COVARIANCE_H
#define EN_COVARIANCE_H

#include "kalman/batch.h"

typedef struct {
    int relays;
    bool smoothing; /* whether the smoother's rows are kept up */
    en_batch batches[1 + EN_RELAYS_MAX];
    en_sigma factor[EN_FACTOR_WORDS_MAX];
} en_covariance;

/* Empties the batches. The caller fills in the factor. */
void en_covariance_reset(en_covariance *covariance);
/* Rows that either does not keep up stay as they were. */
void en_covariance_assign(en_covariance *covariance, const en_covariance *other);
const en_state_layout *en_covariance_layout(const en_covariance *covariance);
int en_covariance_rows(const en_covariance *covariance);
void en_covariance_propagate(en_alu *alu, en_covariance *covariance, int body, const en_step *step,
                             const en_process_noise *noise);
/* Apply each batch that is long, or whose noise has moved the craft by over the tolerance. */
void en_covariance_update_if_due(en_alu *alu, en_covariance *covariance, en_sigma tolerance);
/* The time update, P = Φ P Φᵀ + Q. The factor below this many rows goes stale. */
void en_covariance_apply_batch(en_alu *alu, en_covariance *covariance, int body, int rows);
/* The target state gains a multiple of the source, which must not come after it. */
void en_covariance_combine(en_alu *alu, en_covariance *covariance, int target, int source,
                           en_beats by);
void en_covariance_add_noise(en_alu *alu, en_covariance *covariance, int state, en_sigma sigma);
/* H S, whose length is the σ that the state gives a measurement. H may end after the craft. */
void en_covariance_project(en_alu *alu, en_sigma *out, const en_covariance *covariance,
                           const en_factor *jacobian, int size);
/* Gives the gain for an innovation of 1σ, with the craft's parts brought up to now. */
void en_covariance_update(en_alu *alu, en_sigma *gain, en_covariance *covariance,
                          const en_sigma *projected, en_sigma sigma);
/* Its error becomes the opposite of all the rest of one measurement's. */
void en_covariance_reset_ambiguity(en_alu *alu, en_covariance *covariance,
                                   const en_factor *jacobian, en_sigma sigma);
/* The root of the trace, at the batch's epoch. */
en_sigma en_covariance_position_sigma(en_alu *alu, const en_covariance *covariance, int body);
/* Its lower triangle now, row by row: three rows of position, then three of velocity. */
void en_covariance_vehicle_factor(en_sigma position[6], en_sigma velocity[15],
                                  const en_covariance *covariance);

#endif
