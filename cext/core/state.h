/* Written by `make generate` from flight/. Edit that, not this. */
#ifndef EN_STATE_H
#define EN_STATE_H

#include <stdint.h>

/* The most relays that a build has room for. All of a program must agree on it. */
#ifndef EN_RELAYS_MAX
#define EN_RELAYS_MAX 3
#endif

#if EN_RELAYS_MAX == 1
#define EN_STATES_MAX (21)
#define EN_ORBIT_STATES_MAX (12)
#define EN_FACTOR_ROWS_MAX (33)
#define EN_FACTOR_WORDS_MAX (483)
#define EN_SNAPSHOT_WORDS_MAX (1380)
#elif EN_RELAYS_MAX == 2
#define EN_STATES_MAX (28)
#define EN_ORBIT_STATES_MAX (18)
#define EN_FACTOR_ROWS_MAX (46)
#define EN_FACTOR_WORDS_MAX (910)
#define EN_SNAPSHOT_WORDS_MAX (2100)
#elif EN_RELAYS_MAX == 3
#define EN_STATES_MAX 37
#define EN_ORBIT_STATES_MAX 24
#define EN_FACTOR_ROWS_MAX 61
#define EN_FACTOR_WORDS_MAX 1591
#define EN_SNAPSHOT_WORDS_MAX 3240
#else
#error "EN_RELAYS_MAX must be from 1 to 3"
#endif

/* Where each block starts, and the shape of the Cholesky factor, for a number of relays. */
typedef struct {
    uint8_t relays;
    uint8_t antenna;
    uint8_t clock;
    uint8_t oscillator;
    uint8_t ionosphere;
    uint8_t ambiguity;
    uint8_t states;
    uint8_t orbit_states;
    uint8_t rows;
    uint8_t bits[EN_STATES_MAX]; /* of fraction, in each state's reference value */
    uint16_t row_starts[EN_FACTOR_ROWS_MAX + 1];
} en_state_layout;

const en_state_layout *en_state_layout_for(int relays);

#endif
