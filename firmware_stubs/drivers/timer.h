/* Timer 0 as a polled interval timer. */
#ifndef TIMER_H
#define TIMER_H

#include "board.h"

/* Machine cycles at 11.0592 MHz, for a constant of up to 71 ms. */
#define MS(ms) ((uint16_t)((ms) * 9216UL / 10))

void timer_start(uint16_t cycles);
#define timer_expired() (TF0)
void timer_wait(uint16_t cycles);

#endif
