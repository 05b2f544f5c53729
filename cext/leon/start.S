/* Reset, the register windows and the other traps. */

#include "board.h"

/* Supervisor mode with every interrupt masked; and the bit that enables traps. */
#define PSR_SUPERVISOR 0xF80
#define PSR_TRAPS 0x20
/* What the ABI lets a function assume above its stack pointer. */
#define FIRST_FRAME 96
/* As on the ERC32 and the usual LEON. */
#define WINDOWS 8

/* Entries in the trap table, their size, and the first of the two that are not faults. */
#define TRAPS 256
#define ENTRY_BYTES 16
#define WINDOW_OVERFLOW 5

    .section .start, "ax"
    .global board_start
board_start:
    ba,a reset

/* The table would take 4 KiB of the EEPROM, which is the scarcer memory. So reset builds it in the
 * SRAM from these entries: the first for every trap, and the next two for the windows'. */
.macro entry handler
    sethi %hi(\handler), %l4
    jmp %l4 + %lo(\handler)
     rd %wim, %l3
    nop
.endm
    .align 8
entries:
    entry trapped
    entry window_overflow
    entry window_underflow

/* Each moves the mark of the invalid window by one, and stores or loads the window there. */
window_overflow:
    mov %g1, %l7
    srl %l3, 1, %g1
    sll %l3, WINDOWS - 1, %l4
    or %l4, %g1, %g1
    save
    wr %g1, %wim
    std %l0, [%sp]
    std %l2, [%sp + 8]
    std %l4, [%sp + 16]
    std %l6, [%sp + 24]
    std %i0, [%sp + 32]
    std %i2, [%sp + 40]
    std %i4, [%sp + 48]
    std %i6, [%sp + 56]
    restore
    mov %l7, %g1
    jmp %l1
     rett %l2

window_underflow:
    sll %l3, 1, %l4
    srl %l3, WINDOWS - 1, %l5
    wr %l4, %l5, %wim
    nop
    nop
    nop
    restore
    restore
    ldd [%sp], %l0
    ldd [%sp + 8], %l2
    ldd [%sp + 16], %l4
    ldd [%sp + 24], %l6
    ldd [%sp + 32], %i0
    ldd [%sp + 40], %i2
    ldd [%sp + 48], %i4
    ldd [%sp + 56], %i6
    save
    save
    jmp %l1
     rett %l2

reset:
    wr %g0, PSR_SUPERVISOR, %psr
    wr %g0, 2, %wim
    set board_traps, %g1
    wr %g1, %tbr
    set entries, %g2
    clr %g3
3:  sub %g3, WINDOW_OVERFLOW - 1, %g4
    cmp %g4, 2
    bgu,a 4f
     clr %g4
4:  sll %g4, 4, %g4
    add %g2, %g4, %g4
    ldd [%g4], %l0
    std %l0, [%g1]
    ldd [%g4 + 8], %l0
    std %l0, [%g1 + 8]
    inc %g3
    cmp %g3, TRAPS
    bne 3b
     add %g1, ENTRY_BYTES, %g1
    set board_stack_end, %g1
    set board_stack_top, %g2
    set BOARD_PAINT, %g3
1:  st %g3, [%g1]
    add %g1, 4, %g1
    cmp %g1, %g2
    bne 1b
     nop
    set board_bss_end, %g3
2:  st %g0, [%g1]
    add %g1, 4, %g1
    cmp %g1, %g3
    bne 2b
     nop
    wr %g0, PSR_SUPERVISOR | PSR_TRAPS, %psr
    sub %g2, FIRST_FRAME, %sp
    call board_main
     nop

/* The stack may be what failed, so it and the windows start again; the report is too shallow to use
 * them all. Then a trap with traps off halts the processor. */
trapped:
    wr %g0, %wim
    set board_stack_top - FIRST_FRAME, %sp
    rd %tbr, %o0
    srl %o0, 4, %o0
    and %o0, 0xFF, %o0
    call board_fault
     mov %l1, %o1
    ta 0
