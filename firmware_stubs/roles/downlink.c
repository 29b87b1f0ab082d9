/* Channel 26: dotting on the telephone line. It has no station, so it never waits for lock or keys up. */
#include "drivers/modems.h"
#include "drivers/switches.h"
#include "drivers/synth.h"
#include "roles.h"

void run_downlink(void)
{
    synth_load(frequency_code);
    for (;;) {
        line_repeat(DOTTING);
        housekeeping();
    }
}
