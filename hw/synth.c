#include "synth.h"

enum { PRESCALER = 128 };

uint64_t synth_hz(uint64_t reference_hz, unsigned r, unsigned n, unsigned a)
{
    return r ? (((uint64_t)PRESCALER * n + a) * reference_hz + r / 2) / r : 0;
}

/* The word is R (14 bits), N (10), A (7) and the control bit, without which R keeps its value. */
static void latch(synth_t *synth, const synth_design_t *design, uint64_t cycle)
{
    if (synth->shift & 1) synth->r = (uint16_t)(synth->shift >> 18);
    synth->n = synth->shift >> 8 & 0x3FF;
    synth->a = synth->shift >> 1 & 0x7F;
    uint64_t hz = synth_hz(design->reference_hz, synth->r, synth->n, synth->a);
    if (hz == synth->hz && (synth->locked || synth->lock_due)) return;
    synth->hz = hz;
    synth->locked = false;
    synth->lock_due = hz >= design->lowest_hz && hz <= design->highest_hz ? cycle + design->lock_cycles : 0;
}

bool synth_sense(synth_t *synth, const synth_design_t *design, bool data, bool clock, bool load_enable, uint64_t cycle)
{
    bool loads = load_enable && !synth->load_enable;
    if (clock && !synth->clock) {
        synth->shift = synth->shift << 1 | data;
        if (synth->clocks < UINT16_MAX) synth->clocks++;
    }
    if (loads) latch(synth, design, cycle);
    synth->clock = clock;
    synth->load_enable = load_enable;
    return loads;
}

void synth_settle(synth_t *synth, bool faulty, uint64_t cycle)
{
    if (faulty) {
        synth->locked = false;
        synth->lock_due = 0;
    } else if (synth->lock_due && synth->lock_due <= cycle) {
        synth->locked = true;
        synth->lock_due = 0;
    }
}
