/* Latches U20, U21 and U38. They cannot be read back, so each has a shadow in RAM.
 * An output is an OUT_ name from board.h. Use these from the main loop only. */
#ifndef LATCHES_H
#define LATCHES_H

#include "board.h"

extern __data uint8_t latch_shadow[3];

#define LATCH(number) DEVICE(LATCH_U20_ADDRESS + (number) * (LATCH_U21_ADDRESS - LATCH_U20_ADDRESS))

#define output_on(name) (LATCH(name##_LATCH) = latch_shadow[name##_LATCH] |= (name))
#define output_off(name) (LATCH(name##_LATCH) = latch_shadow[name##_LATCH] &= (uint8_t)~(name))
#define output_toggle(name) (LATCH(name##_LATCH) = latch_shadow[name##_LATCH] ^= (name))

/* Transmitter off, RTS off, voice muted, and the receiver on the master site controller. */
void latches_init(void);

#endif
