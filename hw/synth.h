/* The synthesizer on the exciter board: LBI-31858, "Synthesizer-Exciter Board Interface".
 * It knows only what arrives on its three pins. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

/* From the board profile. */
typedef struct {
    uint64_t reference_hz, lowest_hz, highest_hz;
    uint32_t lock_cycles;
} synth_design_t;

typedef struct {
    uint64_t hz;       /* what the counters ask for; 0 before the first load */
    uint64_t lock_due; /* 0 unless it is settling */
    uint32_t shift;
    uint16_t clocks;   /* since the last load */
    uint16_t r, n, a;
    bool clock, load_enable;
    bool locked;
} synth_t;

/* What the counters ask for, to the nearest hertz. 0 if R is. */
uint64_t synth_hz(uint64_t reference_hz, unsigned r, unsigned n, unsigned a);
/* Shows it its pins. Returns true if they latched a load. */
bool synth_sense(synth_t *synth, const synth_design_t *design, bool data, bool clock, bool load_enable, uint64_t cycle);
/* Lets it settle up to `cycle`. While `faulty` it is out of lock, and stays so until the next load. */
void synth_settle(synth_t *synth, bool faulty, uint64_t cycle);
