/* Updates of a lower-triangular Cholesky factor S, where P = S Sᵀ, by orthogonal transformations.
 *
 * S is packed as flight/state.py says. Rows below the states' turn with them, but are never pivots.
 */
#ifndef EN_SQUARE_ROOT_H
#define EN_SQUARE_ROOT_H

#include "arithmetic/alu.h"

/* Make the first six of these rows lower triangular (Householder). The rest follow. */
void en_triangularise(en_alu *alu, en_sigma work[][EN_WORK_COLUMNS], int rows);
/* P += N Nᵀ, where N is the noise columns of the work, whose top row is that of the first state. */
void en_add_columns(en_alu *alu, en_sigma *factor, const en_state_layout *layout, int first,
                    en_sigma work[][EN_WORK_COLUMNS], int rows);
/* Take in one measurement, of noise sigma, where projected is H S. The gain is the change of each
 * row's estimate for an innovation of 1σ. */
void en_givens_update(en_alu *alu, en_sigma *gain, en_sigma *factor, const en_state_layout *layout,
                      int rows, const en_sigma *projected, en_sigma sigma);

#endif
