/* Timers 0, 1 and 2, counted in closed form. */
#include "chip.h"

enum { TMOD_MODE = 0x03, TMOD_COUNTER = 0x04, TMOD_GATE = 0x08 };
enum { MODE_13_BIT, MODE_16_BIT, MODE_RELOAD, MODE_SPLIT };

/* Any timer in any mode: it counts up to `top`, and overflows to `reload`. */
typedef struct { uint32_t value, top, reload; } counter_t;

static inline uint64_t count_up(counter_t *counter, uint64_t pulses)
{
    uint32_t room = counter->top - counter->value, period = counter->top - counter->reload;
    if (pulses < room) {
        counter->value += (uint32_t)pulses;
        return 0;
    }
    pulses -= room;
    uint64_t periods = pulses < period ? 0 : pulses / period;
    counter->value = counter->reload + (uint32_t)(pulses - periods * period);
    return 1 + periods;
}

static inline uint64_t pulses_to_overflow(counter_t counter, unsigned nth)
{
    return counter.top - counter.value + (uint64_t)(nth - 1) * (counter.top - counter.reload);
}

/* ---- timers 0 and 1 ---- */

static inline unsigned setup(const mcs51_t *m, int timer) { return m->state.cell[TMOD] >> 4 * timer & 15; }
static inline bool is_split(const mcs51_t *m) { return (setup(m, 0) & TMOD_MODE) == MODE_SPLIT; }

static inline bool is_running(const mcs51_t *m, int timer)
{
    if (setup(m, timer) & TMOD_GATE && !(m->state.sampled & (timer ? PIN_INT1 : PIN_INT0))) return false;
    if (timer == 0) return m->state.cell[TCON] & TR0;
    /* A split timer 0 takes TR1, which leaves timer 1 running unless it is in mode 3 itself. */
    return (setup(m, 1) & TMOD_MODE) != MODE_SPLIT && (is_split(m) || m->state.cell[TCON] & TR1);
}

static inline counter_t counter_of(const mcs51_t *m, int timer)
{
    uint32_t low = m->state.cell[TL0 + timer], high = m->state.cell[TH0 + timer];
    switch (setup(m, timer) & TMOD_MODE) {
    case MODE_13_BIT: return (counter_t){high << 5 | (low & 0x1F), 0x2000, 0};
    case MODE_16_BIT: return (counter_t){high << 8 | low, 0x10000, 0};
    case MODE_RELOAD: return (counter_t){low, 0x100, high};
    default: return (counter_t){low, 0x100, 0};
    }
}

static inline uint64_t count_timer(mcs51_t *m, int timer, uint64_t cycles, uint32_t fell)
{
    if (!is_running(m, timer)) return 0;
    uint8_t *low = &m->state.cell[TL0 + timer], *high = &m->state.cell[TH0 + timer];
    unsigned mode = setup(m, timer) & TMOD_MODE;
    uint64_t pulses = setup(m, timer) & TMOD_COUNTER ? (fell & (timer ? PIN_T1 : PIN_T0)) != 0 : cycles;
    counter_t counter = counter_of(m, timer);
    uint64_t overflows = count_up(&counter, pulses);
    if (mode == MODE_13_BIT) {
        *low = (uint8_t)((*low & 0xE0) | (counter.value & 0x1F));
        *high = (uint8_t)(counter.value >> 5);
    } else {
        *low = (uint8_t)counter.value;
        if (mode == MODE_16_BIT) *high = (uint8_t)(counter.value >> 8);
    }
    return overflows;
}

static inline uint64_t cycles_to_overflow(const mcs51_t *m, int timer, unsigned nth)
{
    if (setup(m, timer) & TMOD_COUNTER || !is_running(m, timer)) return NEVER;
    return pulses_to_overflow(counter_of(m, timer), nth);
}

uint64_t timer1_cycles_to_overflow(const mcs51_t *m, unsigned nth) { return cycles_to_overflow(m, 1, nth); }

/* ---- timer 2 ---- */

enum { BAUD_PULSES_PER_CYCLE = 6 };

