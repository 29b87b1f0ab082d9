/* Puts a board back to where it was earlier in the same site_run. */
#pragma once
#include "getc.h"

typedef struct {
    mcs51_state_t cpu;
    observer_t observer;
    uint64_t asleep_cycles;
    uint32_t frames[256];
    rig_state_t rig;
    getc_state_t board;
    uint8_t ram[2048];
    size_t lengths[RIG_QUEUES], log_length, driven_lengths[GETC_LINES];
    bool is_driving[GETC_LINES];
} checkpoint_t;

void checkpoint_take(checkpoint_t *checkpoint, const getc_t *board);
/* Leaves the edges that the board has driven: the caller has a use for them. */
void checkpoint_restore(const checkpoint_t *checkpoint, getc_t *board);
