/* Channel 26: the site's end of the telephone line to the console. */
#include "drivers/latches.h"
#include "drivers/line.h"
#include "drivers/switches.h"
#include "drivers/synth.h"
#include "drivers/tick.h"
#include "protocols/link.h"
#include "protocols/telephone.h"
#include "roles.h"

static __xdata uint8_t known_states[HIGHEST_SITE_CHANNEL + 1];

/* In failsoft it overhears everything, and most reports only say that nothing has changed. */
static bool concerns_the_console(void)
{
    uint8_t state = heard.state & STATE_MASK;
    if (heard.type != MESSAGE_STATUS)
        return heard.type == MESSAGE_ANSWER || heard.type == MESSAGE_PATCH_DONE || heard.type == MESSAGE_SITE_REPORT;
    if (heard.channel > HIGHEST_SITE_CHANNEL || known_states[heard.channel] == state)
        return false;
    known_states[heard.channel] = state;
    return true;
}

void run_downlink(void)
{
    synth_load(frequency_code); /* it has no station, so it neither waits for lock nor keys up */
    while (test_more_ram())
        ;
    link_start(STATE_DOWNLINK);
    line_listen();
    tick_start();
    for (;;) {
        if (!beat())
            continue;
        while (link_hear()) {
            if (concerns_the_console())
                telephone_pass_on();
        }
        if (telephone_hear()) {
            copy_message(&saying, &heard);
            serial_say(heard.type);
        }
        telephone_beat();
        link_beat();
        output_set(OUT_L1, forced_failsoft || link_is_alone || (link_is_served && serial_path == PATH_BSL));
        output_set(OUT_L2, telephone_is_down);
        output_set(OUT_L7, telephone_is_up);
    }
}
