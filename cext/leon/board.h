/* What the start-up code, the drivers and the packet loop of a LEON board share. */
#ifndef BOARD_H
#define BOARD_H

/* The stack is filled with this at reset, so its deepest use can be seen. */
#define BOARD_PAINT 0x5AC4AC4E

#ifndef __ASSEMBLER__
#include "packets/layouts.h"

void board_start_devices(void);
/* Both wait until the UART is ready. */
uint8_t board_read(void);
void board_write(uint8_t byte);
/* The timer counts up, and wraps. */
uint32_t board_ticks(void);

/* Between these two, the time of the navigator and of the refinement is added up. */
void board_meter_start(void);
void board_meter_stop(en_meter_message *out);

void board_main(void);
void board_fault(uint32_t trap, uint32_t address);
#endif

#endif
