#include "drivers/ram_test.h"
#include "drivers/timer.h"
#include "drivers/watchdog.h"
#include "roles.h"

bool housekeeping(void)
{
    if (!ram_test_done) {
        ram_test_step();
        if (ram_test_failed) {
            ram_test_done = true;
            run_failed();
        }
    }
    if (!timer_expired())
        return false;
    timer_start(MS(50));
    watchdog_service();
    return true;
}
