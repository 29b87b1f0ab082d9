/* RF modem U4, and line modem U19 with the 9600 baud modem board behind it. */
#ifndef MODEMS_H
#define MODEMS_H

#include "board.h"

#define DOTTING 0xAA

void modems_init(void);

/* Sends `pattern` over and over, from the modem's interrupt. It follows the data inversion switch. */
void rf_repeat(uint8_t pattern);
void rf_stop(void);

/* Asks for the line with RTS, and once there is CTS sends `pattern` over and over. Call it often. */
void line_repeat(uint8_t pattern);
void line_stop(void);

/* SDCC puts in a vector only for a handler that main() can see. */
void rf_interrupt(void) __interrupt(IE0_VECTOR);
void line_interrupt(void) __interrupt(IE1_VECTOR);

#endif
