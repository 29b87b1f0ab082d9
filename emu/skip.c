/* Skips the turns of a waiting loop, after proving what they would have done.
 *
 * Until the next event nothing changes but what the program changes. So a turn that touches no
 * peripheral and restores every cell will repeat for ever: that is a polling loop.
 *
 * In a counting loop some cells change by a fixed step each turn. A second turn is stepped with
 * each cell's step per turn, its slope, carried along. Every comparison and carry on the way bounds
 * how many more turns would take the same path, and all but the last of those are skipped. The
 * last is stepped at once, so that it recomputes the flags and the temporaries before a run can end. */
#include <string.h>

#include "decode.h"

enum { LONGEST_TURN = 96 }; /* instructions */

/* Slopes are -255 to 255. These two stand for values that vary in some other way. */
enum { VARIES = 0x1000, VARIES_ABOVE_ZERO };

typedef struct {
    const uint8_t *cell;
    const uint8_t *first, *second; /* the cells as the first and the second turn began */
    bool is_used[MCS51_CELLS_KEPT];
    int16_t slope[MCS51_CELLS_KEPT];    /* of those that are used */
    uint16_t carried[MCS51_CELLS_KEPT]; /* those that the turn reads before it writes them */
    unsigned carried_count;
    uint64_t turns;                     /* how many after this one are known to take the same path */
} proof_t;

static int step_of(const proof_t *p, unsigned cell) { return (int8_t)(p->second[cell] - p->first[cell]); }

static void give_up(proof_t *p) { p->turns = 0; }

static int read_slope(proof_t *p, unsigned cell)
{
    if (cell == PSW || cell == MCS51_CELL_TEMP) give_up(p);
    if (cell >= MCS51_CELLS_KEPT) return 0; /* constants and pins */
    if (!p->is_used[cell]) {
        p->is_used[cell] = true;
        p->slope[cell] = (int16_t)step_of(p, cell);
        p->carried[p->carried_count++] = (uint16_t)cell;
    }
    return p->slope[cell];
}

static void write_slope(proof_t *p, unsigned cell, int slope)
{
    if (cell == PSW || cell >= MCS51_CELLS_KEPT || (cell == SP && slope)) {
        give_up(p);
        return;
    }
    p->is_used[cell] = true;
    p->slope[cell] = (int16_t)slope;
}

static void need_steady(proof_t *p, unsigned cell)
{
    if (read_slope(p, cell)) give_up(p);
}

/* Keeps to the turns in which `value`, moving by `slope`, stays from `low` to `high`. */
static void bound(proof_t *p, int value, int slope, int low, int high)
{
    if (slope > 0) p->turns = earlier(p->turns, (unsigned)((high - value) / slope));
    if (slope < 0) p->turns = earlier(p->turns, (unsigned)((value - low) / -slope));
}

/* A sum of the slopes `left` and `right` whose carry must not change. */
static void add_into(proof_t *p, unsigned cell, int sum, int left, int right, int sign)
{
    int slope = left + sign * right;
    if (left >= VARIES || right >= VARIES || slope < -255 || slope > 255) give_up(p);
    else bound(p, sum & 0xFF, slope, 0, 0xFF);
    write_slope(p, cell, slope);
}

/* Whether the difference is negative, zero or positive must not change. */
static void compare(proof_t *p, int difference, int left, int right)
{
    if (left >= VARIES || right >= VARIES) give_up(p);
    else if (difference < 0) bound(p, difference, left - right, -0xFF, -1);
    else bound(p, difference, left - right, difference > 0, difference > 0 ? 0xFF : 0);
}

/* Multi-byte counters are tested for zero by ORing their bytes. */
static int or_slope(proof_t *p, unsigned one, unsigned other)
{
    int first = read_slope(p, one), second = read_slope(p, other);
    if (first == VARIES_ABOVE_ZERO || second == VARIES_ABOVE_ZERO) return VARIES_ABOVE_ZERO;
    if (first && second) return VARIES;
    if (!first && !second) return 0;
    return p->cell[first ? other : one] ? VARIES_ABOVE_ZERO : first + second;
}

