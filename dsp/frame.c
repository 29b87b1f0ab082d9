/* Tries the levels as they are, and works harder only on a frame that needs it. */
#include "dsp/frame.h"

#include <math.h>
#include <string.h>

#include "dsp/equalizer.h"

enum { PADDED_BITS = FRAME_BITS + 2 * FRAME_MARGIN, MOST_EQUALIZATIONS = 6 };

/* Rough cures for a signal too distorted to train the equalizer as it is. */
typedef struct {
    float before, after; /* shares of the neighbouring levels to take away */
    float echo;          /* the share of the bit just decided to take away */
    bool backwards;
} first_aid_t;

static const first_aid_t FIRST_AIDS[] = {
    {.before = 0.4f, .after = 0.4f},
    {.before = 0.7f},
    {.before = -0.3f},
    {.echo = 0.6f},
    {.echo = 0.6f, .backwards = true},
};

/* A click, limited to this many times the mean size, spoils little. */
#define LARGEST_LEVEL 3.0f
/* Clear enough that a word without errors needs no second look. */
#define GOOD_CLARITY 4.0f

typedef struct {
    reading_t reading;
    float signs[FRAME_BITS];
} attempt_t;

static float sum_of(const float *levels, int count)
{
    float a = 0, b = 0, c = 0, d = 0;
    for (int n = 0; n < count; n += 4) {
        a += levels[n];
        b += levels[n + 1];
        c += levels[n + 2];
        d += levels[n + 3];
    }
    return (a + b) + (c + d);
}

/* A word's own mean depends on its bits, but the inverted copy cancels the other two. */
static float offset_of_word(const float *levels)
{
    float middle_copy = sum_of(levels + CODEWORD_BITS, CODEWORD_BITS);
    return (sum_of(levels, COPIES_BITS) + middle_copy) / (4 * CODEWORD_BITS);
}

static void read_levels(const bch_t *bch, const float *levels, attempt_t *attempt)
{
    reading_t *reading = &attempt->reading;
    float offset = sum_of(levels, SYNC_BITS) / SYNC_BITS;
    uint64_t sync = 0;
    for (int n = 0; n < SYNC_BITS; n++) {
        sync = sync << 1 | (levels[n] > offset);
        attempt->signs[n] = sync_sign(n);
    }
    reading->wrong_sync = sync ^ FRAME_SYNC;
    for (int half = 0; half < 2; half++) {
        int start = SYNC_BITS + half * COPIES_BITS;
        float centred[COPIES_BITS];
        offset = offset_of_word(levels + start);
        for (int n = 0; n < COPIES_BITS; n++)
            centred[n] = levels[start + n] - offset;
        reading->words[half] = word_read(bch, centred, attempt->signs + start);
    }
    reading->clarity = (reading->words[0].clarity + reading->words[1].clarity) / 2;
}

static bool is_fair(const word_t *word)
{
    return word->value != NO_WORD && word->corrected < 2 && word->clarity > GOOD_CLARITY / 2;
}

static bool is_certain(const word_t *word)
{
    return word->value != NO_WORD && !word->corrected && word->clarity > GOOD_CLARITY;
}

static void normalize(const float *levels, float *normal)
{
    float mean = sum_of(levels, PADDED_BITS) / PADDED_BITS;
    for (int n = 0; n < PADDED_BITS; n++)
        normal[n] = fabsf(levels[n] - mean);
    float scale = PADDED_BITS / (sum_of(normal, PADDED_BITS) + 1e-30f);
    for (int n = 0; n < PADDED_BITS; n++) {
        float level = (levels[n] - mean) * scale;
        level = level < LARGEST_LEVEL ? level : LARGEST_LEVEL;
        normal[n] = level > -LARGEST_LEVEL ? level : -LARGEST_LEVEL;
    }
}

static void give_first_aid(const first_aid_t *aid, const float *levels, float *treated)
{
    float echo = 0;
    for (int step = 0; step < FRAME_BITS; step++) {
        int n = aid->backwards ? FRAME_BITS - 1 - step : step;
        treated[n] = levels[n] - aid->before * levels[n - 1] - aid->after * levels[n + 1] - echo;
        echo = copysignf(aid->echo, treated[n]);
    }
}

/* Each word is taken from the attempt that saw it most clearly. */
static void keep_clearer(reading_t *best, const reading_t *other)
{
    for (int half = 0; half < 2; half++) {
        word_t *kept = &best->words[half];
        const word_t *word = &other->words[half];
        if (!is_certain(kept) && word->clarity > kept->clarity) {
            *kept = *word;
            /* This shows up an equalizer that has settled on the bit beside the right one. */
            best->wrong_sync = other->wrong_sync;
        }
    }
    best->clarity = (best->words[0].clarity + best->words[1].clarity) / 2;
}

static bool are_both(bool (*is_good)(const word_t *), const reading_t *reading)
{
    return is_good(&reading->words[0]) && is_good(&reading->words[1]);
}

/* `current` is the attempt on `levels` as they are. */
static reading_t read_equalized(const bch_t *bch, const float *levels, attempt_t current)
{
    float treated[FRAME_BITS];
    attempt_t next;
    reading_t best = current.reading;
    if (are_both(is_certain, &best))
        return best;

    bool needs_first_aid = !are_both(is_fair, &best);
    for (size_t k = 0; needs_first_aid && k < sizeof FIRST_AIDS / sizeof *FIRST_AIDS; k++) {
        give_first_aid(&FIRST_AIDS[k], levels, treated);
        read_levels(bch, treated, &next);
        if (next.reading.clarity > current.reading.clarity)
            current = next;
    }
    /* An equalizer would find a little of anything in noise. */
    if (!current.reading.words[0].has_copies && !current.reading.words[1].has_copies)
        return best;
    for (int round = 0; round < MOST_EQUALIZATIONS; round++) {
        equalize(levels, current.signs, treated);
        read_levels(bch, treated, &next);
        bool is_settled = !memcmp(next.signs, current.signs, sizeof next.signs);
        current = next;
        if (is_settled)
            break;
    }
    keep_clearer(&best, &current.reading);
    return best;
}

reading_t frame_read(const bch_t *bch, const float *raw_levels)
{
    float padded[PADDED_BITS], restored[PADDED_BITS], padded_restored[PADDED_BITS];
    attempt_t plain, cured;
    normalize(raw_levels - FRAME_MARGIN, padded);
    read_levels(bch, padded + FRAME_MARGIN, &plain);
    if (are_both(is_fair, &plain.reading) || !restore_droop(raw_levels, restored + FRAME_MARGIN))
        return read_equalized(bch, padded + FRAME_MARGIN, plain);

    normalize(restored, padded_restored);
    read_levels(bch, padded_restored + FRAME_MARGIN, &cured);
    reading_t restored_reading = read_equalized(bch, padded_restored + FRAME_MARGIN, cured);
    /* Fed its own decisions, the filter makes up bits in a fade. They do not fit all three copies. */
    for (int half = 0; half < 2; half++)
        if (restored_reading.words[half].worst_clarity < GOOD_CLARITY / 2)
            restored_reading.words[half] = (word_t){.value = NO_WORD};
    if (are_both(is_certain, &restored_reading))
        return restored_reading;
    reading_t best = read_equalized(bch, padded + FRAME_MARGIN, plain);
    keep_clearer(&best, &restored_reading);
    return best;
}
