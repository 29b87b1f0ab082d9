#include "rf.h"

#include <stddef.h>

#include "latches.h"
#include "switches.h"
#include "tick.h"

#define RING_SIZE 128
#define RECEIVING (MODEM_RX_ENABLE | MODEM_RX_INTERRUPT)

/* Places in a frame. A byte is written one byte before it goes out, so at 1 the frame is beginning. */
#define FRAME_BEGINS 1
#define TOO_LATE_FOR_A_BURST 7

volatile __bit rf_sending;

static __xdata uint8_t ring[RING_SIZE], bursts[2 * BURST_BYTES];
static volatile __data uint8_t head, tail, control, filler, frame_place, sync_bytes, received;
static volatile __bit fills, has_burst, burst_is_second;

static void enable(uint8_t bits)
{
    __critical {
        control |= bits & ~MODEM_HUNT;
        if (bits & MODEM_TX_INTERRUPT)
            rf_sending = true;
        MODEM_CONTROL(RF_MODEM) = control | bits;
    }
    PX0 = 1; /* the sync pulse takes its width from this interrupt */
    EX0 = 1;
}

void rf_put(uint8_t byte)
{
    ring[head] = byte;
    head = (uint8_t)(head + 1) % RING_SIZE;
    if (!rf_sending)
        enable(MODEM_TX_INTERRUPT);
}

uint8_t rf_waiting(void)
{
    return (uint8_t)(head - tail) % RING_SIZE;
}

void rf_fill(uint8_t byte)
{
    filler = byte;
    fills = true;
    enable(MODEM_TX_INTERRUPT);
}

void rf_finish(void)
{
    fills = false;
}

void rf_stop(void)
{
    EX0 = 0;
    MODEM_CONTROL(RF_MODEM) = 0;
    control = head = tail = received = frame_place = sync_bytes = 0;
    rf_sending = fills = has_burst = false;
    output_off(OUT_SYNC_OUT);
    drives_sync = false;
}

void rf_frames(uint8_t bytes)
{
    /* Not in the middle of a pulse, which would then have neither width. */
    while (drives_sync)
        ;
    sync_bytes = bytes;
}

void rf_listen(void)
{
    received = 0;
    enable(RECEIVING | MODEM_HUNT);
}

__xdata uint8_t *rf_burst(void)
{
    if (!has_burst)
        return NULL;
    has_burst = false;
    return burst_is_second ? bursts + BURST_BYTES : bursts;
}

void rf_interrupt(void) __interrupt(IE0_VECTOR) __using(2)
{
    uint8_t status = MODEM_STATUS(RF_MODEM);
    if (status & MODEM_TX_READY && rf_sending) {
        if (head != tail) {
            MODEM_DATA(RF_MODEM) = ring[tail] ^ data_inversion;
            tail = (uint8_t)(tail + 1) % RING_SIZE;
            if (sync_bytes) {
                uint8_t since_start = frame_place - FRAME_BEGINS;
                if (since_start == 0) {
                    drives_sync = true;
                    output_on(OUT_SYNC_OUT);
                    received = 0;
                    status = 0;
                    control |= RECEIVING;
                    MODEM_CONTROL(RF_MODEM) = control | MODEM_HUNT;
                } else if (drives_sync && since_start >= sync_bytes) {
                    output_off(OUT_SYNC_OUT);
                    drives_sync = false;
                } else if (frame_place == TOO_LATE_FOR_A_BURST && !received && !(status & MODEM_SYNC_FOUND)) {
                    control &= ~RECEIVING;
                    MODEM_CONTROL(RF_MODEM) = control;
                }
                if (++frame_place == FRAME_BYTES)
                    frame_place = 0;
            }
        } else if (fills) {
            MODEM_DATA(RF_MODEM) = filler ^ data_inversion;
        } else {
            rf_sending = false;
            control &= ~MODEM_TX_INTERRUPT;
            MODEM_CONTROL(RF_MODEM) = control;
        }
    }
    if (status & MODEM_RX_READY) {
        bursts[(uint8_t)(burst_is_second ? received : received + BURST_BYTES)] = MODEM_DATA(RF_MODEM);
        if (++received == BURST_BYTES) {
            received = 0;
            burst_is_second = !burst_is_second;
            has_burst = true;
            MODEM_CONTROL(RF_MODEM) = control | MODEM_HUNT;
        }
    }
}
