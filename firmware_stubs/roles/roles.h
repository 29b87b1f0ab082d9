/* What a GETC can be. The switches choose one, and it runs until the next reset. */
#ifndef ROLES_H
#define ROLES_H

#include "board.h"

void run_site_channel(void);
void run_downlink(void);
void run_test_mode(void);
void run_failed(void);

/* Every role's loop calls this. It services the watchdog and tests RAM, and is true every 50 ms. */
bool housekeeping(void);

#endif
