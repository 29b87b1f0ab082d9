/* The synthesizer: LBI-31858, "Synthesizer-Exciter Board Interface". */
#ifndef SYNTH_H
#define SYNTH_H

#include "board.h"

#define synth_locked() (!PIN_SYNTH_LOCK)

/* Loads 850 MHz + `code` x 12.5 kHz. It takes 24 ms, with interrupts off for the first 3.9. */
void synth_load(uint16_t code);

#endif
