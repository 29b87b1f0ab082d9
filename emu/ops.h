/* The operations that code is decoded into, and the sequences of them that run as one.
 *
 * Most instructions become one op. One that names ACC, PSW or a peripheral register as a direct
 * address gets helper ops round it, so that the common ops need to know only plain cells. */
#pragma once

/* `a` and `b` are cells unless stated; where an op writes a cell, that is `a`. */
#define EACH_OP(X)                                                                            \
    X(NOP) X(LOAD) X(STORE) X(MOVE) X(XCH) X(XCHD)                                            \
    X(LOAD_AT) X(STORE_AT) X(FETCH) X(PUT) X(PUSH) X(POP) /* through a pointer */             \
    X(ADD) X(ADDC) X(SUBB) X(ANL) X(ORL) X(XRL) X(INC_A) X(DEC_A)                             \
    X(RL) X(RR) X(RLC) X(RRC) X(SWAP) X(DA) X(MUL) X(DIV)                                     \
    X(INC) X(DEC) X(AND_TO) X(OR_TO) X(XOR_TO)                                                \
    X(CLR_C) X(SET_C) X(CPL_C)                                                                \
    X(LOAD_C) X(STORE_C) X(AND_C) X(OR_C) X(AND_NOT_C) X(OR_NOT_C) /* b is a mask */          \
    X(SET_DPTR) /* a is the value */ X(INC_DPTR) X(MOVC_DPTR) X(MOVC_PC) /* a is the base */  \
    X(SPILL_A) X(RELOAD_A) X(SPILL_PSW)                                                       \
    /* The rest may branch, leave or look at the clock, so they can only end a sequence. */   \
    X(RELOAD_PSW) X(COUNT) X(WRITE_SFR)                                                       \
    X(READ_X) X(WRITE_X) /* a and b hold the low and high address */                          \
    X(JUMP) X(JC) X(JNC) X(JZ) X(JNZ) X(CJNE) X(CJNE_A) X(DJNZ)                               \
    X(DELAY) /* a DJNZ round NOPs; b is the cycles in a turn */                               \
    X(JB) X(JNB) X(JBC) X(JBC_SFR) /* b is a mask */                                          \
    X(CALL) /* a is the return address */ X(RET) X(RETI) X(JUMP_INDEXED)                      \
    X(GO_ON) /* ends a run that no instruction ends; b is the address of its last one */      \
    X(LEAVE) /* the instruction needs a plain step */

/* The 8051 does its work in the accumulator, so compiled and hand-written code alike are made of
 * load, operate, store; of two such bytes joined by the carry; and of a test with its branch. */
#define THROUGH_A(X2, X3, op) X2(LOAD, op) X2(op, STORE) X3(LOAD, op, STORE)
#define THEN_BRANCH(X2, X3, op, yes, no) X2(op, yes) X2(op, no) X3(LOAD, op, yes) X3(LOAD, op, no)
#define TWO_BYTES(X6, low, high) X6(LOAD, low, STORE, LOAD, high, STORE)

#define EACH_SEQUENCE(X2, X3, X4, X6)                                                         \
    THROUGH_A(X2, X3, ADD) THROUGH_A(X2, X3, ADDC) THROUGH_A(X2, X3, SUBB)                    \
    THROUGH_A(X2, X3, ANL) THROUGH_A(X2, X3, ORL) THROUGH_A(X2, X3, XRL)                      \
    THROUGH_A(X2, X3, RLC) THROUGH_A(X2, X3, RRC)                                             \
    TWO_BYTES(X6, ADD, ADDC) TWO_BYTES(X6, ADDC, ADDC) TWO_BYTES(X6, SUBB, SUBB)              \
    TWO_BYTES(X6, ADD, RLC) TWO_BYTES(X6, RLC, RLC) TWO_BYTES(X6, RRC, RRC)                   \
    X4(LOAD, SUBB, LOAD, SUBB) X3(CLR_C, LOAD, SUBB)                                          \
    THEN_BRANCH(X2, X3, ADD, JC, JNC) THEN_BRANCH(X2, X3, SUBB, JC, JNC)                      \
    THEN_BRANCH(X2, X3, ORL, JZ, JNZ) THEN_BRANCH(X2, X3, ANL, JZ, JNZ)                       \
    X4(MOVE, LOAD, ADD, JC) X4(MOVE, LOAD, ADD, JNC)                                          \
    X2(LOAD, JZ) X2(LOAD, JNZ) X2(LOAD, CJNE_A) X2(INC, CJNE) X2(DEC, CJNE) X2(MOVE, DJNZ)    \
    X3(MOVE, MOVE, DJNZ) X2(STORE, DJNZ) X2(STORE, JUMP) X2(MOVE, JUMP) X2(MOVE, RET)         \
    X2(LOAD, STORE) X2(STORE, STORE) X2(MOVE, MOVE) X4(MOVE, MOVE, MOVE, MOVE)                \
    X2(XOR_TO, XOR_TO) X2(PUSH, PUSH) X2(POP, POP)                                            \
    X2(LOAD, WRITE_X) X2(SET_DPTR, READ_X) X3(SET_DPTR, LOAD, WRITE_X) X3(MOVE, MOVE, READ_X) \
    X2(INC_DPTR, READ_X) X3(LOAD, INC_DPTR, WRITE_X)                                          \
    X2(SPILL_A, JB) X2(SPILL_A, JNB) X3(LOAD, SPILL_A, JB) X3(LOAD, SPILL_A, JNB)             \
    X2(SPILL_A, AND_TO) X2(SPILL_A, OR_TO) X2(SPILL_A, XOR_TO) X2(SPILL_A, LOAD_C)            \
    X2(SPILL_A, PUSH) X2(POP, RELOAD_A) X2(SPILL_PSW, PUSH) X2(POP, RELOAD_PSW)               \
    X2(MOVE, RELOAD_PSW) X3(POP, RELOAD_A, RETI)

#define OP_NAME1(p) OP_##p,
#define OP_NAME2(p, q) OP_##p##_##q##_,
#define OP_NAME3(p, q, r) OP_##p##_##q##_##r##_,
#define OP_NAME4(p, q, r, s) OP_##p##_##q##_##r##_##s##_,
#define OP_NAME6(p, q, r, s, t, u) OP_##p##_##q##_##r##_##s##_##t##_##u##_,

typedef enum {
    EACH_OP(OP_NAME1) EACH_SEQUENCE(OP_NAME2, OP_NAME3, OP_NAME4, OP_NAME6)
    OP_KINDS,
    OP_FIRST_SEQUENCE = OP_LEAVE + 1
} op_kind_t;
