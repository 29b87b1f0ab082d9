/* The cache of decoded code: straight runs of ops, found by address. */
#include <stdlib.h>

#include "decode.h"

enum { FIRST_CAPACITY = 1024, LAST_CAPACITY = 0x10000, LONGEST_SEQUENCE = 6 };

#define PARTS2(p, q) {2, {OP_##p, OP_##q}},
#define PARTS3(p, q, r) {3, {OP_##p, OP_##q, OP_##r}},
#define PARTS4(p, q, r, s) {4, {OP_##p, OP_##q, OP_##r, OP_##s}},
#define PARTS6(p, q, r, s, t, u) {6, {OP_##p, OP_##q, OP_##r, OP_##s, OP_##t, OP_##u}},

static const struct {
    uint8_t length, kinds[LONGEST_SEQUENCE];
} sequences[] = {EACH_SEQUENCE(PARTS2, PARTS3, PARTS4, PARTS6)};

_Static_assert(OP_KINDS <= 256, "an op's kind is stored in a byte");

static bool begins_with(const op_t *ops, unsigned count, unsigned sequence)
{
    if (sequences[sequence].length > count) return false;
    for (unsigned i = 0; i < sequences[sequence].length; i++) {
        if (ops[i].kind != sequences[sequence].kinds[i]) return false;
    }
    return true;
}

/* Gives each op the sequence that reaches the end of the run in the fewest dispatches. Every op
 * gets one, so that a branch may land in the middle of another's. */
static void fuse(const mcs51_decoded_t *decoded, op_t *ops, unsigned count)
{
    uint8_t dispatches[LONGEST_RUN + 1], cycles_to_end[LONGEST_RUN + 1];
    dispatches[count] = cycles_to_end[count] = 0;
    for (unsigned i = count; i--;) {
        unsigned length = 1;
        bool is_mid_instruction = !ops[i].own_cycles;
        cycles_to_end[i] = (uint8_t)(cycles_to_end[i + 1] + ops[i].own_cycles); /* only differences matter */
        ops[i].sequence = ops[i].kind;
        for (unsigned sequence = 0; sequence < OP_KINDS - OP_FIRST_SEQUENCE; sequence++) {
            if (!begins_with(ops + i, count - i, sequence)) continue;
            unsigned end = i + sequences[sequence].length;
            /* A sequence that takes cycles can be refused, and that must be between instructions. */
            if (is_mid_instruction && cycles_to_end[end] != cycles_to_end[i]) continue;
            if (dispatches[end] > dispatches[i + length]) continue;
            length = end - i;
            ops[i].sequence = (uint8_t)(OP_FIRST_SEQUENCE + sequence);
        }
        dispatches[i] = (uint8_t)(dispatches[i + length] + 1);
        ops[i].cycles = (uint8_t)(cycles_to_end[i] - cycles_to_end[i + length]);
        ops[i].handler = decoded->handlers ? decoded->handlers[ops[i].sequence] : NULL;
    }
}

static bool ends_run(unsigned kind)
{
    return kind == OP_JUMP || kind == OP_CALL || kind == OP_RET || kind == OP_RETI || kind == OP_JUMP_INDEXED ||
           kind == OP_LEAVE;
}

op_t *decoded_find(mcs51_t *m, uint16_t pc, unsigned bank)
{
    mcs51_decoded_t *decoded = m->decoded;
    uint16_t *index = decoded->index[bank >> 3];
    if (index[pc]) return decoded->ops + index[pc];
    if (decoded_is_full(decoded) || is_uncovered(m, pc, OBSERVE_EXECUTED)) return NULL;

    m->fetched_bits |= pc;
    op_t *ops = decoded->ops + decoded->used;
    unsigned count = 0;
    uint16_t last_pc = pc;
    do {
        if (count && (index[pc] || count + MOST_OPS_PER_INSTRUCTION >= LONGEST_RUN ||
                      is_uncovered(m, pc, OBSERVE_EXECUTED) || is_uncovered(m, last_pc, OBSERVE_NOT_TAKEN))) {
            ops[count++] = (op_t){.kind = OP_GO_ON, .b = last_pc, .pc = pc, .target_pc = pc};
            break;
        }
        last_pc = pc;
        index[pc] = (uint16_t)(decoded->used + count);
        count += translate(m, pc, bank, ops + count);
        pc = (uint16_t)(pc + mcs51_opcode_length[m->code[pc]]);
    } while (!ends_run(ops[count - 1].kind));
    decoded->used += count;
    fuse(decoded, ops, count);
    return ops;
}

op_t *decoded_link(mcs51_t *m, op_t *branch, unsigned bank)
{
    uint8_t *coverage = m->observer.coverage;
    if (coverage && branch->kind == OP_GO_ON) {
        coverage[branch->b] |= OBSERVE_NOT_TAKEN;
    } else if (coverage) {
        bool goes_on = branch->target_pc == (uint16_t)(branch->pc + mcs51_opcode_length[m->code[branch->pc]]);
        coverage[branch->pc] |= goes_on ? OBSERVE_NOT_TAKEN : OBSERVE_TAKEN;
    }
    return branch->target = decoded_find(m, branch->target_pc, bank);
}

void decoded_forget(mcs51_t *m)
{
    mcs51_decoded_t *decoded = m->decoded;
    if (!decoded) return;
    for (int bank = 0; bank < 4; bank++) {
        for (unsigned i = 1; decoded->index[bank] && i < decoded->used; i++) decoded->index[bank][decoded->ops[i].pc] = 0;
    }
    decoded->used = 1;
}

static bool is_decoded(const mcs51_decoded_t *decoded, int32_t pc)
{
    for (int bank = 0; pc >= 0 && bank < 4; bank++) {
        if (decoded->index[bank] && decoded->index[bank][pc & 0xFFFF]) return true;
    }
    return false;
}

bool decoded_prepare(mcs51_t *m, unsigned bank, const void *const *handlers)
{
    if (!m->decoded && !(m->decoded = calloc(1, sizeof *m->decoded))) return false;
    mcs51_decoded_t *decoded = m->decoded;
    decoded->handlers = handlers;
    if (decoded->until_pc != m->until_pc && (is_decoded(decoded, decoded->until_pc) || is_decoded(decoded, m->until_pc))) {
        decoded_forget(m);
    }
    decoded->until_pc = m->until_pc;
    if (decoded_is_full(decoded)) {
        /* Ops point at each other, so a larger cache starts empty. */
        decoded_forget(m);
        unsigned capacity = decoded->capacity ? (unsigned)earlier(4 * decoded->capacity, LAST_CAPACITY) : FIRST_CAPACITY;
        free(decoded->ops);
        decoded->ops = malloc(capacity * sizeof(op_t));
        decoded->capacity = decoded->ops ? capacity : 0;
    }
    if (!decoded->index[bank >> 3]) decoded->index[bank >> 3] = calloc(0x10000, sizeof(uint16_t));
    return decoded->ops && decoded->index[bank >> 3];
}

void decoded_release(mcs51_t *m)
{
    if (!m->decoded) return;
    for (int bank = 0; bank < 4; bank++) free(m->decoded->index[bank]);
    free(m->decoded->ops);
    free(m->decoded);
    m->decoded = NULL;
}
