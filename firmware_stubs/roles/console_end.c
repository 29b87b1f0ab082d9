/* Channel 28: the console's end of the telephone line. The console is on the master controller's port. */
#include "drivers/latches.h"
#include "drivers/line.h"
#include "drivers/tick.h"
#include "protocols/serial.h"
#include "protocols/telephone.h"
#include "roles.h"

void run_console_end(void)
{
    while (test_more_ram())
        ;
    uart_start();
    serial_select(PATH_MASTER);
    line_listen();
    tick_start();
    for (;;) {
        if (!beat())
            continue;
        while (serial_hear())
            telephone_pass_on();
        if (telephone_hear()) {
            copy_message(&saying, &heard);
            serial_say(heard.type);
        }
        telephone_beat();
        output_set(OUT_L2, telephone_is_down);
        output_set(OUT_L7, telephone_is_up);
    }
}
