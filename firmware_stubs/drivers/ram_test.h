/* Tests RAM U3 a little at a time, keeping its contents, so that it need not delay the transmitter. */
#ifndef RAM_TEST_H
#define RAM_TEST_H

#include "board.h"

extern __bit ram_test_done, ram_test_failed;

/* Tests the next byte. */
void ram_test_step(void);

#endif
