/* The stub ROM. It is our firmware, written from LBI-31858; GE's own is not known. */
#include "drivers/latches.h"
#include "drivers/line.h"
#include "drivers/rf.h"
#include "drivers/switches.h"
#include "drivers/tick.h"
#include "drivers/uart.h"
#include "roles/roles.h"

/* Before SDCC's start-up code clears the RAM, which takes long enough for RTS to be noticed. */
unsigned char _sdcc_external_startup(void)
{
    latches_init();
    return 0;
}

void main(void)
{
    latches_init();
    line_init();
    switches_read();
    EA = 1;

    if (frequency_code <= HIGHEST_FREQUENCY_CODE) {
        if (channel_number >= 1 && channel_number <= HIGHEST_SITE_CHANNEL)
            run_station();
        if (channel_number == DOWNLINK_CHANNEL)
            run_downlink();
        if (channel_number == CONSOLE_END_CHANNEL)
            run_console_end();
        if (channel_number == TEST_MODE_CHANNEL)
            run_test_mode();
    }
    run_failed();
}
