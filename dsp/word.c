/* One in five random words lies within two bits of a codeword, so the code alone cannot tell a word from
   noise. A word stands only if its copies agree and no other codeword fits the levels nearly as well. */
#include "dsp/word.h"

#include <math.h>
#include <string.h>

enum { GENERATOR = 0x1539, COPIES = 3, SPAN = 10, SPANS = CODEWORD_BITS / SPAN, DOUBTFUL_BITS = 6 };

/* Noise has a clarity of about 0.3. */
#define LEAST_CLARITY 0.7f
/* Below this, three errors or more are common. */
#define POOR_CLARITY 2.2f
/* The natural logarithm of the odds against the next best codeword. */
#define LEAST_LEAD 4.0f
#define LEAST_LIKELIHOOD (4.0f / (1 << CHECK_BITS))
/* Keeps the odds finite on a perfect signal. */
#define LEAST_NOISE 0.02f

static const float COPY_SIGNS[COPIES] = {1, -1, 1};

/* Here the first bit sent is bit 0. */
static uint64_t bit_at(int place)
{
    return UINT64_C(1) << place;
}

void bch_init(bch_t *bch)
{
    memset(bch, 0, sizeof *bch);
    unsigned syndrome = 1;
    for (int place = CODEWORD_BITS - 1; place >= 0; place--) {
        bch->syndrome_of_bit[place] = (uint16_t)syndrome;
        bch->errors[syndrome] = bit_at(place);
        for (int other = place + 1; other < CODEWORD_BITS; other++)
            bch->errors[syndrome ^ bch->syndrome_of_bit[other]] = bit_at(place) | bit_at(other);
        syndrome <<= 1;
        if (syndrome >> CHECK_BITS)
            syndrome ^= GENERATOR;
    }
}

static float sign_of(float value)
{
    return copysignf(1, value);
}

/* Gives each bit's log odds of being 1, and returns the clarity. A stretch counts by its own strength and
   noise, judged against a plain majority, so that a fade or a burst in one copy does not carry the vote. */
static float vote(const float *levels, float *odds, float *worst_clarity)
{
    float majority[CODEWORD_BITS], gains[COPIES][SPANS], noises[COPIES][SPANS];
    for (int n = 0; n < CODEWORD_BITS; n++) {
        const float *copy = levels + n;
        majority[n] =
            sign_of(sign_of(copy[0]) - sign_of(copy[CODEWORD_BITS]) + sign_of(copy[2 * CODEWORD_BITS]));
        odds[n] = 0;
    }
    float copy_gains[COPIES] = {0}, copy_noises[COPIES] = {0}, gain = 0;
    for (int copy = 0; copy < COPIES; copy++) {
        for (int span = 0; span < SPANS; span++) {
            float sum = 0, squares = 0;
            for (int n = span * SPAN; n < (span + 1) * SPAN; n++) {
                float agreement = COPY_SIGNS[copy] * levels[copy * CODEWORD_BITS + n] * majority[n];
                sum += agreement;
                squares += agreement * agreement;
            }
            gains[copy][span] = sum / SPAN;
            noises[copy][span] = fabsf(squares - sum * sum / SPAN) / (SPAN - 1);
            copy_gains[copy] += gains[copy][span] / SPANS;
            copy_noises[copy] += noises[copy][span] / SPANS;
        }
        gain += fabsf(copy_gains[copy]) / COPIES;
    }

    float least = LEAST_NOISE * gain * gain + 1e-20f, clarities[COPIES];
    for (int copy = 0; copy < COPIES; copy++) {
        for (int span = 0; span < SPANS; span++) {
            /* Ten bits alone are too few to judge by. */
            float strength = copy_gains[copy] + gains[copy][span];
            float noise = copy_noises[copy] + noises[copy][span] + 2 * least;
            float weight = strength > 0 ? 2 * strength / noise : 0;
            for (int n = span * SPAN; n < (span + 1) * SPAN; n++)
                odds[n] += weight * COPY_SIGNS[copy] * levels[copy * CODEWORD_BITS + n];
        }
        clarities[copy] = copy_gains[copy] * fabsf(copy_gains[copy]) / (copy_noises[copy] + least);
    }
    *worst_clarity = fminf(fminf(clarities[0], clarities[1]), clarities[2]);
    /* The median: one copy may be ruined, and one always agrees with itself. */
    return fmaxf(fminf(clarities[0], clarities[1]), fminf(fmaxf(clarities[0], clarities[1]), clarities[2]));
}

