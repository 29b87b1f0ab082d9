/* The cycles in which something other than an instruction happens, and when the next one is. */
#include "chip.h"

static inline bool is_clocked(const mcs51_t *m) { return !(m->state.cell[PCON] & PCON_PD); }
static inline uint32_t counting_pins(const mcs51_t *m) { return PIN_T0 | PIN_T1 | (m->is_8032 ? PIN_T2 | PIN_T2EX : 0); }
static inline uint32_t sampled_pins(const mcs51_t *m) { return counting_pins(m) | PIN_RXD | PIN_INT0 | PIN_INT1; }

/* INT0 and INT1 in a word of pins, moved to the places of IE0 and IE1. */
static inline unsigned as_interrupt_flags(uint32_t pins) { return (pins >> 25 & IE0) | (pins >> 24 & IE1); }

/* A level-triggered flag follows its pin; an edge-triggered one is set by a fall. */
static inline uint8_t tcon_after_sample(const mcs51_t *m, uint32_t sample)
{
    unsigned tcon = m->state.cell[TCON], by_level = level_triggered_flags(m);
    unsigned low = as_interrupt_flags(~sample), was_high = as_interrupt_flags(m->state.sampled);
    return (uint8_t)((tcon & ~by_level) | (low & (by_level | was_high)));
}

void chip_reschedule(mcs51_t *m, uint64_t cycle)
{
    const mcs51_state_t *state = &m->state;
    uint32_t moved = (pin_levels(m) & sampled_pins(m)) ^ state->sampled;
    uint32_t overwritten = (as_interrupt_flags(~state->sampled) ^ state->cell[TCON]) & level_triggered_flags(m);
    m->sample_due = (moved | state->fell | overwritten) && is_clocked(m) ? cycle + 1 : NEVER;
    m->next_event = earlier(earlier(m->timer0.due, m->serial.due), earlier(m->sample_due, m->wires.wake));
}

void chip_predict(mcs51_t *m, unsigned parts, uint64_t cycle)
{
    if (parts & PART_TIMER0) m->timer0.due = cycle + timer0_cycles_to_flag(m);
    if (parts & PART_SERIAL) m->serial.due = cycle + earlier(baud_timers_cycles_to_flag(m), uart_cycles_to_event(m));
    if (!is_clocked(m)) m->timer0.due = m->serial.due = NEVER;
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

/* Moves a part's clock to `cycle`, and gives the cycles that it must count. */
static inline uint64_t arrears(const mcs51_t *m, mcs51_lazy_t *part, uint64_t cycle)
{
    uint64_t cycles = cycle - part->counted;
    part->counted = cycle;
    return is_clocked(m) ? cycles : 0;
}

static inline void count(mcs51_t *m, unsigned parts, uint64_t cycle, uint32_t fell)
{
    uint64_t cycles;
    if (parts & PART_TIMER0 && (cycles = arrears(m, &m->timer0, cycle))) timer0_count(m, cycles, fell);
    if (parts & PART_SERIAL && (cycles = arrears(m, &m->serial, cycle))) uart_count(m, cycles, baud_timers_count(m, cycles, fell));
}

void chip_count_to(mcs51_t *m, unsigned parts, uint64_t cycle) { count(m, parts, cycle, 0); }

/* Those whose counting depends on the pins that have `moved`, or that `fell` in the cycle before. */
static inline unsigned parts_that_sense(const mcs51_t *m, uint32_t moved, uint32_t fell)
{
    enum { GATE0 = 0x08, GATE1 = 0x80 };
    unsigned tmod = m->state.cell[TMOD];
    bool timer0 = fell & PIN_T0 || (moved & PIN_INT0 && tmod & GATE0);
    bool serial = fell & ~(uint32_t)PIN_T0 || moved & PIN_RXD || (moved & PIN_INT1 && tmod & GATE1);
    return (timer0 ? PART_TIMER0 : 0) | (serial ? PART_SERIAL : 0);
}

void chip_fire(mcs51_t *m)
{
    mcs51_state_t *state = &m->state;
    uint64_t cycle = m->next_event;
    unsigned parts = (m->timer0.due == cycle ? PART_TIMER0 : 0) | (m->serial.due == cycle ? PART_SERIAL : 0);
    uint32_t fell = 0;
    if (m->sample_due == cycle) {
        uint32_t sample = pin_levels(m) & sampled_pins(m);
        fell = state->fell;
        parts |= parts_that_sense(m, sample ^ state->sampled, fell);
        chip_count_to(m, parts, cycle - 1);
        state->cell[TCON] = tcon_after_sample(m, sample);
        state->fell = state->sampled & ~sample & counting_pins(m);
        state->sampled = sample;
    }
    if (m->wires.wake == cycle) mcs51_bus_advance(m, cycle);
    count(m, parts, cycle, fell);
    if (parts & PART_SERIAL) chip_drive(m, cycle);
    chip_predict(m, parts, cycle);
}

void chip_refresh(mcs51_t *m)
{
    m->timer0.counted = m->serial.counted = m->state.cycles;
    m->outputs = port_outputs(m);
    chip_predict(m, ALL_PARTS, m->state.cycles);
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
