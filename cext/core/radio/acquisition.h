/* Finds a carrier in a block of dumps, by FFT, at a set rate of false alarms. */
#ifndef EN_ACQUISITION_H
#define EN_ACQUISITION_H

#include "radio/fourier.h"
#include "radio/oscillator.h"

typedef struct {
    int bits;             /* 2^bits dumps, from EN_LEAST_SEARCH_BITS to EN_MOST_SEARCH_BITS */
    en_factor reach;      /* the highest frequency tried: at most half a cycle per dump */
    int false_alarm_bits; /* noise passes one search in 2^this; 0 to 63 */
    int rates;            /* how many rates of change are tried */
    en_factor first_rate, rate_step;
} en_search;

typedef struct {
    en_ramp carrier;   /* at the middle of the block */
    int64_t amplitude; /* of a derotated dump */
    int64_t noise;     /* the mean square of a derotated dump's complex noise */
} en_peak;

/* The dumps are pairs of I and Q. The cells, one for each dump, are room to work in. */
bool en_acquire(en_peak *out, const int16_t *dumps, const en_search *request, en_cell *cells);

#endif
