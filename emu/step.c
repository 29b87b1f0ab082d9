/* One step of the CPU with everything that can happen in it: events, the poll, interrupt entry. */
#include "chip.h"

enum { ENTRY_CYCLES = 2 };

static void enter_handler(mcs51_t *m)
{
    static const uint8_t cleared[] = {IE0, TF0, IE1, TF1, 0, 0};
    mcs51_state_t *state = &m->state;
    unsigned source = state->entering - 1u, tcon = state->cell[TCON];
    if (tcon & cleared[source] & ~level_triggered_flags(m)) chip_write_sfr(m, TCON, (uint8_t)(tcon & ~cleared[source]));
    push_address(m, state->pc, MCS51_FRAME_INTERRUPT);
    observe_frame(m, OBSERVE_WRITE);
    state->pc = (uint16_t)(3 + 8 * source);
    state->in_service |= state->cell[IP] >> source & 1 ? SERVING_HIGH : SERVING_LOW;
    state->entering = 0;
}

static inline void poll(mcs51_t *m, unsigned requests)
{
    mcs51_state_t *state = &m->state;
    unsigned sources = acceptable_sources(m, requests);
    if (!sources || state->cell[PCON] & PCON_PD) return;
    for (state->entering = 1; !(sources & 1); sources >>= 1) state->entering++;
    state->cell[PCON] &= (uint8_t)~PCON_IDL;
}

static inline void step(mcs51_t *m)
{
    mcs51_state_t *state = &m->state;
    bool asleep = is_asleep(m);
    unsigned cycles = state->entering ? ENTRY_CYCLES : asleep ? 1 : mcs51_opcode_cycles[m->code[state->pc]];
    uint64_t last = state->cycles + cycles;

    while (m->next_event < last) chip_fire(m);
    /* The last cycle polls the flags, and reads the pins, as the cycle before left them. */
    unsigned requests = requested_sources(m);
    latch_pins(m);
    if (m->next_event == last) {
        chip_fire(m);
        /* Timer 2 alone sets its flag early enough to be polled in the same cycle. */
        if (m->is_8032 && state->cell[T2CON] & TF2) requests |= 1 << SOURCE_TIMER2;
    }
    state->cycles = last;
    m->asleep_cycles += asleep && !state->entering;

    if (state->entering) enter_handler(m);
    else if (!asleep && !chip_execute(m)) return;
    poll(m, requests);
}

void chip_step(mcs51_t *m)
{
    if (UNLIKELY(m->observer.active)) mcs51_observe_step_begin(m);
    step(m);
    if (UNLIKELY(m->observer.active)) mcs51_observe_step_end(m);
}
