/* Switches that make no sense, or bad RAM: L2 on and nothing sent, until a reset. */
#include "drivers/latches.h"
#include "drivers/modems.h"
#include "drivers/timer.h"
#include "drivers/transmitter.h"
#include "drivers/watchdog.h"
#include "roles.h"

void run_failed(void)
{
    transmitter_stop();
    line_stop();
    output_on(OUT_L2);
    for (;;) {
        watchdog_service();
        timer_wait(MS(50));
    }
}
