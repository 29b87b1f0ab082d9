/* The station's transmitter, which is keyed only while the synthesizer is in lock. */
#ifndef TRANSMITTER_H
#define TRANSMITTER_H

#include "board.h"
#include "tick.h"

/* It takes 10 ms to come up, and the first beat may be due at once. */
#define TRANSMITTER_BEATS (BEATS(10) + 1)

/* What reaches the modulator, as L6 and L7 show. The control channel lights both. */
enum { MODULATE_NOTHING, MODULATE_LOW_SPEED, MODULATE_VOICE, MODULATE_DATA, MODULATE_CONTROL };

/* Before the tick starts: loads the synthesizer until it locks, keys up, and waits for full power.
 * L2 shows a failed load. */
void transmitter_start(void);

void transmitter_key(void);
void transmitter_modulate(uint8_t what);
/* Lets the byte in the modem finish first. */
void transmitter_stop(void);
/* Out of lock it is on the wrong frequency, so PTT drops at once. */
void transmitter_cut(void);

#endif
