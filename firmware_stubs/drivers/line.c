#include "line.h"

#include <stddef.h>

#include "latches.h"
#include "rf.h"

#define RING_SIZE 64

static __xdata uint8_t ring[RING_SIZE], packets[2 * LINE_PACKET_BYTES];
static volatile __xdata uint8_t head, tail, control, received;
static volatile __bit has_packet, packet_is_second;

void line_init(void)
{
    MODEM_BOARD = MODEM_BOARD_EXTERNAL_CLOCK;
    EX1 = 1;
}

bool line_ready(void)
{
    uint8_t sends = PIN_CTS ? 0 : MODEM_TX_INTERRUPT;
    if (latch_shadow[OUT_RTS_N_LATCH] & OUT_RTS_N)
        output_off(OUT_RTS_N);
    if (sends != (control & MODEM_TX_INTERRUPT)) {
        __critical {
            control ^= MODEM_TX_INTERRUPT;
            MODEM_CONTROL(LINE_MODEM) = control;
        }
    }
    return sends;
}

void line_put(uint8_t byte)
{
    ring[head] = byte;
    head = (uint8_t)(head + 1) % RING_SIZE;
}

uint8_t line_waiting(void)
{
    return (uint8_t)(head - tail) % RING_SIZE;
}

void line_listen(void)
{
    __critical {
        received = 0;
        has_packet = false;
        control |= MODEM_RX_ENABLE | MODEM_RX_INTERRUPT;
        MODEM_CONTROL(LINE_MODEM) = control | MODEM_HUNT;
    }
}

__xdata uint8_t *line_packet(void)
{
    if (!has_packet)
        return NULL;
    has_packet = false;
    return packet_is_second ? packets + LINE_PACKET_BYTES : packets;
}

void line_interrupt(void) __interrupt(IE1_VECTOR) __using(1)
{
    uint8_t status = MODEM_STATUS(LINE_MODEM);
    if (status & MODEM_TX_READY && control & MODEM_TX_INTERRUPT) {
        if (head == tail) {
            MODEM_DATA(LINE_MODEM) = DOTTING;
        } else {
            MODEM_DATA(LINE_MODEM) = ring[tail];
            tail = (uint8_t)(tail + 1) % RING_SIZE;
        }
    }
    if (status & MODEM_RX_READY) {
        packets[(uint8_t)(packet_is_second ? received : received + LINE_PACKET_BYTES)] = MODEM_DATA(LINE_MODEM);
        if (++received == LINE_PACKET_BYTES) {
            received = 0;
            packet_is_second = !packet_is_second;
            has_packet = true;
            MODEM_CONTROL(LINE_MODEM) = control | MODEM_HUNT;
        }
    }
}
