/* Tests RAM U3 and keeps its contents. No interrupt handler may use that RAM meanwhile. */
#ifndef RAM_TEST_H
#define RAM_TEST_H

#include "board.h"

#define RAM_PAGES (RAM_SIZE / 256)

/* Tests 256 bytes, in 6 ms. Returns the bits that failed. */
uint8_t ram_test_page(uint8_t page);

#endif
