/* Updates of a lower-triangular root S of a covariance, P = S Sᵀ, by orthogonal transformations. */
#ifndef EN_SQUARE_ROOT_H
#define EN_SQUARE_ROOT_H

#include "arithmetic/alu.h"

/* Reflect the first columns of a wide matrix until it is lower triangular (Householder).
 * Zeros at the end of a row cost nothing, so the caller's order of columns sets the work. */
void en_triangularise(en_alu *alu, en_sigma rows[][EN_WORK_COLUMNS], int size, int columns);
/* Take in one measurement, where seen is H S, by Givens rotations from the last column.
 * The gain is the change of state for an innovation of 1σ. */
void en_givens_update(en_alu *alu, en_sigma gain[EN_STATES], en_sigma root[EN_STATES][EN_STATES],
                      const en_sigma seen[EN_STATES], en_sigma noise);

#endif
