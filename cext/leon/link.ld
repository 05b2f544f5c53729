/* Electra's memories, at the addresses where a LEON has its PROM and its SRAM. */
MEMORY
{
    eeprom (rx) : ORIGIN = 0x00000000, LENGTH = 128K
    sram (rw)   : ORIGIN = 0x40000000, LENGTH = 256K
}

ENTRY(board_traps)

SECTIONS
{
    .text : { KEEP(*(.traps)) *(.text .text.*) *(.rodata .rodata.*) } > eeprom

    /* The stack comes first, so that an overflow runs off the memory and not over the state. */
    .stack (NOLOAD) : { board_stack_end = .; . += 12K; board_stack_top = .; } > sram
    .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(8); board_bss_end = .; } > sram

    .data : { *(.data .data.*) } > sram
    /DISCARD/ : { *(.comment .note.* .eh_frame .gnu.attributes) }
}

ASSERT(SIZEOF(.data) == 0, "start.S copies no initial values to the SRAM")
