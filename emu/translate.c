/* Turns one instruction into ops. */
#include "decode.h"

typedef struct {
    const mcs51_t *m;
    op_t *ops;
    unsigned count, bank;
    uint32_t pins_read;
    uint16_t pc, next_pc;
    uint8_t opcode, byte1, byte2;
} builder_t;

enum { TEMP = MCS51_CELL_TEMP };

static unsigned constant(unsigned value) { return MCS51_CELL_CONSTANT + (value & 0xFF); }

static op_t *emit(builder_t *t, op_kind_t kind, unsigned a, unsigned b)
{
    op_t *op = &t->ops[t->count++];
    *op = (op_t){.a = (uint16_t)a, .b = (uint16_t)b, .pc = t->pc, .target_pc = t->next_pc, .kind = (uint8_t)kind};
    return op;
}

static void emit_branch(builder_t *t, op_kind_t kind, unsigned a, unsigned b, uint8_t offset)
{
    emit(t, kind, a, b)->target_pc = (uint16_t)(t->next_pc + (int8_t)offset);
}

/* Gets `cell` ready to be read, and gives the cell to read. */
static unsigned latch_source(builder_t *t, unsigned cell)
{
    if (cell == ACC) emit(t, OP_SPILL_A, 0, 0);
    else if (cell == PSW) emit(t, OP_SPILL_PSW, 0, 0);
    else if (is_count(cell)) emit(t, OP_COUNT, 0, 0);
    return cell;
}

static unsigned bits_source(builder_t *t, unsigned cell, unsigned wanted)
{
    if (!is_port(cell)) return latch_source(t, cell);
    t->pins_read |= port_pins(cell, (uint8_t)wanted);
    return pins_cell(cell);
}

static unsigned source(builder_t *t, unsigned cell) { return bits_source(t, cell, 0xFF); }

/* An op that writes `cell` without reading it. */
static void emit_write(builder_t *t, op_kind_t kind, unsigned cell, unsigned b)
{
    emit(t, kind, is_storage(cell) ? cell : TEMP, b);
    if (cell == ACC) emit(t, OP_RELOAD_A, 0, 0);
    else if (cell == PSW) emit(t, OP_RELOAD_PSW, 0, 0);
    else if (!is_storage(cell)) emit(t, OP_WRITE_SFR, cell, TEMP);
}

static void emit_modify(builder_t *t, op_kind_t kind, unsigned cell, unsigned b)
{
    latch_source(t, cell);
    if (!is_storage(cell)) emit(t, OP_MOVE, TEMP, cell);
    emit_write(t, kind, cell, b);
}

/* Whether an op that also branches, or that changes A as well, can write the cell. */
static bool is_ordinary(unsigned cell) { return is_storage(cell) && cell != ACC && cell != PSW; }

/* The cycles in a turn of a loop that holds nothing but NOPs and this DJNZ; 0 for any other. */
static unsigned delay_period(const builder_t *t, uint8_t offset)
{
    enum { MOST_NOPS = 32, DJNZ_CYCLES = 2 };
    const mcs51_t *m = t->m;
    uint16_t first = (uint16_t)(t->next_pc + (int8_t)offset), nops = (uint16_t)(t->pc - first);
    if (!m->skip_idle || nops > MOST_NOPS) return 0;
    for (uint16_t pc = first; pc != t->pc; pc++) {
        if (m->code[pc] || may_stop_at(m, pc) || is_uncovered(m, pc, OBSERVE_EXECUTED)) return 0;
    }
    return nops + DJNZ_CYCLES;
}

static void emit_countdown(builder_t *t, unsigned cell, uint8_t offset)
{
    unsigned period = delay_period(t, offset);
    emit_branch(t, !is_ordinary(cell) ? OP_LEAVE : period ? OP_DELAY : OP_DJNZ, cell, period, offset);
}

/* For the rows of the opcode map that combine A with an operand; NOP for the others. */
static const op_kind_t with_a[16] = {
    [0x2] = OP_ADD, [0x3] = OP_ADDC, [0x4] = OP_ORL, [0x5] = OP_ANL, [0x6] = OP_XRL, [0x9] = OP_SUBB, [0xE] = OP_LOAD,
};

