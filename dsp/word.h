/* Votes on a codeword's three copies, and corrects it. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { CODEWORD_BITS = 40, CHECK_BITS = 12, COPIES_BITS = 3 * CODEWORD_BITS, NO_WORD = -1 };

typedef struct {
    uint16_t syndrome_of_bit[CODEWORD_BITS];
    uint64_t errors[1 << CHECK_BITS]; /* by syndrome; 0 if no one or two errors give it */
} bch_t;

typedef struct {
    int32_t value;   /* or NO_WORD */
    int corrected;
    bool has_copies; /* they agree more than noise would */
    float clarity;   /* signal power over the power of all that does not fit */
    float worst_clarity; /* the same for the least clear copy */
} word_t;

void bch_init(bch_t *bch);
/* `levels` are about 1 in size, with no offset. `signs` gets what was most likely sent, as 1 and -1. */
word_t word_read(const bch_t *bch, const float levels[COPIES_BITS], float signs[COPIES_BITS]);

static inline int count_ones(uint64_t bits)
{
    bits -= bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
    return (int)(((bits + (bits >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F)) * UINT64_C(0x0101010101010101) >> 56);
}