static float cost_of_flipping(const float *odds, uint64_t bits)
{
    float cost = 0;
    for (; bits; bits &= bits - 1)
        cost += fabsf(odds[count_ones(~bits & (bits - 1))]);
    return cost;
}

/* Looks for rivals by flipping the most doubtful bits in every way (the method of Chase). */
static bool has_close_rival(const bch_t *bch, const float *odds, unsigned syndrome, uint64_t errors)
{
    float limit = cost_of_flipping(odds, errors) + LEAST_LEAD;
    int cheap = 0;
    for (int n = 0; n < CODEWORD_BITS; n++)
        cheap += fabsf(odds[n]) < limit;
    if (cheap < 3) /* codewords differ in five bits or more */
        return false;

    int doubtful[DOUBTFUL_BITS];
    uint64_t taken = 0, flips = 0;
    for (int rank = 0; rank < DOUBTFUL_BITS; rank++) {
        int weakest = -1;
        for (int n = 0; n < CODEWORD_BITS; n++)
            if (!(taken & bit_at(n)) && (weakest < 0 || fabsf(odds[n]) < fabsf(odds[weakest])))
                weakest = n;
        taken |= bit_at(doubtful[rank] = weakest);
    }
    for (unsigned step = 1; step < 1 << DOUBTFUL_BITS; step++) {
        int place = doubtful[count_ones(~step & (step - 1))]; /* a Gray code */
        flips ^= bit_at(place);
        syndrome ^= bch->syndrome_of_bit[place];
        uint64_t rival = flips ^ bch->errors[syndrome];
        if ((!syndrome || bch->errors[syndrome]) && rival != errors && cost_of_flipping(odds, rival) < limit)
            return true;
    }
    return false;
}

/* How likely these errors are, against the chance that some larger pattern has the same syndrome. */
static bool is_likely(const float *odds, uint64_t errors)
{
    float all_patterns = 1;
    for (int n = 0; n < CODEWORD_BITS; n++)
        all_patterns *= 1 + expf(-fabsf(odds[n]));
    return expf(-cost_of_flipping(odds, errors)) / all_patterns > LEAST_LIKELIHOOD;
}

word_t word_read(const bch_t *bch, const float levels[COPIES_BITS], float signs[COPIES_BITS])
{
    float odds[CODEWORD_BITS];
    word_t word = {.value = NO_WORD};
    word.clarity = vote(levels, odds, &word.worst_clarity);
    word.has_copies = word.clarity > LEAST_CLARITY;

    uint64_t bits = 0;
    unsigned syndrome = 0;
    for (int n = 0; n < CODEWORD_BITS; n++) {
        unsigned is_one = odds[n] > 0;
        bits |= (uint64_t)is_one << n;
        syndrome ^= is_one * bch->syndrome_of_bit[n];
    }
    uint64_t errors = bch->errors[syndrome];
    if (word.has_copies && (!syndrome || errors) &&
        (word.clarity > POOR_CLARITY || is_likely(odds, errors)) &&
        !has_close_rival(bch, odds, syndrome, errors)) {
        word.corrected = count_ones(errors);
        word.value = 0;
        for (int n = 0; n < CODEWORD_BITS - CHECK_BITS; n++)
            word.value = word.value << 1 | (int32_t)((bits ^ errors) >> n & 1);
    }
    /* Not the corrected bits: an equalizer trained on those would confirm a wrong correction. */
    for (int n = 0; n < CODEWORD_BITS; n++) {
        signs[n] = signs[n + 2 * CODEWORD_BITS] = sign_of(odds[n]);
        signs[n + CODEWORD_BITS] = -signs[n];
    }
    return word;
}
