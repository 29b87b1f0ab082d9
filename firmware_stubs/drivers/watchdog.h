/* U4 resets the board unless it is serviced every two seconds. */
#ifndef WATCHDOG_H
#define WATCHDOG_H

#include "board.h"

/* Never from an interrupt: a main loop that hangs must starve it. */
#define watchdog_service() (MODEM_WATCHDOG(RF_MODEM) = 0)

#endif
