/* Opens a function in a section of its own, so that the linker can drop it if it is not used. */
.macro function name
    .section .text.\name, "ax"
    .align 4
    .global \name
    .type \name, #function
\name:
.endm
