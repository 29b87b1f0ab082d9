/* The stub ROM. It is our firmware, written from LBI-31858; GE's own is not known. */
#include "drivers/latches.h"
#include "drivers/modems.h"
#include "drivers/switches.h"
#include "roles/roles.h"

void main(void)
{
    latches_init();
    modems_init();
    switches_read();
    EA = 1;

    if (frequency_code <= HIGHEST_FREQUENCY_CODE) {
        if (channel_number >= 1 && channel_number <= HIGHEST_SITE_CHANNEL)
            run_site_channel();
        if (channel_number == DOWNLINK_CHANNEL)
            run_downlink();
        if (channel_number == TEST_MODE_CHANNEL)
            run_test_mode();
    }
    run_failed();
}
