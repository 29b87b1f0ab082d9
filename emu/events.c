/* The cycles in which something other than an instruction happens, and when the next one is. */
#include "chip.h"

static inline bool is_clocked(const mcs51_t *m) { return !(m->state.cell[PCON] & PCON_PD); }
static inline uint32_t counting_pins(const mcs51_t *m) { return PIN_T0 | PIN_T1 | (m->is_8032 ? PIN_T2 | PIN_T2EX : 0); }
static inline uint32_t sampled_pins(const mcs51_t *m) { return counting_pins(m) | PIN_RXD | PIN_INT0 | PIN_INT1; }

/* INT0 and INT1 in a word of pins, moved to the places of IE0 and IE1. */
static inline unsigned as_interrupt_flags(uint32_t pins) { return (pins & PIN_INT0 ? IE0 : 0) | (pins & PIN_INT1 ? IE1 : 0); }

/* TCON after a sample. A level-triggered flag follows its pin; an edge-triggered one is set by a fall. */
static inline uint8_t tcon_after_sample(const mcs51_t *m, uint32_t sample)
{
    unsigned tcon = m->state.cell[TCON], by_level = ~tcon << 1 & (IE0 | IE1);
    unsigned low = as_interrupt_flags(~sample), was_high = as_interrupt_flags(m->state.sampled);
    return (uint8_t)((tcon & ~by_level) | (low & (by_level | was_high)));
}

void chip_reschedule(mcs51_t *m, uint64_t cycle)
{
    uint32_t sample = pin_levels(m) & sampled_pins(m);
    bool steady = sample == m->state.sampled && !m->state.fell && tcon_after_sample(m, sample) == m->state.cell[TCON];
    m->sample_due = steady || !is_clocked(m) ? NEVER : cycle + 1;
    m->next_event = earlier(earlier(m->chip_due, m->sample_due), m->wires.wake);
}

void chip_predict(mcs51_t *m, uint64_t cycle)
{
    m->chip_due = is_clocked(m) ? cycle + earlier(timers_cycles_to_flag(m), uart_cycles_to_event(m)) : NEVER;
    chip_reschedule(m, cycle);
}

static inline uint32_t port_outputs(const mcs51_t *m)
{
    const uint8_t *cell = m->state.cell;
    uint32_t p3 = cell[P3] & (m->state.uart.outputs | 0xFCu);
    return cell[P0] | (uint32_t)cell[P1] << 8 | (uint32_t)cell[P2] << 16 | p3 << 24;
}

void chip_drive(mcs51_t *m, uint64_t cycle)
{
    uint32_t outputs = port_outputs(m);
    if (outputs == m->outputs) return;
    m->outputs = outputs;
    mcs51_bus_drive(m, outputs, cycle);
}

static inline void count(mcs51_t *m, uint64_t cycle, uint32_t fell)
{
    uint64_t cycles = cycle - m->counted;
    m->counted = cycle;
    if (cycles && is_clocked(m)) uart_count(m, cycles, timers_count(m, cycles, fell));
}

void chip_count_to(mcs51_t *m, uint64_t cycle) { count(m, cycle, 0); }

void chip_fire(mcs51_t *m)
{
    mcs51_state_t *state = &m->state;
    uint64_t cycle = m->next_event;
    uint32_t fell = 0;
    if (m->sample_due == cycle) {
        uint32_t sample = pin_levels(m) & sampled_pins(m);
        chip_count_to(m, cycle - 1);
        fell = state->fell;
        state->cell[TCON] = tcon_after_sample(m, sample);
        state->fell = state->sampled & ~sample & counting_pins(m);
        state->sampled = sample;
    }
    if (m->wires.wake == cycle) mcs51_bus_advance(m, cycle);
    if (m->sample_due == cycle || m->chip_due == cycle) {
        count(m, cycle, fell);
        chip_drive(m, cycle);
        chip_predict(m, cycle);
    } else {
        chip_reschedule(m, cycle);
    }
}

void chip_refresh(mcs51_t *m)
{
    m->counted = m->state.cycles;
    m->outputs = port_outputs(m);
    chip_predict(m, m->state.cycles);
}

void chip_reset(mcs51_t *m)
{
    mcs51_state_t *state = &m->state;
    for (unsigned cell = MCS51_CELL_SFR; cell < MCS51_CELLS_KEPT; cell++) {
        if (cell != SBUF) state->cell[cell] = is_port(cell) || !sfr_exists(m, cell) ? 0xFF : 0;
    }
    state->cell[SP] = 7;
    state->pc = 0;
    state->in_service = state->entering = 0;
    state->sampled = sampled_pins(m);
    state->fell = 0;
    state->uart = (mcs51_uart_t){.outputs = 3};
}
