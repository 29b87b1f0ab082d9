/* The instruction set, plainly. It runs whatever the threaded loop leaves: instructions that
 * coincide with an event, rare ones, and all of them when predecoding is off. */
#include "decode.h"

/* One instruction being carried out. */
typedef struct {
    mcs51_t *m;
    uint8_t *cell;
    uint8_t opcode, byte1, byte2;
    bool holds_interrupts;
} context_t;

static inline uint8_t stored_value(context_t *c, unsigned cell)
{
    if (cell < MCS51_CELL_SFR) return c->cell[cell];
    if (cell == PSW) return with_parity(c->cell[PSW], c->cell[ACC]);
    if (is_count(cell)) {
        chip_count_to(c->m, ALL_PARTS, c->m->state.cycles);
        c->m->effects++;
    }
    return c->cell[cell];
}

/* Of a port, read-modify-write instructions read the latch, and all others the pins. */
static inline uint8_t read_latch(context_t *c, unsigned cell) { return observed(c->m, cell, OBSERVE_READ, stored_value(c, cell)); }

static inline uint8_t read_bits(context_t *c, unsigned cell, uint8_t wanted)
{
    if (!is_port(cell)) return read_latch(c, cell);
    if (UNLIKELY(port_pins(cell, wanted) & ~c->m->pins_read)) {
        c->m->pins_read |= port_pins(cell, wanted);
        decoded_forget(c->m); /* the instruction was left to a plain step until now */
    }
    return observed(c->m, cell, OBSERVE_READ, c->cell[pins_cell(cell)]);
}

static inline uint8_t read_cell(context_t *c, unsigned cell) { return read_bits(c, cell, 0xFF); }

static inline void write_cell(context_t *c, unsigned cell, unsigned value)
{
    observed(c->m, cell, OBSERVE_WRITE, (uint8_t)value);
    if (cell < MCS51_CELL_SFR) {
        write_indirect(c->m, (uint8_t)cell, (uint8_t)value);
    } else if (is_storage(cell)) {
        c->cell[cell] = (uint8_t)value;
    } else {
        c->holds_interrupts = cell == IE || cell == IP;
        chip_write_sfr(c->m, cell, (uint8_t)value);
    }
}

static inline bool read_bit(context_t *c) { return read_bits(c, bit_cell(c->byte1), bit_mask(c->byte1)) & bit_mask(c->byte1); }
static inline bool read_latch_bit(context_t *c) { return read_latch(c, bit_cell(c->byte1)) & bit_mask(c->byte1); }

static inline void write_bit(context_t *c, bool level)
{
    unsigned cell = bit_cell(c->byte1), mask = bit_mask(c->byte1);
    write_cell(c, cell, (stored_value(c, cell) & ~mask) | (level ? mask : 0));
}

static inline bool carry(const context_t *c) { return c->cell[PSW] & PSW_CY; }
static inline void set_flags(context_t *c, unsigned which, unsigned to) { c->cell[PSW] = (uint8_t)((c->cell[PSW] & ~which) | to); }
static inline void set_carry(context_t *c, bool level) { set_flags(c, PSW_CY, level ? PSW_CY : 0); }
static inline uint16_t dptr(context_t *c) { return (uint16_t)(read_latch(c, DPH) << 8 | read_latch(c, DPL)); }
static inline unsigned register_cell(const context_t *c, unsigned number) { return (c->cell[PSW] & PSW_BANK) + number; }

static inline void branch(context_t *c, bool taken, uint8_t offset)
{
    if (taken) c->m->state.pc = (uint16_t)(c->m->state.pc + (int8_t)offset);
}

static inline void compare_and_branch(context_t *c, uint8_t left, uint8_t right)
{
    set_carry(c, left < right);
    branch(c, left != right, c->byte2);
}

static inline void set_sum(context_t *c, unsigned operand, unsigned sum)
{
    set_flags(c, PSW_CY | PSW_AC | PSW_OV, (sum >> 1 & PSW_CY) | aux_and_overflow(c->cell[ACC] ^ operand ^ sum));
    c->cell[ACC] = (uint8_t)sum;
}

static inline void combine_with_a(context_t *c, uint8_t value)
{
    uint8_t *acc = &c->cell[ACC];
    switch (c->opcode >> 4) {
    case 0x2: set_sum(c, value, (unsigned)*acc + value); break;
    case 0x3: set_sum(c, value, (unsigned)*acc + value + carry(c)); break;
    case 0x4: *acc |= value; break;
    case 0x5: *acc &= value; break;
    case 0x6: *acc ^= value; break;
    default: set_sum(c, value, (unsigned)*acc - value - carry(c)); break;
    }
}

