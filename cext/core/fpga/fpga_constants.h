/* Written by `make generate` from flight/. Edit that, not this. */
#ifndef EN_FPGA_CONSTANTS_H
#define EN_FPGA_CONSTANTS_H

#include <stdint.h>

#endif
