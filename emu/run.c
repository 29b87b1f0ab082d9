/* The run loop: shortcuts while nothing is due, plain steps where something is. */
#include "chip.h"
#include "decode.h"

/* Looking for a loop to skip costs about as much as running PROBE_ROOM cycles, and more for each cycle
 * that it steps through. The gap between looks doubles each time that one does not pay. */
enum { PROBE_ROOM = 400, STEPPING_COST = 16, SHORTEST_GAP = 16, LONGEST_GAP_AFTER_SKIP = 256, LONGEST_GAP = 1 << 17 };

/* Work is counted in cycles of the threaded loop. */
enum { STEP_WORK = 32, WORK_BETWEEN_YIELDS = 1 << 20 };

void mcs51_init(mcs51_t *m, bool is_8032)
{
    m->is_8032 = is_8032;
    m->skip_idle = m->predecode = true;
    m->probe_gap = LONGEST_GAP_AFTER_SKIP;
    m->until_pc = -1;
    m->wires = (mcs51_wires_t){.wake = NEVER, .outside = UINT32_MAX};
    for (unsigned value = 0; value < 256; value++) {
        m->state.cell[value] = value > iram_top(m) ? 0xFF : 0;
        m->state.cell[MCS51_CELL_CONSTANT + value] = (uint8_t)value;
    }
    chip_reset(m);
}

void mcs51_release(mcs51_t *m) { decoded_release(m); }

void mcs51_set_breakpoint(mcs51_t *m, uint16_t address, bool set)
{
    if (is_breakpoint(m, address) == set) return;
    m->breakpoints[address >> 3] ^= (uint8_t)(1 << (address & 7));
    decoded_forget(m);
}

static void settle_parity(mcs51_t *m) { m->state.cell[PSW] = with_parity(m->state.cell[PSW], m->state.cell[ACC]); }

void mcs51_poke_sfr(mcs51_t *m, uint8_t address, uint8_t value)
{
    chip_refresh(m);
    chip_write_sfr(m, SFR_CELL(address | 0x80u), value);
    settle_parity(m);
}

/* Whether the next step would carry out the instruction at PC. */
static inline bool is_fetching(const mcs51_t *m) { return !m->wires.reset && !m->state.entering && !is_asleep(m); }

static void hold_in_reset(mcs51_t *m, uint64_t limit)
{
    mcs51_state_t *state = &m->state;
    /* The registers are cleared by the first cycle, which matters to a run that waits for PC 0. */
    bool at_rest = m->skip_idle && state->pc == 0;
    chip_count_to(m, ALL_PARTS, state->cycles);
    chip_reset(m);
    chip_drive(m, ++state->cycles);
    mcs51_bus_advance(m, state->cycles);
    if (at_rest && m->wires.reset && !m->wires.stop) {
        m->skipped_cycles += skip_periods(m, 1, earlier(limit, m->wires.wake));
        mcs51_bus_advance(m, state->cycles);
    }
    chip_refresh(m);
}

static void probe(mcs51_t *m, uint64_t limit)
{
    uint32_t gap = m->probe_gap;
    uint64_t start = m->state.cycles, skipped = skip_loop(m, limit), stepped = m->state.cycles - start - skipped;
    m->skipped_cycles += skipped;
    if (skipped >= PROBE_ROOM / 2 + stepped * STEPPING_COST) gap = (uint32_t)earlier(gap - gap / 8, LONGEST_GAP_AFTER_SKIP);
    else gap = (uint32_t)earlier(2 * gap, LONGEST_GAP);
    m->probe_gap = gap < SHORTEST_GAP ? SHORTEST_GAP : gap;
    m->next_probe = m->state.cycles + m->probe_gap;
}

/* Covers what it can of the time before the next event. */
static inline void take_shortcut(mcs51_t *m, uint64_t limit)
{
    uint64_t now = m->state.cycles, quiet_until = earlier(limit, m->next_event - 1);
    if (quiet_until <= now || m->wires.reset || m->state.entering || m->observer.profile) return;
    if (interrupt_due(m) && !(m->state.cell[PCON] & PCON_PD)) return;
    if (is_asleep(m)) {
        uint64_t skipped = m->skip_idle ? skip_periods(m, 1, quiet_until) : 0;
        m->skipped_cycles += skipped;
        m->asleep_cycles += skipped;
        return;
    }
    if (m->skip_idle) {
        if (quiet_until - now <= PROBE_ROOM) {
            /* Give the program time to deal with the event and return to its waiting. */
            m->next_probe = later(m->next_probe, quiet_until + earlier(m->probe_gap, LONGEST_GAP_AFTER_SKIP));
        } else if (m->next_probe <= now) {
            probe(m, quiet_until);
            return;
        }
        limit = earlier(limit, m->next_probe + SHORTEST_GAP / 2);
    }
    if (m->predecode && !m->observer.watched) threaded_run(m, earlier(limit, now + LONGEST_GAP));
}

static inline mcs51_stop_t reason_to_stop(const mcs51_t *m, uint64_t start, uint64_t limit)
{
    const mcs51_state_t *state = &m->state;
    if (is_breakpoint(m, state->pc) && state->cycles != start && is_fetching(m)) return MCS51_STOP_BREAKPOINT;
    if (state->pc == m->until_pc) return MCS51_STOP_UNTIL_PC;
    if (m->wires.stop) return MCS51_STOP_REQUESTED;
    if (state->cycles >= limit) return MCS51_STOP_LIMIT;
    if (m->code[state->pc] == OPCODE_ILLEGAL && is_fetching(m)) return MCS51_STOP_ILLEGAL;
    if (state->cell[PCON] & PCON_PD && m->stop_on_power_down) return MCS51_STOP_POWER_DOWN;
    return m->is_stuck ? MCS51_STOP_STUCK : MCS51_RUNNING;
}

mcs51_stop_t mcs51_run(mcs51_t *m, uint64_t limit)
{
    uint64_t start = m->state.cycles;
    mcs51_stop_t reason;
    int64_t work = 0;
    m->is_stuck = false;
    m->observer.hit_count = 0;
    chip_refresh(m);
    m->next_probe = earlier(m->next_probe, start + m->probe_gap); /* time may have been put back */
    while (!(reason = reason_to_stop(m, start, limit))) {
        if (work > WORK_BETWEEN_YIELDS) {
            reason = MCS51_STOP_YIELD;
            break;
        }
        uint64_t before = m->state.cycles, skipped = m->skipped_cycles;
        take_shortcut(m, limit);
        work += STEP_WORK + (int64_t)((m->state.cycles - before) - (m->skipped_cycles - skipped));
        if (m->state.cycles != before && (reason = reason_to_stop(m, start, limit))) break;
        if (m->wires.reset) hold_in_reset(m, limit);
        else chip_step(m);
    }
    chip_count_to(m, ALL_PARTS, m->state.cycles);
    settle_parity(m);
    return reason;
}
