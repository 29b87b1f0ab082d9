#include "transmitter.h"

#include "latches.h"
#include "modems.h"
#include "switches.h"
#include "synth.h"
#include "timer.h"
#include "watchdog.h"

static void tune(void)
{
    for (;;) {
        watchdog_service();
        synth_load(frequency_code);
        if (synth_locked())
            break;
        output_on(OUT_L2);
    }
    output_off(OUT_L2);
}

void transmitter_start(void)
{
    do {
        output_off(OUT_PTT);
        tune();
        output_on(OUT_HSD_SELECT);
        output_on(OUT_PTT);
        timer_start(MS(10));
        while (!timer_expired() && synth_locked())
            ;
    } while (!synth_locked());
    output_on(OUT_L7);
}

/* PTT drops first, as a transmitter out of lock is on the wrong frequency. The byte or two still in
 * the modem are lost. */
void transmitter_stop(void)
{
    output_off(OUT_PTT);
    rf_stop();
    output_off(OUT_HSD_SELECT);
    output_off(OUT_L7);
}
