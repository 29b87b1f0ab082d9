/* Channel 31, for a technician with a scope and a service monitor. The transmitter stays keyed, and
 * each second brings the next step: one LED, one pattern on both modems, one output, one serial link. */
#include "drivers/latches.h"
#include "drivers/line.h"
#include "drivers/rf.h"
#include "drivers/synth.h"
#include "drivers/transmitter.h"
#include "drivers/uart.h"
#include "roles.h"
#include "tables.h"

#define STEP_TIME BEATS(1000)
#define ENOUGH_WAITING 12

enum { STEP_DOTTING, STEP_TONE, STEP_ONES, STEP_ZEROS, STEP_RANDOM, STEP_LOW_SPEED, STEPS };

static __xdata uint8_t step;

/* From a table: working it out for both modems would take more time than the 8031 has. */
static uint8_t random_pattern(__xdata uint16_t *state)
{
    static const __code uint8_t sequence[] = TEST_SEQUENCE;
    uint16_t place = *state;
    *state = place == sizeof sequence - 1 ? 0 : place + 1;
    return sequence[place];
}

static uint8_t pattern(__xdata uint16_t *state)
{
    static const __code uint8_t fixed[] = {DOTTING, 0xF0, 0xFF, 0x00, 0, DOTTING};
    return step == STEP_RANDOM ? random_pattern(state) : fixed[step];
}

static void begin_step(void)
{
    static const __code char banner[] = "GETC TEST ";
    uint8_t i;
    transmitter_modulate(step == STEP_LOW_SPEED ? MODULATE_VOICE : MODULATE_DATA);
    output_set(OUT_L1, step == STEP_TONE);
    output_set(OUT_L2, step == STEP_ONES);
    output_set(OUT_SYNC_OUT, step == STEP_ZEROS);
    output_set(OUT_HIGH_ACQUISITION, step == STEP_RANDOM);
    output_set(OUT_LSD_FAST, step == STEP_RANDOM);
    /* L4 and L5 show the synthesizer's data and clock, which do nothing without a load. */
    output_set(OUT_SYNTH_DATA, step == STEP_ZEROS);
    output_set(OUT_SYNTH_CLK, step == STEP_RANDOM);
    if (step == STEP_LOW_SPEED)
        low_speed_send(0xAAAA);
    else
        low_speed_stop();
    uart_select(step % 3);
    for (i = 0; banner[i]; i++)
        uart_put(banner[i]);
    uart_put('1' + step);
    uart_put('\r');
    uart_put('\n');
    uart_send(0);
}

static void test_beat(void)
{
    static __xdata uint16_t rf_state, line_state;
    while (rf_waiting() < ENOUGH_WAITING)
        rf_put(pattern(&rf_state));
    while (line_ready() && line_waiting() < ENOUGH_WAITING)
        line_put(pattern(&line_state));
    /* An echo on the backup serial link would be heard and echoed in its turn. */
    while (uart_received_tail != uart_received_head && uart_room() && step % 3 != PATH_BSL) {
        uart_put(uart_received[uart_received_tail++]);
        uart_send(0);
    }
}

void run_test_mode(void)
{
    static __xdata uint8_t beats;
    for (;;) {
        transmitter_start();
        transmitter_modulate(MODULATE_DATA);
        rf_fill(DOTTING);
        while (synth_locked() && test_more_ram())
            ;
        uart_start();
        tick_start();
        step = beats = 0;
        while (synth_locked()) {
            if (!beat())
                continue;
            if (beats == 0)
                begin_step();
            test_beat();
            if (++beats == STEP_TIME) {
                beats = 0;
                step = step == STEPS - 1 ? 0 : step + 1;
            }
        }
        transmitter_cut();
        tick_stop();
        output_off(OUT_SYNTH_DATA);
        output_off(OUT_SYNTH_CLK);
    }
}
