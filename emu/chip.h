/* The inside of the chip: Intel's names, and what the engine's files call in each other.
 *
 * Nothing ticks. The timers and the UART predict the next cycle in which they will set a flag or
 * move a pin. Until that event they are counted forward only when an instruction looks at them. */
#pragma once
#include "common.h"
#include "mcs51.h"

/* Generated from getc/mcs51/opcodes.py by the build. */
extern const uint8_t mcs51_opcode_length[256], mcs51_opcode_cycles[256];

enum { OPCODE_ILLEGAL = 0xA5 };

#define SFR_CELL(address) (MCS51_CELL_SFR - 0x80 + (address))

/* The SFRs, as cell numbers. */
enum {
    P0 = SFR_CELL(0x80), SP, DPL, DPH, PCON = SFR_CELL(0x87),
    TCON = SFR_CELL(0x88), TMOD, TL0, TL1, TH0, TH1,
    P1 = SFR_CELL(0x90), SCON = SFR_CELL(0x98), SBUF,
    P2 = SFR_CELL(0xA0), IE = SFR_CELL(0xA8), P3 = SFR_CELL(0xB0), IP = SFR_CELL(0xB8),
    T2CON = SFR_CELL(0xC8), RCAP2L = SFR_CELL(0xCA), RCAP2H, TL2, TH2,
    PSW = SFR_CELL(0xD0), ACC = SFR_CELL(0xE0), B = SFR_CELL(0xF0)
};

enum { PSW_P = 0x01, PSW_OV = 0x04, PSW_BANK = 0x18, PSW_AC = 0x40, PSW_CY = 0x80 };
enum { PCON_IDL = 0x01, PCON_PD = 0x02, PCON_SMOD = 0x80 };
enum { IT0 = 0x01, IE0 = 0x02, IT1 = 0x04, IE1 = 0x08, TR0 = 0x10, TF0 = 0x20, TR1 = 0x40, TF1 = 0x80 };
enum { RI = 0x01, TI = 0x02, RB8 = 0x04, TB8 = 0x08, REN = 0x10, SM2 = 0x20 };
enum { CP_RL2 = 0x01, C_T2 = 0x02, TR2 = 0x04, EXEN2 = 0x08, TCLK = 0x10, RCLK = 0x20, EXF2 = 0x40, TF2 = 0x80 };
enum { IE_EA = 0x80 };

enum {
    PIN_T2 = 1 << 8, PIN_T2EX = 1 << 9,
    PIN_RXD = 1 << 24, PIN_TXD = 1 << 25, PIN_INT0 = 1 << 26, PIN_INT1 = 1 << 27,
    PIN_T0 = 1 << 28, PIN_T1 = 1 << 29
};

/* In polling order, which is also the order of the bits of IE and IP. */
enum { SOURCE_INT0, SOURCE_TIMER0, SOURCE_INT1, SOURCE_TIMER1, SOURCE_SERIAL, SOURCE_TIMER2 };
enum { SERVING_LOW = 1, SERVING_HIGH = 2 };

/* ---- timers.c ---- */

typedef struct { uint64_t timer1, timer2; } overflows_t;

/* These count `cycles` cycles of steady pins, and one pulse for each pin in `fell`. */
void timer0_count(mcs51_t *m, uint64_t cycles, uint32_t fell);
overflows_t baud_timers_count(mcs51_t *m, uint64_t cycles, uint32_t fell);
/* These give NEVER for what will not happen without a write or a pin change. */
uint64_t timer0_cycles_to_flag(const mcs51_t *m);
uint64_t baud_timers_cycles_to_flag(const mcs51_t *m);
uint64_t timer1_cycles_to_overflow(const mcs51_t *m, unsigned nth);
uint64_t timer2_cycles_to_overflow(const mcs51_t *m, unsigned nth);

/* ---- uart.c ---- */

void uart_count(mcs51_t *m, uint64_t cycles, overflows_t overflows);
uint64_t uart_cycles_to_event(const mcs51_t *m);
void uart_write_sbuf(mcs51_t *m, uint8_t value);
void uart_write_scon(mcs51_t *m, uint8_t value);

/* ---- events.c ---- */

