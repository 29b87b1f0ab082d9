/* Switches that make no sense, or bad RAM: L2 on and the transmitter off, until a reset. */
#include "drivers/latches.h"
#include "drivers/ram_test.h"
#include "drivers/timer.h"
#include "drivers/transmitter.h"
#include "drivers/watchdog.h"
#include "roles.h"

void run_failed(void)
{
    transmitter_stop();
    output_off(OUT_L7); /* bad RAM may have misled the driver */
    output_on(OUT_L2);
    for (;;) {
        watchdog_service();
        timer_wait(MS(50));
    }
}

bool test_more_ram(void)
{
    static __data uint8_t pages_passed;
    if (pages_passed == RAM_PAGES)
        return false;
    if (ram_test_page(pages_passed++))
        run_failed();
    return true;
}
