/* Code in decoded form. It is decoded when first reached, once for each register bank. */
#pragma once
#include "chip.h"
#include "ops.h"

typedef struct op op_t;

/* The ops of a straight run of code lie side by side, so the next one is `op + 1`. */
struct op {
    const void *handler; /* its label in the threaded loop */
    op_t *target;        /* where it branches to; NULL until it first does */
    uint16_t a, b;
    uint16_t pc, target_pc;
    uint8_t kind;
    uint8_t sequence; /* `kind`, or the sequence that begins here */
    uint8_t cycles;   /* of that whole sequence */
    uint8_t own_cycles; /* an instruction's are on its first op */
};

enum { MOST_OPS_PER_INSTRUCTION = 4, LONGEST_RUN = 128 };

struct mcs51_decoded {
    uint16_t *index[4]; /* for each bank, address to op number; 0 where not yet decoded */
    op_t *ops;
    unsigned used, capacity;
    int32_t until_pc; /* the one that the ops were decoded for */
    const void *const *handlers;
};

/* Coverage costs the threaded loop nothing, because it never sees anything new: an instruction is
 * decoded only after a plain step has marked it, and each way out of a branch is marked when it is
 * linked. For that, a run ends after a branch that has not yet fallen through. */
static inline bool is_uncovered(const mcs51_t *m, uint16_t pc, uint8_t mark)
{
    return m->observer.coverage && !(m->observer.coverage[pc] & mark);
}

/* translate.c. `bank` is the address of R0. Returns how many ops it wrote. */
unsigned translate(const mcs51_t *m, uint16_t pc, unsigned bank, op_t *ops);

static inline bool decoded_is_full(const mcs51_decoded_t *decoded) { return decoded->used + LONGEST_RUN > decoded->capacity; }

static inline bool decoded_is_ready(const mcs51_t *m, unsigned bank)
{
    const mcs51_decoded_t *decoded = m->decoded;
    return decoded && decoded->index[bank >> 3] && decoded->until_pc == m->until_pc && !decoded_is_full(decoded);
}

/* Makes the cache ready for a run in `bank`. Returns false if there is no memory for it. */
bool decoded_prepare(mcs51_t *m, unsigned bank, const void *const *handlers);
/* Gives the op for `pc`, or NULL if a plain step must come first. */
op_t *decoded_find(mcs51_t *m, uint16_t pc, unsigned bank);
/* The same for the target of a branch that has just been taken, which then remembers it. */
op_t *decoded_link(mcs51_t *m, op_t *branch, unsigned bank);
void decoded_forget(mcs51_t *m);
void decoded_release(mcs51_t *m);
