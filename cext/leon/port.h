/* The wide operations of v7.S, as arithmetic/wide.c takes them from a port. They are called from
 * inline assembly because their operands and results fill more registers than the ABI would. */
#ifndef BOARD_PORT_H
#define BOARD_PORT_H

/* Puts a 64-bit value in two named registers. GCC 12 fails on one variable that spans both. */
#define BOARD_PAIR(top, bottom, value)                                                             \
    register uint32_t top __asm__(#top) = (uint32_t)((uint64_t)(value) >> 32);                     \
    register uint32_t bottom __asm__(#bottom) = (uint32_t)(value)

static inline en_wide en_port_product(int64_t a, int64_t b)
{
    BOARD_PAIR(o0, o1, a);
    BOARD_PAIR(o2, o3, b);
    __asm__("call board_product\n nop"
            : "+r"(o0), "+r"(o1), "+r"(o2), "+r"(o3)
            :
            : "o4", "o5", "o7", "g1", "g2", "g3", "cc");
    return (en_wide){(uint64_t)o2 << 32 | o3, (uint64_t)o0 << 32 | o1};
}

static inline uint64_t en_port_quotient(en_wide dividend, uint64_t divisor)
{
    BOARD_PAIR(o0, o1, dividend.high);
    BOARD_PAIR(o2, o3, dividend.low);
    BOARD_PAIR(o4, o5, divisor);
    __asm__("call board_quotient\n nop"
            : "+r"(o0), "+r"(o1), "+r"(o2), "+r"(o3)
            : "r"(o4), "r"(o5)
            : "o7", "g1", "g2", "g3", "cc");
    return (uint64_t)o2 << 32 | o3;
}

#endif
