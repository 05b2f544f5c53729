/* The flight core without Python: framed packets in on standard input, and answers out.
 *
 *   cc -O2 -Icext/core examples/navigate.c $(find cext/core -name '*.c') -o navigate
 *   ./navigate < commands.bin > telemetry.bin
 *
 * On a board, getchar and fwrite become the UART, and nothing else changes. */

#include <stdio.h>

#include "executive.h"
#include "packets/framing.h"

#define ESTIMATE_APID 0x41
#define POSITION_AT 14 /* after the header and the time: three words of Q31.32 metres */
#define DOUBTS_AT 230

/* All of the state. It is too big for most stacks, and need not start as zeros. */
static en_executive executive;
static en_deframer deframer;

static double metres_at(const uint8_t *bytes)
{
    uint64_t word = 0;
    for (int k = 0; k < 8; k++)
        word = word << 8 | bytes[k];
    return (double)(int64_t)word / 4294967296.0;
}

static void show(const uint8_t *estimate)
{
    for (int axis = 0; axis < 3; axis++)
        fprintf(stderr, "%.3f ", metres_at(estimate + POSITION_AT + 8 * axis));
    fputs(estimate[DOUBTS_AT] ? "m, in doubt\n" : "m, valid\n", stderr);
}

int main(void)
{
    static const uint8_t marker[] = {0x1A, 0xCF, 0xFC, 0x1D};
    uint8_t reply[EN_REPLY_BYTES];
    en_executive_init(&executive);
    en_deframer_init(&deframer);
    for (int byte; (byte = getchar()) != EOF;) {
        const uint8_t *packet;
        const size_t length = en_deframer_take(&deframer, (uint8_t)byte, &packet);
        if (length == 0)
            continue;
        const size_t answer = en_executive_handle(&executive, packet, length, reply);
        fwrite(marker, 1, sizeof marker, stdout);
        fwrite(reply, 1, answer, stdout);
        fflush(stdout);
        if (reply[1] == ESTIMATE_APID)
            show(reply);
    }
    return ferror(stdout) ? 1 : 0;
}
