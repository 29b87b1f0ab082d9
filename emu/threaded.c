/* The hot loop. It runs only between events and while no interrupt is due, so it has no flags to
 * poll and no timers to tick: the one check is whether the next op still fits in the budget. */
#include "decode.h"

#if defined(__GNUC__) && !defined(MCS51_NO_COMPUTED_GOTO)
#define THREADED 1
#define HANDLER(name) name:
#define DISPATCH() goto *op->handler
#define DISPATCH_ALONE() goto *handlers[op->kind]
#else
#define THREADED 0
#define HANDLER(name) case name:
#define DISPATCH() do { kind = op->sequence; goto dispatch; } while (0)
#define DISPATCH_ALONE() do { kind = op->kind; goto dispatch; } while (0)
#endif

/* ---- what the ops are made of; `o` is the op, and the rest are the loop's locals ---- */

#define CELL_A cell[o->a]
#define CELL_B cell[o->b]
#define BIT ((cell[o->a] & o->b) != 0)
#define DPTR ((unsigned)cell[DPH] << 8 | cell[DPL])

/* AC and OV are rarely read, so the carries are kept and the flags worked out on demand. */
#define SUM(operand, expression)      \
    {                                 \
        unsigned value = (operand);   \
        unsigned sum = (expression);  \
        carries = acc ^ value ^ sum;  \
        carry = sum >> 8 & 1;         \
        acc = sum & 0xFF;             \
    }
#define SET_OV(level) carries = (carries & 0x10) | ((level) ? 0x80 : 0)
#define PACKED_PSW (uint8_t)((cell[PSW] & ~(unsigned)(PSW_CY | PSW_AC | PSW_OV)) | carry << 7 | aux_and_overflow(carries))
#define UNPACK_PSW()        \
    carry = cell[PSW] >> 7; \
    carries = (cell[PSW] & PSW_AC ? 0x10u : 0) | (cell[PSW] & PSW_OV ? 0x80u : 0)

#define BRANCH_IF(condition)                   \
    if (condition) {                           \
        if (UNLIKELY(!o->target)) {            \
            op = o;                            \
            goto link;                         \
        }                                      \
        op = o->target;                        \
        DISPATCH();                            \
    }
#define JUMP_TO(address)                       \
    pc = (uint16_t)(address);                  \
    if (UNLIKELY(!index[pc])) goto find;       \
    op = ops + index[pc];                      \
    DISPATCH()

/* An access that reaches a peripheral can bring an event nearer or make an interrupt due. */
#define SET_CLOCK() m->state.cycles = deadline - (uint64_t)budget
#define PLAN()                                                                       \
    deadline = interrupt_due(m) || m->wires.stop || m->wires.reset || is_asleep(m)   \
                   ? m->state.cycles                                                 \
                   : earlier(limit, m->next_event - 1);                              \
    budget = (int64_t)(deadline - m->state.cycles);                                  \
    plain_pages = cell[P0] == 0xFF ? m->is_plain_page : no_pages;                         \
    latch_pins(m)

/* ---- the ops ---- */

#define DO_NOP
#define DO_LOAD acc = CELL_A
#define DO_STORE CELL_A = (uint8_t)acc
#define DO_MOVE CELL_A = CELL_B
#define DO_XCH unsigned value = CELL_A; CELL_A = (uint8_t)acc; acc = value
#define DO_XCHD unsigned differ = (CELL_A ^ acc) & 15; CELL_A ^= (uint8_t)differ; acc ^= differ
#define DO_LOAD_AT acc = cell[CELL_A]
#define DO_STORE_AT write_indirect(m, CELL_A, (uint8_t)acc)
#define DO_FETCH CELL_A = cell[CELL_B]
#define DO_PUT write_indirect(m, CELL_A, CELL_B)
#define DO_PUSH uint8_t sp = ++cell[SP]; write_indirect(m, sp, CELL_A)
#define DO_POP uint8_t value = cell[cell[SP]--]; CELL_A = value

#define DO_ADD SUM(CELL_A, acc + value)
#define DO_ADDC SUM(CELL_A, acc + value + carry)
#define DO_SUBB SUM(CELL_A, acc - value - carry)
#define DO_ANL acc &= CELL_A
#define DO_ORL acc |= CELL_A
#define DO_XRL acc ^= CELL_A
#define DO_INC_A acc = (acc + 1) & 0xFF
#define DO_DEC_A acc = (acc - 1) & 0xFF
#define DO_RL acc = (acc << 1 | acc >> 7) & 0xFF
#define DO_RR acc = (acc >> 1 | acc << 7) & 0xFF
#define DO_RLC acc = acc << 1 | carry; carry = acc >> 8; acc &= 0xFF
#define DO_RRC acc |= carry << 8; carry = acc & 1; acc >>= 1
#define DO_SWAP acc = (acc << 4 | acc >> 4) & 0xFF
#define DO_DA acc = decimal_adjust(acc, carries & 0x10, carry); carry = acc >> 8; acc &= 0xFF
#define DO_MUL acc *= cell[B]; cell[B] = (uint8_t)(acc >> 8); SET_OV(acc > 0xFF); acc &= 0xFF; carry = 0
#define DO_DIV                                \
    unsigned divisor = cell[B];               \
    SET_OV(!divisor);                         \
    carry = 0;                                \
    if (divisor) {                            \
        cell[B] = (uint8_t)(acc % divisor);   \
        acc /= divisor;                       \
    }