/* Carries out the cycle `next_event`. */
void chip_fire(mcs51_t *m);
enum { PART_TIMER0 = 1, PART_SERIAL = 2, ALL_PARTS = 3 };
/* Brings those parts up to `cycle`, which is before the next event. */
void chip_count_to(mcs51_t *m, unsigned parts, uint64_t cycle);
/* After those parts have been counted to `cycle` and then changed. */
void chip_predict(mcs51_t *m, unsigned parts, uint64_t cycle);
/* After a bus call in `cycle`. */
void chip_reschedule(mcs51_t *m, uint64_t cycle);
/* Tells the outside if the port outputs have changed. */
void chip_drive(mcs51_t *m, uint64_t cycle);
/* Rebuilds everything that is derived from the state. */
void chip_refresh(mcs51_t *m);
/* Gives the state its values after reset. RAM and SBUF keep theirs. */
void chip_reset(mcs51_t *m);

/* ---- access.c: all in the cycle `state.cycles` ---- */

bool sfr_exists(const mcs51_t *m, unsigned cell);
void chip_write_sfr(mcs51_t *m, unsigned cell, uint8_t value);
uint8_t chip_read_external(mcs51_t *m, uint16_t address);
void chip_write_external(mcs51_t *m, uint16_t address, uint8_t value);

/* ---- step.c, execute.c ---- */

/* One instruction, interrupt entry or idle cycle, with its events and its interrupt poll. */
void chip_step(mcs51_t *m);
/* The effect of the instruction at PC. Returns false if no interrupt may follow it. */
bool chip_execute(mcs51_t *m);

/* ---- threaded.c, skip.c: only while no interrupt is due ---- */

/* Runs instructions that end by cycle `limit` and before the next event. It may stop sooner. */
void threaded_run(mcs51_t *m, uint64_t limit);
/* Steps round the current loop, and skips those turns before `limit` whose effect it can prove.
 * Returns the cycles skipped. */
uint64_t skip_loop(mcs51_t *m, uint64_t limit);

/* ---- helpers ---- */

static inline unsigned direct_cell(uint8_t address) { return address < 0x80 ? address : SFR_CELL(address); }
static inline unsigned bit_cell(uint8_t bit) { return bit < 0x80 ? 0x20u + (bit >> 3) : SFR_CELL(bit & 0xF8u); }
static inline uint8_t bit_mask(uint8_t bit) { return (uint8_t)(1 << (bit & 7)); }

static inline bool is_port(unsigned cell) { return cell == P0 || cell == P1 || cell == P2 || cell == P3; }
static inline unsigned pins_cell(unsigned port) { return MCS51_CELL_PINS + ((port - P0) >> 4); }

static inline uint32_t port_pins(unsigned port, uint8_t bits) { return (uint32_t)bits << ((port - P0) >> 1); }

static inline bool is_count(unsigned cell)
{
    return (cell >= TL0 && cell <= TH1) || cell == TL2 || cell == TH2;
}

/* Whether writing the cell does nothing but store the value. */
static inline bool is_storage(unsigned cell)
{
    return cell < MCS51_CELL_SFR || (cell >= SP && cell <= DPH) || cell == PSW || cell == ACC || cell == B ||
           cell == MCS51_CELL_TEMP;
}

static inline uint8_t iram_top(const mcs51_t *m) { return m->is_8032 ? 0xFF : 0x7F; }

static inline uint8_t with_parity(uint8_t psw, uint8_t acc)
{
    unsigned odd = 0x6996u >> ((acc ^ acc >> 4) & 15) & 1;
    return (uint8_t)((psw & 0xFEu) | odd);
}

/* `carries` is a ^ b ^ the 9-bit result of adding or subtracting them: the carry into each bit. */
static inline uint8_t aux_and_overflow(unsigned carries)
{
    return (uint8_t)((carries << 2 & PSW_AC) | ((carries ^ carries >> 1) >> 5 & PSW_OV));
}

/* DA A. Bit 8 of the result is the new carry. */
static inline unsigned decimal_adjust(unsigned acc, bool aux, bool carry)
{
    if (aux || (acc & 15) > 9) acc += 0x06;
    if (carry || acc > 0x9F) acc = (acc + 0x60) | 0x100;
    return acc & 0x1FF;
}

static inline uint32_t pin_levels(const mcs51_t *m) { return m->outputs & m->wires.outside; }

