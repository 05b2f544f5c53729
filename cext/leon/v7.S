/* Multiplication and division for a SPARC V7, which has neither. All are leaves with no stack.
 *
 * mulscc takes one bit of an unsigned multiplier from %y, and adds a signed multiplicand. After
 * n + 1 steps the sum is the product over 2^n, and the bits below it are at the top of %y. A write to
 * %y needs three instructions to land.
 */

#include "leaf.inc"

.macro steps count, sum, multiplicand
    .rept \count
    mulscc \sum, \multiplicand, \sum
    .endr
    mulscc \sum, %g0, \sum
.endm

/* Adds (%o0 2^32 + %o1) × %o2 × 2^32 to %o4:%o5:%g2:%o3, for a multiplier of this many bits. */
.macro upper_row bits
    andcc %g0, %g0, %g3
    steps \bits, %g3, %o1
    rd %y, %o1
    wr %o2, %y
  .if \bits < 32
    srl %o1, 32 - \bits, %o1
    sll %g3, \bits, %o2
    or %o1, %o2, %o1
    sra %g3, 32 - \bits, %g3
  .endif
    addcc %g2, %o1, %g2
    sra %g3, 31, %o2
    addxcc %o5, %g3, %o5
    addx %o4, %o2, %o4
    andcc %g0, %g0, %g3
    steps \bits, %g3, %o0
    rd %y, %o1
  .if \bits < 32
    srl %o1, 32 - \bits, %o1
    sll %g3, \bits, %o2
    or %o1, %o2, %o1
    sra %g3, 32 - \bits, %g3
  .endif
    addcc %o5, %o1, %o5
    ba signed
     addx %o4, %g3, %o4
.endm

/* %o0:%o1 × %o2:%o3, both signed, into %o0:%o1:%o2:%o3. It also uses %o4, %o5 and %g1 to %g3.
 *
 * The multiplier is the smaller of the two in size, since its leading zeros cost nothing. The other
 * is made negative, so that it can be split into two signed words.
 */
function board_product
    tst %o0
    bge 1f
     xor %o0, %o2, %g1
    subcc %g0, %o1, %o1
    subx %g0, %o0, %o0
1:  tst %o2
    bge 2f
     cmp %o0, %o2
    subcc %g0, %o3, %o3
    subx %g0, %o2, %o2
    cmp %o0, %o2
2:  bgu 3f
     orcc %o2, %o3, %g0
    wr %o1, %y
    orcc %o0, %o1, %g0
    be zero
     subcc %g0, %o3, %g3
    subx %g0, %o2, %g2
    mov %o0, %o2
    mov %g2, %o0
    ba 4f
     mov %g3, %o1
3:  be zero
     wr %o3, %y
    subcc %g0, %o1, %o1
    subx %g0, %o0, %o0
4:  srl %o1, 31, %g2
    add %o0, %g2, %o0
    /* The lower row. What the first product carries starts the second, at twice its weight. */
    rd %y, %g2
    andcc %g0, %g0, %o5
    steps 32, %o5, %o1
    rd %y, %o3
    tst %o0
    be,a one_word
     mov %o5, %g2
    wr %g2, %y
    nop
    nop
    addcc %o5, %o5, %o5
    steps 32, %o5, %o0
    rd %y, %g2
upper:
    wr %o2, %y
    tst %o2
    be signed
     sra %o5, 31, %o4
    cmp %o2, 0xFF
    bleu 8f
     srl %o2, 16, %g3
    tst %g3
    be 16f
     cmp %g3, 0xFF
    bleu 24f
     nop
    upper_row 32
8:  upper_row 8
16: upper_row 16
24: upper_row 24
one_word:
    ba upper
     sra %o5, 31, %o5
signed:
    tst %g1
    bl,a 1f
     mov %o4, %o0
    subcc %g0, %o3, %o3
    subxcc %g0, %g2, %o2
    subxcc %g0, %o5, %o1
    retl
     subx %g0, %o4, %o0
1:  mov %o5, %o1
    retl
     mov %g2, %o2
zero:
    clr %o0
    clr %o1
    clr %o2
    retl
     clr %o3

/* %o0:%o1:%o2:%o3 over %o4:%o5, all unsigned, into %o2:%o3. Needs %o0:%o1 < %o4:%o5 <= 2^63.
 * It also uses %g1 to %g3. A word of the dividend leaves at the top as the borrows enter at the
 * bottom, and they are the quotient's bits upside down.
 */
function board_quotient
    mov 2, %g1
1:  addcc %o2, %o2, %o2
    .rept 32
    addxcc %o1, %o1, %o1
    addx %o0, %o0, %o0
    subcc %o1, %o5, %g3
    subxcc %o0, %o4, %g2
    bcs,a 2f
     addxcc %o2, %o2, %o2
    mov %g3, %o1
    mov %g2, %o0
    addxcc %o2, %o2, %o2
2:
    .endr
    not %o2, %g2
    mov %o3, %o2
    subcc %g1, 1, %g1
    bne 1b
     mov %g2, %o3
    retl
     nop

/* The compiler's name for a 32-bit product, of which it wants the low word. */
function .umul
    sra %o1, 31, %o2
    xor %o1, %o2, %o1
    sub %o1, %o2, %o1
    wr %o1, %y
    xor %o0, %o2, %o0
    sub %o0, %o2, %o0
    srl %o1, 16, %o1
    tst %o1
    bne 1f
     andcc %g0, %g0, %o2
    steps 16, %o2, %o0
    rd %y, %o0
    srl %o0, 16, %o0
    sll %o2, 16, %o2
    retl
     or %o0, %o2, %o0
1:  steps 32, %o2, %o0
    retl
     rd %y, %o0

/* And for the low half of a 64-bit one. */
function __muldi3
    mov %o7, %g4
    call board_product
     nop
    mov %o2, %o0
    jmp %g4 + 8
     mov %o3, %o1
