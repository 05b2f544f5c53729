/* GRLIB's APBUART and GPTIMER, where a LEON3 usually has them. */

#include "board.h"

typedef struct {
    uint32_t data, status, control;
} uart_registers;

typedef struct {
    /* cppcheck-suppress unusedStructMember ; the hardware fixes the layout */
    uint32_t scaler, scaler_reload, configuration, unused, counter, reload, control;
} timer_registers;

static volatile uart_registers *const UART = (volatile uart_registers *)0x80000100;
static volatile timer_registers *const TIMER = (volatile timer_registers *)0x80000300;

enum { UART_HAS_BYTE = 1, UART_HAS_ROOM = 4 };
enum { UART_RECEIVE = 1, UART_TRANSMIT = 2 };
enum { TIMER_ENABLE = 1, TIMER_RESTART = 2, TIMER_LOAD = 4 };

void board_start_devices(void)
{
    UART->control = UART_RECEIVE | UART_TRANSMIT;
    TIMER->scaler = TIMER->scaler_reload = 0;
    TIMER->reload = UINT32_MAX - 1; /* QEMU adds 1 to it in 32 bits */
    TIMER->control = TIMER_ENABLE | TIMER_RESTART | TIMER_LOAD;
}

uint8_t board_read(void)
{
    while (!(UART->status & UART_HAS_BYTE)) {
    }
    return (uint8_t)UART->data;
}

void board_write(uint8_t byte)
{
    while (!(UART->status & UART_HAS_ROOM)) {
    }
    UART->data = byte;
}

uint32_t board_ticks(void)
{
    return ~TIMER->counter;
}
