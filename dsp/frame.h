/* Reads one frame from the levels of its bits. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "dsp/word.h"

enum {
    SYNC_BITS = 48,
    FRAME_BITS = SYNC_BITS + 2 * COPIES_BITS,
    /* Levels that must be readable before and after a frame's own. */
    FRAME_MARGIN = 4,
};

#define FRAME_SYNC UINT64_C(0x555557125555)
/* All else in the sync is dotting. */
#define BARKER_MASK UINT64_C(0x000007FF0000)

typedef struct {
    word_t words[2];
    uint64_t wrong_sync;
    float clarity;
} reading_t;

static inline float sync_sign(int bit)
{
    return FRAME_SYNC >> (SYNC_BITS - 1 - bit) & 1 ? 1.0f : -1.0f;
}

/* A 1 is the higher level. The scale and offset of `levels` do not matter. */
reading_t frame_read(const bch_t *bch, const float *levels);
