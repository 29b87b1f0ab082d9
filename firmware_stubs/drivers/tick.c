#include "tick.h"

#include "latches.h"
#include "switches.h"
#include "uart.h"
#include "watchdog.h"

#define TICK_RELOAD 0xFE /* of TH0 alone: TL0 runs on, so a tick is exactly 512 cycles */
#define TICKS_PER_BEAT 9
#define TICKS_PER_BIT 12
#define BEATS_PER_SERVICE 16
#define LOW_SPEED_SYNC 0xE4
#define WALSH_BITS (OUT_WALSH1 | OUT_WALSH2)

volatile __data uint8_t sync_width;
volatile __bit drives_sync, low_speed_heard;

static __data uint8_t sync_low, ticks_left;
static volatile __data uint8_t beats_due;
static __xdata uint8_t beats_to_service;

static __bit listening, sending, last_level;
static __data uint8_t listen_phase, send_phase;
static __xdata uint8_t heard[3], wanted[2], word[3];

void tick_start(void)
{
    TMOD = (TMOD & 0xF0) | T0_M0;
    TH0 = TICK_RELOAD;
    ticks_left = TICKS_PER_BEAT;
    beats_due = sync_width = sync_low = 0;
    TF0 = 0;
    TR0 = 1;
    ET0 = 1;
}

void tick_stop(void)
{
    ET0 = 0;
    low_speed_stop();
}

bool beat(void)
{
    if (!beats_due) {
        PCON |= IDL; /* an NMOS 8031 ignores this, and polls */
        return false;
    }
    beats_due--;
    if (!beats_to_service--) {
        beats_to_service = BEATS_PER_SERVICE - 1;
        watchdog_service();
    }
    return true;
}

void low_speed_listen(uint16_t id)
{
    listening = false;
    wanted[0] = id >> 8;
    wanted[1] = id;
    low_speed_heard = false;
    listening = true;
}

void low_speed_send(uint16_t id)
{
    sending = false;
    word[0] = LOW_SPEED_SYNC;
    word[1] = id >> 8;
    word[2] = id;
    send_phase = TICKS_PER_BIT;
    sending = true;
    output_on(OUT_LSD_ENABLE);
}

void low_speed_stop(void)
{
    listening = sending = false;
    output_off(OUT_LSD_ENABLE);
    LATCH_CHANGE(OUT_WALSH1_LATCH, &= (uint8_t)~WALSH_BITS);
}

#define SHIFT_IN(bytes, bit)                            \
    bytes[0] = bytes[0] << 1 | bytes[1] >> 7;           \
    bytes[1] = bytes[1] << 1 | bytes[2] >> 7;           \
    bytes[2] = bytes[2] << 1 | (bit)

void tick_interrupt(void) __interrupt(TF0_VECTOR) __using(1)
{
    TH0 = TICK_RELOAD;
    /* Out of lock it is off frequency, and the main loop may be 5 ms from noticing. */
    if (PIN_SYNTH_LOCK)
        output_set(OUT_PTT, false);
    if (!PIN_SYNC_IN) {
        if (!drives_sync)
            sync_low++;
    } else if (sync_low) {
        sync_width = sync_low;
        sync_low = 0;
    }
    if (!--ticks_left) {
        ticks_left = TICKS_PER_BEAT;
        beats_due++;
    }
    UART_TICK();

    if (sending && !--send_phase) {
        uint8_t bit = word[0] >> 7;
        send_phase = TICKS_PER_BIT;
        if ((bit ^ data_inversion) & 1)
            LATCH_CHANGE(OUT_WALSH1_LATCH, |= WALSH_BITS);
        else
            LATCH_CHANGE(OUT_WALSH1_LATCH, &= (uint8_t)~WALSH_BITS);
        SHIFT_IN(word, bit);
    }
    if (listening) {
        /* Each edge puts the next sample in the middle of its bit. */
        if (PIN_LSD_IN != last_level) {
            last_level = !last_level;
            listen_phase = TICKS_PER_BIT / 2;
        }
        if (!--listen_phase) {
            listen_phase = TICKS_PER_BIT;
            SHIFT_IN(heard, last_level);
            if (heard[0] == LOW_SPEED_SYNC && heard[1] == wanted[0] && heard[2] == wanted[1])
                low_speed_heard = true;
        }
    }
}
