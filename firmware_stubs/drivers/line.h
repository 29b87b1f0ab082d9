/* Line modem U19, and the 9600 baud modem board behind it. */
#ifndef LINE_H
#define LINE_H

#include "board.h"

#define LINE_PACKET_BYTES 15 /* after the sync word */

void line_init(void);

/* Asks for the line with RTS. True while there is CTS; it then sends dotting whenever nothing waits. */
bool line_ready(void);
void line_put(uint8_t byte);
uint8_t line_waiting(void);

void line_listen(void);
/* A packet that has come in, good for 12 ms, or NULL. */
__xdata uint8_t *line_packet(void);

void line_interrupt(void) __interrupt(IE1_VECTOR) __using(1);

#endif