static bool makes_baud(const mcs51_t *m) { return m->state.cell[T2CON] & (RCLK | TCLK); }
static bool captures(const mcs51_t *m) { return m->state.cell[T2CON] & CP_RL2 && !makes_baud(m); }

static counter_t counter_of_timer2(const mcs51_t *m)
{
    const uint8_t *cell = m->state.cell;
    uint32_t reload = captures(m) ? 0 : (uint32_t)cell[RCAP2H] << 8 | cell[RCAP2L];
    return (counter_t){(uint32_t)cell[TH2] << 8 | cell[TL2], 0x10000, reload};
}

static uint64_t count_timer2(mcs51_t *m, uint64_t cycles, uint32_t fell)
{
    uint8_t *cell = m->state.cell;
    counter_t counter = counter_of_timer2(m);
    uint64_t overflows = 0;
    if (cell[T2CON] & TR2) {
        uint64_t pulses = makes_baud(m) ? cycles * BAUD_PULSES_PER_CYCLE : cycles;
        overflows = count_up(&counter, cell[T2CON] & C_T2 ? (fell & PIN_T2) != 0 : pulses);
        if (overflows && !makes_baud(m)) cell[T2CON] |= TF2;
    }
    if (fell & PIN_T2EX && cell[T2CON] & EXEN2) {
        cell[T2CON] |= EXF2;
        if (captures(m)) {
            cell[RCAP2L] = (uint8_t)counter.value;
            cell[RCAP2H] = (uint8_t)(counter.value >> 8);
        } else if (!makes_baud(m)) {
            counter.value = counter.reload;
        }
    }
    cell[TL2] = (uint8_t)counter.value;
    cell[TH2] = (uint8_t)(counter.value >> 8);
    return overflows;
}

uint64_t timer2_cycles_to_overflow(const mcs51_t *m, unsigned nth)
{
    if ((m->state.cell[T2CON] & (TR2 | C_T2)) != TR2) return NEVER;
    uint64_t pulses = pulses_to_overflow(counter_of_timer2(m), nth);
    return makes_baud(m) ? (pulses + BAUD_PULSES_PER_CYCLE - 1) / BAUD_PULSES_PER_CYCLE : pulses;
}

/* ---- flags: an overflow whose flag is already set is no event, so a baud rate costs nothing ---- */

void timer0_count(mcs51_t *m, uint64_t cycles, uint32_t fell)
{
    uint8_t *cell = m->state.cell;
    if (count_timer(m, 0, cycles, fell)) cell[TCON] |= TF0;
    if (is_split(m) && cell[TCON] & TR1) {
        if (cell[TH0] + cycles > 0xFF) cell[TCON] |= TF1;
        cell[TH0] = (uint8_t)(cell[TH0] + cycles);
    }
}

uint64_t timer0_cycles_to_flag(const mcs51_t *m)
{
    const uint8_t *cell = m->state.cell;
    uint64_t cycles = cell[TCON] & TF0 ? NEVER : cycles_to_overflow(m, 0, 1);
    return is_split(m) && (cell[TCON] & (TR1 | TF1)) == TR1 ? earlier(cycles, 0x100u - cell[TH0]) : cycles;
}

overflows_t baud_timers_count(mcs51_t *m, uint64_t cycles, uint32_t fell)
{
    overflows_t overflows = {count_timer(m, 1, cycles, fell), m->is_8032 ? count_timer2(m, cycles, fell) : 0};
    if (overflows.timer1 && !is_split(m)) m->state.cell[TCON] |= TF1;
    return overflows;
}

uint64_t baud_timers_cycles_to_flag(const mcs51_t *m)
{
    const uint8_t *cell = m->state.cell;
    uint64_t cycles = cell[TCON] & TF1 || is_split(m) ? NEVER : cycles_to_overflow(m, 1, 1);
    if (m->is_8032 && !(cell[T2CON] & TF2) && !makes_baud(m)) cycles = earlier(cycles, timer2_cycles_to_overflow(m, 1));
    return cycles;
}