static void translate_on_cell(builder_t *t, unsigned cell, uint8_t next_byte)
{
    switch (t->opcode >> 4) {
    case 0x0: emit_modify(t, OP_INC, cell, 0); break;
    case 0x1: emit_modify(t, OP_DEC, cell, 0); break;
    case 0x7: emit_write(t, OP_MOVE, cell, constant(next_byte)); break;
    case 0x8: emit_write(t, OP_MOVE, direct_cell(next_byte), source(t, cell)); break;
    case 0xA: emit_write(t, OP_MOVE, cell, source(t, direct_cell(next_byte))); break;
    case 0xB: emit_branch(t, OP_CJNE, cell, constant(next_byte), t->byte2); break;
    case 0xC: emit(t, is_ordinary(cell) ? OP_XCH : OP_LEAVE, cell, 0); break;
    case 0xD: emit_countdown(t, cell, next_byte); break;
    case 0xF: emit_write(t, OP_STORE, cell, 0); break;
    default: emit(t, with_a[t->opcode >> 4], source(t, cell), 0); break;
    }
}

static void translate_indirect(builder_t *t, unsigned pointer)
{
    unsigned row = t->opcode >> 4;
    switch (row) {
    case 0x7: emit(t, OP_PUT, pointer, constant(t->byte1)); break;
    case 0x8: emit_write(t, OP_FETCH, direct_cell(t->byte1), pointer); break;
    case 0xA: emit(t, OP_PUT, pointer, source(t, direct_cell(t->byte1))); break;
    case 0xE: emit(t, OP_LOAD_AT, pointer, 0); break;
    case 0xF: emit(t, OP_STORE_AT, pointer, 0); break;
    default:
        emit(t, OP_FETCH, TEMP, pointer);
        if (row == 0xD) emit(t, OP_XCHD, TEMP, 0);
        else translate_on_cell(t, TEMP, t->byte1);
        if (row <= 0x1 || row >= 0xC) emit(t, OP_PUT, pointer, TEMP);
    }
}

static void translate_column(builder_t *t)
{
    unsigned column = t->opcode & 15;
    if (column >= 8) translate_on_cell(t, t->bank + column - 8, t->byte1);
    else if (column >= 6) translate_indirect(t, t->bank + column - 6);
    else if (column == 5) translate_on_cell(t, direct_cell(t->byte1), t->byte2);
    else translate_on_cell(t, constant(t->byte1), 0);
}

