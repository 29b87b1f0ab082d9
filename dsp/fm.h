/* A narrow-band FM receiver for unsigned 8-bit IQ. */
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef struct fm_receiver fm_receiver_t;

/* The channel is `offset_hz` above the recording's centre. NULL if there is no memory. */
fm_receiver_t *fm_new(uint32_t rate, double offset_hz, uint32_t decimation);
void fm_free(fm_receiver_t *fm);
/* Returns how many samples it wrote: at most pairs / decimation + 1. Full scale is 12.5 kHz. */
size_t fm_receive(fm_receiver_t *fm, const uint8_t *iq, size_t pairs, float *audio);
