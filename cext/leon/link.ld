/* Electra's memories, at the addresses where a LEON has its PROM and its SRAM. */
MEMORY
{
    eeprom (rx) : ORIGIN = 0x00000000, LENGTH = 128K
    sram (rw)   : ORIGIN = 0x40000000, LENGTH = 256K
}

ENTRY(board_start)

SECTIONS
{
    .text : { KEEP(*(.start)) *(.text .text.*) *(.rodata .rodata.*) } > eeprom

    /* The stack comes first, so that an overflow runs off the memory and not over the state. */
    .stack (NOLOAD) : { board_stack_end = .; . += board_stack_bytes; board_stack_top = .; } > sram
    .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(8); board_bss_end = .; } > sram

    .data : { *(.data .data.*) } > sram
    /* The trap table must lie on a multiple of its size. */
    .traps ORIGIN(sram) + LENGTH(sram) - 4K (NOLOAD) : { board_traps = .; . += 4K; } > sram
    /DISCARD/ : { *(.comment .note.* .eh_frame .gnu.attributes) }
}

ASSERT(SIZEOF(.data) == 0, "start.S copies no initial values to the SRAM")