/* Makes the present levels what the next instruction reads from the ports. */
static inline void latch_pins(mcs51_t *m)
{
    uint32_t levels = pin_levels(m);
    for (int port = 0; port < 4; port++) m->state.cell[MCS51_CELL_PINS + port] = (uint8_t)(levels >> 8 * port);
}

static inline unsigned requested_sources(const mcs51_t *m)
{
    const uint8_t *cell = m->state.cell;
    unsigned tcon = cell[TCON];
    return (tcon >> 1 & 5) | (tcon >> 4 & 10) | (cell[SCON] & (RI | TI) ? 1u << SOURCE_SERIAL : 0) |
           (m->is_8032 && cell[T2CON] & (TF2 | EXF2) ? 1u << SOURCE_TIMER2 : 0);
}

/* Those of `requests` that are enabled and of the highest priority that may interrupt now. */
static inline unsigned acceptable_sources(const mcs51_t *m, unsigned requests)
{
    const uint8_t *cell = m->state.cell;
    requests &= cell[IE];
    if (!requests || !(cell[IE] & IE_EA) || m->state.in_service & SERVING_HIGH) return 0;
    if (requests & cell[IP] || m->state.in_service) return requests & cell[IP];
    return requests;
}

/* Those of IE0 and IE1 that follow their pins. */
static inline unsigned level_triggered_flags(const mcs51_t *m) { return ~(unsigned)m->state.cell[TCON] << 1 & (IE0 | IE1); }

static inline bool interrupt_due(const mcs51_t *m) { return acceptable_sources(m, requested_sources(m)) != 0; }

static inline void leave_handler(mcs51_t *m)
{
    m->state.in_service &= m->state.in_service & SERVING_HIGH ? SERVING_LOW : 0;
}

static inline void write_indirect(mcs51_t *m, uint8_t address, uint8_t value)
{
    if (address <= iram_top(m)) m->state.cell[address] = value;
}

/* `frame` is MCS51_FRAME_CALL or MCS51_FRAME_INTERRUPT. */
static inline void push_address(mcs51_t *m, uint16_t address, uint32_t frame)
{
    uint8_t sp = m->state.cell[SP];
    m->frames[(uint8_t)(sp + 2)] = frame | address;
    write_indirect(m, (uint8_t)(sp + 1), (uint8_t)address);
    write_indirect(m, (uint8_t)(sp + 2), (uint8_t)(address >> 8));
    m->state.cell[SP] = (uint8_t)(sp + 2);
}

static inline uint16_t pop_address(mcs51_t *m)
{
    uint8_t *cell = m->state.cell, sp = cell[SP];
    cell[SP] = (uint8_t)(sp - 2);
    return (uint16_t)(cell[sp] << 8 | cell[(uint8_t)(sp - 1)]);
}

static inline uint8_t observed(mcs51_t *m, uint32_t place, uint8_t access, uint8_t value)
{
    if (UNLIKELY(m->observer.watched)) mcs51_observe_access(m, place, access, value);
    return value;
}

/* The two bytes of the return address on top of the stack. */
static inline void observe_frame(mcs51_t *m, uint8_t access)
{
    uint8_t top = m->state.cell[SP], below = (uint8_t)(top - 1);
    observed(m, below, access, m->state.cell[below]);
    observed(m, top, access, m->state.cell[top]);
}

static inline bool is_asleep(const mcs51_t *m) { return m->state.cell[PCON] & (PCON_IDL | PCON_PD); }

/* Moves the clock on by whole periods, up to `limit`, unless that would be for ever. */
static inline uint64_t skip_periods(mcs51_t *m, uint64_t period, uint64_t limit)
{
    m->is_stuck = limit >> MCS51_TIME_BITS;
    uint64_t cycles = m->is_stuck ? 0 : (limit - m->state.cycles) / period * period;
    m->state.cycles += cycles;
    return cycles;
}

static inline bool is_breakpoint(const mcs51_t *m, uint16_t pc) { return m->breakpoints[pc >> 3] >> (pc & 7) & 1; }

/* Whether a run may have to end before the instruction at `pc`. */
static inline bool may_stop_at(const mcs51_t *m, uint16_t pc)
{
    return pc == m->until_pc || is_breakpoint(m, pc) || m->code[pc] == OPCODE_ILLEGAL;
}
