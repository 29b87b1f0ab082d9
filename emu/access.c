/* What an instruction sets off when it writes an SFR or uses the external bus. */
#include "chip.h"

/* Whether the cell belongs to the timers or the UART. */
static inline bool is_counting_register(const mcs51_t *m, unsigned cell)
{
    return (cell >= PCON && cell <= TH1) || cell == SCON || cell == SBUF ||
           (m->is_8032 && (cell == T2CON || (cell >= RCAP2L && cell <= TH2)));
}

bool sfr_exists(const mcs51_t *m, unsigned cell)
{
    return cell == IE || cell == IP || is_storage(cell) || is_port(cell) || is_counting_register(m, cell);
}

/* The parts whose future a write can change. Most writes only clear a flag, so that is made cheap. */
static inline unsigned parts_affected(const mcs51_t *m, unsigned cell, unsigned changed)
{
    enum { SCON_MODE = 0xC0 };
    if (cell == TCON) return changed & (TR1 | TF1) ? ALL_PARTS : changed & (TR0 | TF0) ? PART_TIMER0 : 0;
    if (cell == SCON) return changed & ~(unsigned)(RI | TI) || !(m->state.cell[SCON] & SCON_MODE) ? PART_SERIAL : 0;
    return cell == SBUF ? PART_SERIAL : ALL_PARTS;
}

void chip_write_sfr(mcs51_t *m, unsigned cell, uint8_t value)
{
    uint8_t *stored = &m->state.cell[cell];
    uint64_t cycle = m->state.cycles;
    if (is_port(cell)) {
        if (*stored == value) return;
        *stored = value;
        chip_drive(m, cycle);
        chip_reschedule(m, cycle);
    } else if (is_counting_register(m, cell)) {
        unsigned parts = parts_affected(m, cell, *stored ^ value);
        if (parts) chip_count_to(m, parts, cycle);
        if (cell == SBUF) uart_write_sbuf(m, value);
        else if (cell == SCON) uart_write_scon(m, value);
        else *stored = value;
        if (cell == SCON) chip_drive(m, cycle);
        chip_predict(m, parts, cycle);
    } else {
        if (*stored == value || !sfr_exists(m, cell)) return;
        *stored = value;
    }
    m->effects++;
}

/* MOVX uses port 0 as the data bus, and leaves FF in its latch. */
static inline void take_bus(mcs51_t *m)
{
    if (m->state.cell[P0] != 0xFF) chip_write_sfr(m, P0, 0xFF);
}

uint8_t chip_read_external(mcs51_t *m, uint16_t address)
{
    take_bus(m);
    uint8_t value;
    if (m->is_plain_page[address >> 8]) {
        value = m->xram[address];
    } else {
        value = mcs51_bus_read(m, address, m->state.cycles);
        chip_reschedule(m, m->state.cycles);
    }
    return observed(m, OBSERVE_XRAM + (uint32_t)address, OBSERVE_READ, value);
}

void chip_write_external(mcs51_t *m, uint16_t address, uint8_t value)
{
    take_bus(m);
    observed(m, OBSERVE_XRAM + (uint32_t)address, OBSERVE_WRITE, value);
    if (m->is_plain_page[address >> 8]) {
        m->effects += m->xram[address] != value;
        m->xram[address] = value;
        return;
    }
    m->effects++;
    mcs51_bus_write(m, address, value, m->state.cycles);
    chip_reschedule(m, m->state.cycles);
}
