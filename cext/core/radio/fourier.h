/* A radix-2 fast Fourier transform, in place, on 32-bit numbers. */
#ifndef EN_FOURIER_H
#define EN_FOURIER_H

#include <stdint.h>

typedef int32_t en_cell[2]; /* real and imaginary */

/* The mean of x[n] exp(-2πj kn/N) over 2^bits complex numbers, each under 2^30 in size.
 * Every stage halves, so nothing grows. In this order a whole group shares one twiddle. */
void en_transform(en_cell *cells, int bits);

#endif
