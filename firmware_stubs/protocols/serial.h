/* Messages on the serial port: a start byte, the message, and its check. */
#ifndef SERIAL_H
#define SERIAL_H

#include "drivers/uart.h"
#include "messages.h"

extern __data uint8_t serial_path;
/* Set whenever a byte comes in on the backup serial link, be it only the board's own echo. */
extern __bit bsl_was_alive;
/* The control channel goes first on the backup serial link; the others wait a random time. */
extern __bit serial_has_priority;

void serial_select(uint8_t path);
/* Sends `saying`, as from this board. False if there is no room for it. */
bool serial_say(uint8_t type);
/* True if it has put a message in `heard`. */
bool serial_hear(void);

uint8_t random_byte(void);

#endif
