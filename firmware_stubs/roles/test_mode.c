/* Channel 31: dotting on the air and on the telephone line, with L6 blinking. */
#include "drivers/latches.h"
#include "drivers/modems.h"
#include "drivers/synth.h"
#include "drivers/transmitter.h"
#include "roles.h"

#define TICKS_PER_BLINK 10

void run_test_mode(void)
{
    uint8_t ticks = 0;
    for (;;) {
        transmitter_start();
        rf_repeat(DOTTING);
        while (synth_locked()) {
            line_repeat(DOTTING);
            if (housekeeping() && ++ticks == TICKS_PER_BLINK) {
                ticks = 0;
                output_toggle(OUT_L6);
            }
        }
        transmitter_stop();
    }
}