static void translate_opcode(builder_t *t)
{
    unsigned direct = direct_cell(t->byte1), bit = bit_cell(t->byte1), mask = bit_mask(t->byte1);
    unsigned pointer = t->bank + (t->opcode & 1u);
    uint16_t word = (uint16_t)(t->byte1 << 8 | t->byte2);
    uint16_t in_page = (uint16_t)((t->next_pc & 0xF800) | (t->opcode & 0xE0) << 3 | t->byte1);
    static const op_kind_t logic_to[] = {[0x4] = OP_OR_TO, [0x5] = OP_AND_TO, [0x6] = OP_XOR_TO};

    switch (t->opcode) {
    case 0x00: emit(t, OP_NOP, 0, 0); break;
    case 0x01: case 0x21: case 0x41: case 0x61: case 0x81: case 0xA1: case 0xC1: case 0xE1:
        emit(t, OP_JUMP, 0, 0)->target_pc = in_page;
        break;
    case 0x11: case 0x31: case 0x51: case 0x71: case 0x91: case 0xB1: case 0xD1: case 0xF1:
        emit(t, OP_CALL, t->next_pc, 0)->target_pc = in_page;
        break;
    case 0x02: emit(t, OP_JUMP, 0, 0)->target_pc = word; break;
    case 0x12: emit(t, OP_CALL, t->next_pc, 0)->target_pc = word; break;
    case 0x22: emit(t, OP_RET, 0, 0); break;
    case 0x32: emit(t, OP_RETI, 0, 0); break;
    case 0x73: emit(t, OP_JUMP_INDEXED, 0, 0); break;
    case 0x80: emit_branch(t, OP_JUMP, 0, 0, t->byte1); break;
    case 0x40: emit_branch(t, OP_JC, 0, 0, t->byte1); break;
    case 0x50: emit_branch(t, OP_JNC, 0, 0, t->byte1); break;
    case 0x60: emit_branch(t, OP_JZ, 0, 0, t->byte1); break;
    case 0x70: emit_branch(t, OP_JNZ, 0, 0, t->byte1); break;
    case 0x20: emit_branch(t, OP_JB, bits_source(t, bit, mask), mask, t->byte2); break;
    case 0x30: emit_branch(t, OP_JNB, bits_source(t, bit, mask), mask, t->byte2); break;
    case 0x10: emit_branch(t, is_ordinary(bit) ? OP_JBC : is_storage(bit) ? OP_LEAVE : OP_JBC_SFR, bit, mask, t->byte2); break;
    case 0xB4: emit_branch(t, OP_CJNE_A, 0, constant(t->byte1), t->byte2); break;
    case 0xB5: emit_branch(t, OP_CJNE_A, 0, source(t, direct), t->byte2); break;

    case 0x03: emit(t, OP_RR, 0, 0); break;
    case 0x13: emit(t, OP_RRC, 0, 0); break;
    case 0x23: emit(t, OP_RL, 0, 0); break;
    case 0x33: emit(t, OP_RLC, 0, 0); break;
    case 0x04: emit(t, OP_INC_A, 0, 0); break;
    case 0x14: emit(t, OP_DEC_A, 0, 0); break;
    case 0x74: emit(t, OP_LOAD, constant(t->byte1), 0); break;
    case 0x84: emit(t, OP_DIV, 0, 0); break;
    case 0xA4: emit(t, OP_MUL, 0, 0); break;
    case 0xC4: emit(t, OP_SWAP, 0, 0); break;
    case 0xD4: emit(t, OP_DA, 0, 0); break;
    case 0xE4: emit(t, OP_LOAD, constant(0), 0); break;
    case 0xF4: emit(t, OP_XRL, constant(0xFF), 0); break;

    case 0x42: case 0x52: case 0x62:
        if (is_storage(direct)) {
            emit_modify(t, logic_to[t->opcode >> 4], direct, source(t, ACC));
        } else { /* the same result from one op fewer, as the operations commute */
            latch_source(t, direct);
            emit(t, OP_STORE, TEMP, 0);
            emit_write(t, logic_to[t->opcode >> 4], direct, direct);
        }
        break;
    case 0x43: case 0x53: case 0x63: emit_modify(t, logic_to[t->opcode >> 4], direct, constant(t->byte2)); break;

    case 0x72: emit(t, OP_OR_C, bits_source(t, bit, mask), mask); break;
    case 0xA0: emit(t, OP_OR_NOT_C, bits_source(t, bit, mask), mask); break;
    case 0x82: emit(t, OP_AND_C, bits_source(t, bit, mask), mask); break;
    case 0xB0: emit(t, OP_AND_NOT_C, bits_source(t, bit, mask), mask); break;
    case 0xA2: emit(t, OP_LOAD_C, bits_source(t, bit, mask), mask); break;
    case 0x92: emit_modify(t, OP_STORE_C, bit, mask); break;
    case 0xB2: emit_modify(t, OP_XOR_TO, bit, constant(mask)); break;
    case 0xC2: emit_modify(t, OP_AND_TO, bit, constant(~mask)); break;
    case 0xD2: emit_modify(t, OP_OR_TO, bit, constant(mask)); break;
    case 0xB3: emit(t, OP_CPL_C, 0, 0); break;
    case 0xC3: emit(t, OP_CLR_C, 0, 0); break;
    case 0xD3: emit(t, OP_SET_C, 0, 0); break;

    case 0x90: emit(t, OP_SET_DPTR, word, 0); break;
    case 0xA3: emit(t, OP_INC_DPTR, 0, 0); break;
    case 0x83: emit(t, OP_MOVC_PC, t->next_pc, 0); break;
    case 0x93: emit(t, OP_MOVC_DPTR, 0, 0); break;
    case 0xE0: emit(t, OP_READ_X, DPL, DPH); break;
    case 0xF0: emit(t, OP_WRITE_X, DPL, DPH); break;
    case 0xE2: case 0xE3: emit(t, OP_READ_X, pointer, P2); break;
    case 0xF2: case 0xF3: emit(t, OP_WRITE_X, pointer, P2); break;
    case 0xC0: emit(t, OP_PUSH, source(t, direct), 0); break;
    case 0xD0: emit_write(t, OP_POP, direct, 0); break;

    default: translate_column(t); break;
    }
}

unsigned translate(const mcs51_t *m, uint16_t pc, unsigned bank, op_t *ops)
{
    uint8_t opcode = m->code[pc];
    builder_t t = {
        .m = m, .ops = ops, .bank = bank, .pc = pc, .next_pc = (uint16_t)(pc + mcs51_opcode_length[opcode]),
        .opcode = opcode, .byte1 = m->code[(uint16_t)(pc + 1)], .byte2 = m->code[(uint16_t)(pc + 2)],
    };
    if (!may_stop_at(m, pc)) translate_opcode(&t);
    /* The first read of a pin is left to a plain step, which notes it. */
    if (!t.count || t.pins_read & ~m->pins_read) {
        t.count = 0;
        emit(&t, OP_LEAVE, 0, 0);
    }
    if (ops->kind != OP_LEAVE) ops->own_cycles = mcs51_opcode_cycles[opcode];
    return t.count;
}
