/* The packet loop. A meter packet follows each reply, and one at the start says that it is ready.
 */

#include "board.h"
#include "executive.h"
#include "packets/framing.h"

static en_executive executive;
static en_deframer deframer;
static uint8_t reply[EN_REPLY_BYTES];

static void send(size_t length)
{
    for (int k = EN_SYNC_BYTES - 1; k >= 0; k--)
        board_write((uint8_t)(EN_SYNC_WORD >> 8 * k));
    for (size_t k = 0; k < length; k++)
        board_write(reply[k]);
}

void board_main(void)
{
    en_downlink_message meter;
    board_start_devices();
    en_deframer_init(&deframer);
    board_meter_start();
    en_executive_init(&executive);
    board_meter_stop(&meter.meter);
    for (int sequence = 0;; sequence = (sequence + 1) & EN_SEQUENCE_MASK) {
        send(en_encode(reply, EN_METER, sequence, &meter));
        const uint8_t *packet;
        size_t length;
        do
            length = en_deframer_take(&deframer, board_read(), &packet);
        while (length == 0);
        board_meter_start();
        length = en_executive_handle(&executive, packet, length, reply);
        board_meter_stop(&meter.meter);
        send(length);
    }
}

void board_fault(uint32_t trap, uint32_t address)
{
    en_downlink_message message;
    message.fault.trap = trap;
    message.fault.address = address;
    send(en_encode(reply, EN_FAULT, 0, &message));
}
