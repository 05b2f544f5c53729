/* A count's noise and bias, from its C/N0 and system temperature. */
#ifndef EN_WEIGHTING_H
#define EN_WEIGHTING_H

#include "arithmetic/alu.h"
#include "packets/layouts.h"

/* The two radios are alike, so the uplink's variance is ours times the ratio of the Tsys. */
en_sigma en_count_sigma(en_alu *alu, const en_radio_message *radio, en_level cn0, en_level tsys);
en_cycles en_count_bias(en_alu *alu, const en_radio_message *radio, en_level cn0);

#endif
