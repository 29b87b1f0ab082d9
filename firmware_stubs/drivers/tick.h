/* Timer 0 as a tick of 1800 Hz, which watches the lock, samples the sync line and clocks low-speed data.
 * Every ninth tick is a beat, and the roles do their work once a beat. The CPU idles in between. */
#ifndef TICK_H
#define TICK_H

#include "board.h"

#define BEATS(ms) ((ms) / 5)

/* The ticks for which another board last held the sync line low. Clear it after reading. */
extern volatile __data uint8_t sync_width;
#define FAILSOFT_SYNC_TICKS 3 /* 833 us is 1 or 2 ticks, and 2.5 ms is 4 or 5 */
extern volatile __bit drives_sync;

/* Between these two, the interval timer of timer.h is not to be used. */
void tick_start(void);
void tick_stop(void);

/* True if a beat is due, and then it services the watchdog. If not, it first waits for an interrupt. */
bool beat(void);

/* 150 bit/s words: a sync byte and an ID, over and over. */
extern volatile __bit low_speed_heard; /* set by each word that has the ID listened for */
void low_speed_listen(uint16_t id);
void low_speed_send(uint16_t id);
void low_speed_stop(void);

/* SDCC puts in a vector only for a handler that main() can see. */
void tick_interrupt(void) __interrupt(TF0_VECTOR) __using(1);

#endif