#define DO_INC CELL_A++
#define DO_DEC CELL_A--
#define DO_AND_TO CELL_A &= CELL_B
#define DO_OR_TO CELL_A |= CELL_B
#define DO_XOR_TO CELL_A ^= CELL_B

#define DO_CLR_C carry = 0
#define DO_SET_C carry = 1
#define DO_CPL_C carry ^= 1
#define DO_LOAD_C carry = BIT
#define DO_STORE_C CELL_A = (uint8_t)((CELL_A & ~o->b) | (carry ? o->b : 0))
#define DO_AND_C carry &= BIT
#define DO_OR_C carry |= BIT
#define DO_AND_NOT_C carry &= !BIT
#define DO_OR_NOT_C carry |= !BIT

#define DO_SET_DPTR unsigned value = o->a; cell[DPL] = (uint8_t)value; cell[DPH] = (uint8_t)(value >> 8)
#define DO_INC_DPTR if (UNLIKELY(++cell[DPL] == 0)) cell[DPH]++
#define DO_MOVC_DPTR acc = m->code[(DPTR + acc) & 0xFFFF]
#define DO_MOVC_PC acc = m->code[(o->a + acc) & 0xFFFF]

#define DO_SPILL_A cell[ACC] = (uint8_t)acc
#define DO_RELOAD_A acc = cell[ACC]
#define DO_SPILL_PSW cell[PSW] = with_parity(PACKED_PSW, (uint8_t)acc)
#define DO_RELOAD_PSW                               \
    UNPACK_PSW();                                   \
    if ((cell[PSW] & PSW_BANK) != bank) {           \
        pc = o->target_pc;                          \
        goto change_bank;                           \
    }
#define DO_COUNT SET_CLOCK(); chip_count_to(m, ALL_PARTS, m->state.cycles)
#define DO_WRITE_SFR SET_CLOCK(); chip_write_sfr(m, o->a, CELL_B); PLAN()
#define DO_READ_X                                            \
    unsigned address = (unsigned)CELL_B << 8 | CELL_A;       \
    if (UNLIKELY(!plain_pages[CELL_B]) ) {                   \
        op = o;                                              \
        goto read_device;                                    \
    }                                                        \
    acc = m->xram[address]
#define DO_WRITE_X                                           \
    unsigned address = (unsigned)CELL_B << 8 | CELL_A;       \
    if (UNLIKELY(!plain_pages[CELL_B]) ) {                   \
        op = o;                                              \
        goto write_device;                                   \
    }                                                        \
    m->xram[address] = (uint8_t)acc

#define DO_JUMP BRANCH_IF(true)
#define DO_JC BRANCH_IF(carry)
#define DO_JNC BRANCH_IF(!carry)
#define DO_JZ BRANCH_IF(!acc)
#define DO_JNZ BRANCH_IF(acc)
#define DO_CJNE unsigned left = CELL_A, right = CELL_B; carry = left < right; BRANCH_IF(left != right)
#define DO_CJNE_A unsigned right = CELL_B; carry = acc < right; BRANCH_IF(acc != right)
#define DO_DJNZ BRANCH_IF(--CELL_A)
/* Once the loop has been round, take as many whole turns as the count and the budget allow. */
#define DO_DELAY                                                                      \
    unsigned left = (uint8_t)(CELL_A - 1), period = o->b;                             \
    unsigned turns = (int64_t)(left * period) <= budget ? left : (unsigned)budget / period; \
    if (UNLIKELY(!o->target)) turns = 0;                                              \
    budget -= turns * period;                                                         \
    CELL_A = (uint8_t)(left - turns);                                                 \
    BRANCH_IF(left != turns)
#define DO_JB BRANCH_IF(BIT)
#define DO_JNB BRANCH_IF(!BIT)
#define DO_JBC bool set = BIT; CELL_A &= (uint8_t)~o->b; BRANCH_IF(set)
#define DO_JBC_SFR                                                   \
    if (BIT) {                                                       \
        SET_CLOCK();                                                 \
        chip_write_sfr(m, o->a, (uint8_t)(CELL_A & ~o->b));          \
        PLAN();                                                      \
        BRANCH_IF(true)                                              \
    }
