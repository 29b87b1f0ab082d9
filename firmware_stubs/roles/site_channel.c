/* Channels 1 to 20: on the air, sending dotting. */
#include "drivers/latches.h"
#include "drivers/modems.h"
#include "drivers/switches.h"
#include "drivers/synth.h"
#include "drivers/transmitter.h"
#include "roles.h"

void run_site_channel(void)
{
    if (forced_failsoft)
        output_on(OUT_L1);
    for (;;) {
        transmitter_start();
        rf_repeat(DOTTING);
        while (synth_locked())
            housekeeping();
        transmitter_stop();
    }
}
