/* The serial port at 19.2 kbaud, and Table 3's choice of what its receiver hears. */
#ifndef UART_H
#define UART_H

#include "board.h"

enum { PATH_MASTER, PATH_BACKUP, PATH_BSL };

#define UART_TX_SIZE 128

/* A ring, whose indexes wrap by themselves. */
extern __xdata uint8_t uart_received[256];
extern volatile __data uint8_t uart_received_head;
extern __data uint8_t uart_received_tail;

extern volatile __bit uart_sending; /* or waiting for its turn */

void uart_start(void);
/* Forgets what was received, and what was not yet sent. */
void uart_select(uint8_t path);

uint8_t uart_room(void);
void uart_put(uint8_t byte);
/* Sends what was put, once the receiver has been quiet for `ticks` in all. With 0 it does not listen. */
void uart_send(uint8_t ticks);

/* For the tick's handler. A tick counts as quiet if no byte came in it or the one before. */
extern volatile __data uint8_t uart_turn;
extern volatile __bit uart_heard_now, uart_heard_before;
#define UART_TICK()                                                  \
    if (uart_turn) {                                                 \
        if (!uart_heard_now && !uart_heard_before && !--uart_turn)   \
            TI = 1;                                                  \
        uart_heard_before = uart_heard_now;                          \
        uart_heard_now = false;                                      \
    }

void uart_interrupt(void) __interrupt(SI0_VECTOR) __using(1);

#endif
