/* Written by `make generate` from flight/. Edit that, not this. */
#include "fpga/fpga_constants.h"
