/* The station's transmitter, which is keyed only while the synthesizer is in lock. */
#ifndef TRANSMITTER_H
#define TRANSMITTER_H

#include "board.h"

/* Loads the synthesizer until it locks, keys up, and waits for full power. L2 shows a failed load. */
void transmitter_start(void);
void transmitter_stop(void);

#endif
