/* Latches U20, U21 and U38. They cannot be read back, so each has a shadow in RAM.
 * An output is an OUT_ name from board.h. Interrupt handlers may use these too. */
#ifndef LATCHES_H
#define LATCHES_H

#include "board.h"

extern volatile __data uint8_t latch_shadow[3];

#define LATCH(number) DEVICE(LATCH_U20_ADDRESS + (number) * (LATCH_U21_ADDRESS - LATCH_U20_ADDRESS))

#define LATCH_CHANGE(number, change)                 \
    do {                                             \
        __critical {                                 \
            latch_shadow[number] change;             \
            LATCH(number) = latch_shadow[number];    \
        }                                            \
    } while (0)

#define output_on(name) LATCH_CHANGE(name##_LATCH, |= (name))
#define output_off(name) LATCH_CHANGE(name##_LATCH, &= (uint8_t)~(name))
#define output_toggle(name) LATCH_CHANGE(name##_LATCH, ^= (name))
#define output_set(name, on)                                          \
    do {                                                              \
        if (((on) ? (name) : 0) != (latch_shadow[name##_LATCH] & (name))) \
            LATCH_CHANGE(name##_LATCH, ^= (name));                    \
    } while (0)

/* Transmitter off, RTS off, voice muted, and the receiver on the master site controller. */
void latches_init(void);

#endif