/* Columns 5 to F of the opcode map: the row is the operation, and the column its operand. */
static inline void operate(context_t *c, unsigned cell, uint8_t next_byte)
{
    uint8_t *acc = &c->cell[ACC];
    uint8_t value;
    switch (c->opcode >> 4) {
    case 0x0: write_cell(c, cell, read_latch(c, cell) + 1u); break;
    case 0x1: write_cell(c, cell, read_latch(c, cell) - 1u); break;
    case 0x2: case 0x3: case 0x4: case 0x5: case 0x6: case 0x9: combine_with_a(c, read_cell(c, cell)); break;
    case 0x7: write_cell(c, cell, next_byte); break;
    case 0x8: write_cell(c, direct_cell(next_byte), read_cell(c, cell)); break;
    case 0xA: write_cell(c, cell, read_cell(c, direct_cell(next_byte))); break;
    case 0xB: compare_and_branch(c, read_cell(c, cell), next_byte); break;
    case 0xC: value = read_cell(c, cell); write_cell(c, cell, *acc); *acc = value; break;
    case 0xD: value = (uint8_t)(read_latch(c, cell) - 1); write_cell(c, cell, value); branch(c, value, next_byte); break;
    case 0xE: *acc = read_cell(c, cell); break;
    default: write_cell(c, cell, *acc); break;
    }
}

static inline void operate_on_column(context_t *c)
{
    unsigned column = c->opcode & 15;
    if (column >= 8) operate(c, register_cell(c, column - 8), c->byte1);
    else if (column >= 6) operate(c, read_cell(c, register_cell(c, column - 6)), c->byte1);
    else if (column == 5) operate(c, direct_cell(c->byte1), c->byte2);
    else combine_with_a(c, c->byte1);
}

static inline void push_return(mcs51_t *m)
{
    push_address(m, m->state.pc, MCS51_FRAME_CALL);
    observe_frame(m, OBSERVE_WRITE);
}

static inline void pop_return(mcs51_t *m)
{
    observe_frame(m, OBSERVE_READ);
    m->state.pc = pop_address(m);
}

static void absolute_jump(context_t *c)
{
    uint16_t *pc = &c->m->state.pc;
    if (c->opcode & 0x10) push_return(c->m);
    *pc = (uint16_t)((*pc & 0xF800) | (c->opcode & 0xE0) << 3 | c->byte1);
}

static void multiply(context_t *c)
{
    unsigned product = (unsigned)c->cell[ACC] * c->cell[B];
    c->cell[ACC] = (uint8_t)product;
    c->cell[B] = (uint8_t)(product >> 8);
    set_flags(c, PSW_CY | PSW_OV, product > 0xFF ? PSW_OV : 0);
}

static void divide(context_t *c)
{
    uint8_t dividend = c->cell[ACC], divisor = c->cell[B];
    set_flags(c, PSW_CY | PSW_OV, divisor ? 0 : PSW_OV);
    if (!divisor) return;
    c->cell[ACC] = dividend / divisor;
    c->cell[B] = dividend % divisor;
}

static void exchange_digit(context_t *c)
{
    unsigned cell = read_cell(c, register_cell(c, c->opcode & 1)), value = read_cell(c, cell);
    write_cell(c, cell, (value & 0xF0) | (c->cell[ACC] & 15));
    c->cell[ACC] = (uint8_t)((c->cell[ACC] & 0xF0) | (value & 15));
}

static inline uint16_t paged_address(context_t *c)
{
    return (uint16_t)(c->cell[P2] << 8 | read_cell(c, register_cell(c, c->opcode & 1)));
}

