/* The compiler's names for shifts of %o0:%o1 by %o2, which is 0 to 63. */

#include "leaf.inc"

.macro right name, shift
function \name
    btst 32, %o2
    bne 1f
     not %o2, %o3
    sll %o0, 1, %o4
    sll %o4, %o3, %o4
    srl %o1, %o2, %o1
    or %o4, %o1, %o1
    retl
     \shift %o0, %o2, %o0
1:  \shift %o0, %o2, %o1
    \shift %o0, 31, %o0
    retl
     \shift %o0, 1, %o0
.endm

right __ashrdi3, sra
right __lshrdi3, srl

function __ashldi3
    btst 32, %o2
    bne 1f
     not %o2, %o3
    srl %o1, 1, %o4
    srl %o4, %o3, %o4
    sll %o0, %o2, %o0
    or %o4, %o0, %o0
    retl
     sll %o1, %o2, %o1
1:  sll %o1, %o2, %o0
    retl
     clr %o1