#define DO_CALL push_address(m, o->a, MCS51_FRAME_CALL); BRANCH_IF(true)
#define DO_RET JUMP_TO(pop_address(m))
#define DO_RETI                                   \
    leave_handler(m);                             \
    if (interrupt_due(m)) {                       \
        pc = pop_address(m);                      \
        goto leave;                               \
    }                                             \
    JUMP_TO(pop_address(m))
#define DO_JUMP_INDEXED JUMP_TO(DPTR + acc)
#define DO_GO_ON BRANCH_IF(true)
#define DO_LEAVE goto leave_at_op

/* ---- the handlers, made from the lists in ops.h ---- */

#define PART(name, offset) { op_t *o = op + offset; (void)o; DO_##name; }
#define SEQUENCE(name, length, parts)                          \
    HANDLER(name)                                              \
    if (UNLIKELY((budget -= op->cycles) < 0)) goto spent;      \
    parts op += length;                                        \
    DISPATCH();

#define HANDLER1(p) SEQUENCE(OP_##p, 1, PART(p, 0))
#define HANDLER2(p, q) SEQUENCE(OP_##p##_##q##_, 2, PART(p, 0) PART(q, 1))
#define HANDLER3(p, q, r) SEQUENCE(OP_##p##_##q##_##r##_, 3, PART(p, 0) PART(q, 1) PART(r, 2))
#define HANDLER4(p, q, r, s) SEQUENCE(OP_##p##_##q##_##r##_##s##_, 4, PART(p, 0) PART(q, 1) PART(r, 2) PART(s, 3))
#define HANDLER6(p, q, r, s, t, u)                            \
    SEQUENCE(OP_##p##_##q##_##r##_##s##_##t##_##u##_, 6,      \
             PART(p, 0) PART(q, 1) PART(r, 2) PART(s, 3) PART(t, 4) PART(u, 5))

#define LABEL1(...) &&OP_NAME1(__VA_ARGS__)
#define LABEL2(...) &&OP_NAME2(__VA_ARGS__)
#define LABEL3(...) &&OP_NAME3(__VA_ARGS__)
#define LABEL4(...) &&OP_NAME4(__VA_ARGS__)
#define LABEL6(...) &&OP_NAME6(__VA_ARGS__)

void threaded_run(mcs51_t *m, uint64_t limit)
{
#if THREADED
    static const void *const handlers[] = {EACH_OP(LABEL1) EACH_SEQUENCE(LABEL2, LABEL3, LABEL4, LABEL6)};
#else
    static const void *const *const handlers = NULL;
    unsigned kind;
#endif
    uint8_t *const cell = m->state.cell;
    unsigned acc = cell[ACC], carry, carries, bank;
    static const bool no_pages[256]; /* for while MOVX has P0 to set */
    const bool *plain_pages;
    uint16_t pc = m->state.pc;
    uint64_t deadline; /* the time is `deadline - budget` */
    int64_t budget;
    const uint16_t *index;
    op_t *ops, *op;
    UNPACK_PSW();
    PLAN();

change_bank:
    bank = cell[PSW] & PSW_BANK;
    if (UNLIKELY(!decoded_is_ready(m, bank)) && !decoded_prepare(m, bank, handlers)) goto leave;
    index = m->decoded->index[bank >> 3];
    ops = m->decoded->ops;
    JUMP_TO(pc);

find:
    if (!(op = decoded_find(m, pc, bank))) goto leave;
    DISPATCH();

link:
    pc = op->target_pc;
    if (!(op = decoded_link(m, op, bank))) goto leave;
    DISPATCH();

read_device:
    SET_CLOCK();
    m->state.pc = op->target_pc;
    acc = chip_read_external(m, (uint16_t)(cell[op->b] << 8 | cell[op->a]));
    goto after_device;
write_device:
    SET_CLOCK();
    m->state.pc = op->target_pc;
    chip_write_external(m, (uint16_t)(cell[op->b] << 8 | cell[op->a]), (uint8_t)acc);
after_device:
    PLAN();
    op++;
    DISPATCH();

#if !THREADED
dispatch:
    switch (kind)
#endif
    {
        EACH_OP(HANDLER1)
        EACH_SEQUENCE(HANDLER2, HANDLER3, HANDLER4, HANDLER6)
    }

spent:
    /* Read afresh, or the compiler keeps the old budget in a second register through every handler. */
    budget += *(const volatile uint8_t *)&op->cycles;
    if (budget >= op->own_cycles) { /* the sequence does not fit, but its first op does */
        budget += op->cycles - op->own_cycles;
        DISPATCH_ALONE();
    }
leave_at_op:
    pc = op->pc;
leave:
    SET_CLOCK();
    m->state.pc = pc;
    cell[ACC] = (uint8_t)acc;
    cell[PSW] = PACKED_PSW;
}