bool chip_execute(mcs51_t *m)
{
    uint16_t *pc = &m->state.pc;
    const uint8_t *code = m->code;
    context_t context = {m, m->state.cell, code[*pc], code[(uint16_t)(*pc + 1)], code[(uint16_t)(*pc + 2)], false};
    context_t *c = &context;
    uint8_t *cell = c->cell, acc = cell[ACC];
    unsigned direct = direct_cell(c->byte1), value;
    m->fetched_bits |= *pc;
    *pc = (uint16_t)(*pc + mcs51_opcode_length[c->opcode]);

    switch (c->opcode) {
    case 0x00: /* NOP */ break;
    case 0x01: case 0x21: case 0x41: case 0x61: case 0x81: case 0xA1: case 0xC1: case 0xE1: /* AJMP */
    case 0x11: case 0x31: case 0x51: case 0x71: case 0x91: case 0xB1: case 0xD1: case 0xF1: /* ACALL */
        absolute_jump(c);
        break;
    case 0x02: /* LJMP */ *pc = (uint16_t)(c->byte1 << 8 | c->byte2); break;
    case 0x12: /* LCALL */ push_return(m); *pc = (uint16_t)(c->byte1 << 8 | c->byte2); break;
    case 0x22: /* RET */ pop_return(m); break;
    case 0x32: /* RETI */ pop_return(m); leave_handler(m); return false;
    case 0x73: /* JMP @A+DPTR */ *pc = (uint16_t)(dptr(c) + acc); break;
    case 0x80: /* SJMP */ branch(c, true, c->byte1); break;
    case 0x40: /* JC */ branch(c, carry(c), c->byte1); break;
    case 0x50: /* JNC */ branch(c, !carry(c), c->byte1); break;
    case 0x60: /* JZ */ branch(c, !acc, c->byte1); break;
    case 0x70: /* JNZ */ branch(c, acc, c->byte1); break;
    case 0x20: /* JB */ branch(c, read_bit(c), c->byte2); break;
    case 0x30: /* JNB */ branch(c, !read_bit(c), c->byte2); break;
    case 0x10: /* JBC */
        if (!read_latch_bit(c)) break;
        write_bit(c, false);
        branch(c, true, c->byte2);
        break;
    case 0xB4: /* CJNE A,#data */ compare_and_branch(c, acc, c->byte1); break;
    case 0xB5: /* CJNE A,direct */ compare_and_branch(c, acc, read_cell(c, direct)); break;

    case 0x03: /* RR A */ cell[ACC] = (uint8_t)(acc >> 1 | acc << 7); break;
    case 0x13: /* RRC A */ cell[ACC] = (uint8_t)(acc >> 1 | carry(c) << 7); set_carry(c, acc & 1); break;
    case 0x23: /* RL A */ cell[ACC] = (uint8_t)(acc << 1 | acc >> 7); break;
    case 0x33: /* RLC A */ cell[ACC] = (uint8_t)(acc << 1 | carry(c)); set_carry(c, acc >> 7); break;
    case 0x04: /* INC A */ cell[ACC]++; break;
    case 0x14: /* DEC A */ cell[ACC]--; break;
    case 0x74: /* MOV A,#data */ cell[ACC] = c->byte1; break;
    case 0x84: /* DIV AB */ divide(c); break;
    case 0xA4: /* MUL AB */ multiply(c); break;
    case 0xC4: /* SWAP A */ cell[ACC] = (uint8_t)(acc << 4 | acc >> 4); break;
    case 0xE4: /* CLR A */ cell[ACC] = 0; break;
    case 0xF4: /* CPL A */ cell[ACC] = (uint8_t)~acc; break;
    case 0xD4: /* DA A */
        value = decimal_adjust(acc, cell[PSW] & PSW_AC, carry(c));
        cell[ACC] = (uint8_t)value;
        set_carry(c, value >> 8);
        break;
    case 0xD6: case 0xD7: /* XCHD A,@Ri */ exchange_digit(c); break;

    case 0x42: /* ORL direct,A */ write_cell(c, direct, read_latch(c, direct) | acc); break;
    case 0x52: /* ANL direct,A */ write_cell(c, direct, read_latch(c, direct) & acc); break;
    case 0x62: /* XRL direct,A */ write_cell(c, direct, read_latch(c, direct) ^ acc); break;
    case 0x43: /* ORL direct,#data */ write_cell(c, direct, read_latch(c, direct) | c->byte2); break;
    case 0x53: /* ANL direct,#data */ write_cell(c, direct, read_latch(c, direct) & c->byte2); break;
    case 0x63: /* XRL direct,#data */ write_cell(c, direct, read_latch(c, direct) ^ c->byte2); break;

    case 0x72: /* ORL C,bit */ set_carry(c, read_bit(c) || carry(c)); break;
    case 0xA0: /* ORL C,/bit */ set_carry(c, !read_bit(c) || carry(c)); break;
    case 0x82: /* ANL C,bit */ set_carry(c, read_bit(c) && carry(c)); break;
    case 0xB0: /* ANL C,/bit */ set_carry(c, !read_bit(c) && carry(c)); break;
    case 0xA2: /* MOV C,bit */ set_carry(c, read_bit(c)); break;
    case 0x92: /* MOV bit,C */ write_bit(c, carry(c)); break;
    case 0xB2: /* CPL bit */ write_bit(c, !read_latch_bit(c)); break;
    case 0xC2: /* CLR bit */ write_bit(c, false); break;
    case 0xD2: /* SETB bit */ write_bit(c, true); break;
    case 0xB3: /* CPL C */ set_carry(c, !carry(c)); break;
    case 0xC3: /* CLR C */ set_carry(c, false); break;
    case 0xD3: /* SETB C */ set_carry(c, true); break;

    case 0x90: /* MOV DPTR,#data */ write_cell(c, DPH, c->byte1); write_cell(c, DPL, c->byte2); break;
    case 0xA3: /* INC DPTR */ value = dptr(c) + 1u; write_cell(c, DPH, value >> 8); write_cell(c, DPL, value); break;
    case 0x83: /* MOVC A,@A+PC */ cell[ACC] = code[(uint16_t)(*pc + acc)]; break;
    case 0x93: /* MOVC A,@A+DPTR */ cell[ACC] = code[(uint16_t)(dptr(c) + acc)]; break;
    case 0xE0: /* MOVX A,@DPTR */ cell[ACC] = chip_read_external(m, dptr(c)); break;
    case 0xF0: /* MOVX @DPTR,A */ chip_write_external(m, dptr(c), acc); break;
    case 0xE2: case 0xE3: /* MOVX A,@Ri */ cell[ACC] = chip_read_external(m, paged_address(c)); break;
    case 0xF2: case 0xF3: /* MOVX @Ri,A */ chip_write_external(m, paged_address(c), acc); break;
    case 0xC0: /* PUSH */ cell[SP]++; write_cell(c, cell[SP], read_cell(c, direct)); break;
    case 0xD0: /* POP */ value = read_cell(c, cell[SP]--); write_cell(c, direct, value); break;

    default: operate_on_column(c); break;
    }
    return !c->holds_interrupts;
}