/* Follows the slopes through an op that is about to run. The carry never varies. */
static void follow(proof_t *p, const op_t *op, unsigned top)
{
    const uint8_t *cell = p->cell;
    unsigned a = op->a, b = op->b, sp = cell[SP];
    int acc = cell[ACC], carry = cell[PSW] >> 7, slope;
    switch (op->kind) {
    case OP_NOP: case OP_JUMP: case OP_JC: case OP_JNC: case OP_CLR_C: case OP_SET_C: case OP_CPL_C:
    case OP_SPILL_A: case OP_RELOAD_A:
        break;
    case OP_LOAD: write_slope(p, ACC, read_slope(p, a)); break;
    case OP_STORE: write_slope(p, a, read_slope(p, ACC)); break;
    case OP_MOVE: write_slope(p, a, read_slope(p, b)); break;
    case OP_XCH:
        slope = read_slope(p, a);
        write_slope(p, a, read_slope(p, ACC));
        write_slope(p, ACC, slope);
        break;
    case OP_ADD: add_into(p, ACC, acc + cell[a], read_slope(p, ACC), read_slope(p, a), 1); break;
    case OP_ADDC: add_into(p, ACC, acc + cell[a] + carry, read_slope(p, ACC), read_slope(p, a), 1); break;
    case OP_SUBB: add_into(p, ACC, acc - cell[a] - carry, read_slope(p, ACC), read_slope(p, a), -1); break;
    case OP_INC: add_into(p, a, cell[a] + 1, read_slope(p, a), 0, 1); break;
    case OP_DEC: add_into(p, a, cell[a] - 1, read_slope(p, a), 0, 1); break;
    case OP_INC_A: add_into(p, ACC, acc + 1, read_slope(p, ACC), 0, 1); break;
    case OP_DEC_A: add_into(p, ACC, acc - 1, read_slope(p, ACC), 0, 1); break;
    case OP_INC_DPTR:
        if (cell[DPL] == 0xFF) give_up(p);
        bound(p, cell[DPL], read_slope(p, DPL), 0, 0xFE);
        break;
    case OP_ORL: write_slope(p, ACC, or_slope(p, ACC, a)); break;
    case OP_ANL: case OP_XRL: write_slope(p, ACC, read_slope(p, ACC) | read_slope(p, a) ? VARIES : 0); break;
    case OP_AND_TO: case OP_OR_TO: case OP_XOR_TO: need_steady(p, a); need_steady(p, b); break;
    case OP_RL: case OP_RR: case OP_RLC: case OP_RRC: case OP_SWAP: need_steady(p, ACC); break;
    case OP_JB: case OP_JNB: case OP_JBC: case OP_JBC_SFR: case OP_LOAD_C: case OP_STORE_C:
    case OP_AND_C: case OP_OR_C: case OP_AND_NOT_C: case OP_OR_NOT_C:
        need_steady(p, a);
        break;
    case OP_JZ: case OP_JNZ:
        if ((slope = read_slope(p, ACC)) != VARIES_ABOVE_ZERO) compare(p, acc, slope, 0);
        break;
    case OP_CJNE: compare(p, cell[a] - cell[b], read_slope(p, a), read_slope(p, b)); break;
    case OP_CJNE_A: compare(p, acc - cell[b], read_slope(p, ACC), read_slope(p, b)); break;
    case OP_DJNZ: case OP_DELAY: compare(p, (uint8_t)(cell[a] - 1), read_slope(p, a), 0); break;
    case OP_SET_DPTR: write_slope(p, DPL, 0); write_slope(p, DPH, 0); break;
    case OP_READ_X: need_steady(p, a); need_steady(p, b); write_slope(p, ACC, 0); break;
    case OP_CALL:
        if (sp + 2 > top) give_up(p);
        write_slope(p, (uint8_t)(sp + 1), 0);
        write_slope(p, (uint8_t)(sp + 2), 0);
        break;
    case OP_RET: need_steady(p, sp); need_steady(p, (uint8_t)(sp - 1)); break;
    default: give_up(p); break;
    }
}

/* Steps until PC comes round again, following the slopes if there is a proof. False if it does
 * not, or if the turn did anything that a skipped turn would have to do as well. */
static bool take_turn(mcs51_t *m, uint64_t limit, proof_t *p)
{
    enum { LONGEST_INSTRUCTION = 4 };
    mcs51_state_t *state = &m->state;
    uint16_t start = state->pc;
    uint32_t effects = m->effects;
    uint8_t in_service = state->in_service;
    for (int steps = 0; steps < LONGEST_TURN; steps++) {
        if (state->cycles + LONGEST_INSTRUCTION > limit || may_stop_at(m, state->pc)) return false;
        if (p) {
            op_t ops[MOST_OPS_PER_INSTRUCTION];
            unsigned count = translate(m, state->pc, state->cell[PSW] & PSW_BANK, ops);
            latch_pins(m);
            for (unsigned i = 0; i < count && p->turns; i++) follow(p, &ops[i], iram_top(m));
            if (!p->turns) return false;
        }
        chip_step(m);
        if (m->effects != effects || m->wires.stop || state->in_service != in_service) return false;
        if (state->pc == start) return true;
    }
    return false;
}

static uint64_t skip_counting_loop(mcs51_t *m, uint64_t limit, const uint8_t *first)
{
    uint8_t *cell = m->state.cell, second[MCS51_CELLS_KEPT];
    uint64_t start = m->state.cycles;
    if (cell[SP] != first[SP]) return 0;
    memcpy(second, cell, sizeof second);
    proof_t p; /* not zeroed as a whole, which would cost as much as the proof */
    p.cell = cell;
    p.first = first;
    p.second = second;
    p.carried_count = 0;
    p.turns = 0x100;
    memset(p.is_used, 0, sizeof p.is_used);
    if (!take_turn(m, limit, &p) || cell[SP] != second[SP] || (cell[PSW] ^ second[PSW]) & PSW_CY) return 0;

    for (unsigned n = 0; n < p.carried_count; n++) {
        unsigned i = p.carried[n];
        if (p.slope[i] != step_of(&p, i) || cell[i] - second[i] != step_of(&p, i)) return 0;
        bound(&p, second[i], p.slope[i], 0, 0xFF);
    }
    uint64_t period = m->state.cycles - start, turns = earlier(p.turns, (limit - m->state.cycles) / period);
    if (turns-- < 2) return 0;
    for (unsigned n = 0; n < p.carried_count; n++) {
        unsigned i = p.carried[n];
        cell[i] = (uint8_t)(cell[i] + (int)turns * p.slope[i]);
    }
    m->state.cycles += turns * period;
    uint64_t end = m->state.cycles + period;
    if (m->predecode && !m->observer.watched) threaded_run(m, end);
    while (m->state.cycles < end) chip_step(m);
    return turns * period;
}

uint64_t skip_loop(mcs51_t *m, uint64_t limit)
{
    uint8_t before[MCS51_CELLS_KEPT];
    uint64_t start = m->state.cycles;
    memcpy(before, m->state.cell, sizeof before);
    if (!take_turn(m, limit, NULL)) return 0;
    if (memcmp(before, m->state.cell, sizeof before)) return skip_counting_loop(m, limit, before);
    return skip_periods(m, m->state.cycles - start, limit);
}
