/* Searches the levels for frames, and decides which to believe. */
#include "dsp/edacs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/frame.h"
#include "dsp/sampler.h"

enum {
    /* Dotting matches most of the sync a few bits early or late, so places this far each way are compared. */
    NEARBY = 12,
    PAD = NEARBY + FRAME_MARGIN,
    /* The search's threshold is the mean of this many bits each way. */
    THRESHOLD_REACH = 12,
    /* Wrong sync bits: to be worth a look, where a frame is due, and to be believed on little else. */
    WORTH_A_LOOK = 10,
    MOST_WHEN_DUE = 16,
    FEW = 4,
    /* Dotting has five wrong. */
    MOST_IN_BARKER = 2,
    /* Frames stay due through a fade for this long, and this many bits from their place. */
    MOST_MISSED = 10,
    SLIP = 1,
    LOOK_AHEAD = 64,
    /* Filters delay the last frame past the end of a recording by a few bits. */
    OVERHANG = 8,
    BITS_AT_ONCE = 32,
    BITS_REACH = 192,
    /* More than the sampler's delay and a frame. */
    FLUSH_BITS = 1024,
};

#define SYNC_MASK ((UINT64_C(1) << SYNC_BITS) - 1)
/* Copies that agree this well make a frame, even if neither word can be corrected. */
#define CLEAR 2.0f
#define NEARLY_AS_GOOD 0.8f

struct edacs_receiver {
    sampler_t sampler;
    bch_t bch;
    bool wants_bits, out_of_memory;
    uint64_t sample_count;
    float last_sample;
    double end_time; /* infinite until the end is known */

    int64_t at;        /* the next bit to give, or to try as the start of a frame */
    int64_t resume_at; /* all before it has been tried, or is inside a frame */
    uint64_t sliced;   /* the bits from `at` - 1 on, as many as the sync has */
    int64_t due_at;
    int chances;       /* how many more times a frame will be due */
    bool inverted;

    char *results;
    size_t result_bytes, capacity;
};

typedef struct {
    reading_t reading;
    int64_t at;
    bool inverted;
    float merit; /* 0 for none */
} candidate_t;

edacs_receiver_t *edacs_new(uint32_t rate, bool wants_bits)
{
    edacs_receiver_t *receiver = rate < 2 * BIT_RATE ? NULL : calloc(1, sizeof *receiver);
    if (!receiver)
        return NULL;
    if (!sampler_init(&receiver->sampler, rate)) {
        edacs_free(receiver);
        return NULL;
    }
    bch_init(&receiver->bch);
    receiver->wants_bits = wants_bits;
    receiver->end_time = INFINITY;
    receiver->at = wants_bits ? 0 : -2 * SYNC_BITS;
    receiver->resume_at = -SYNC_BITS / 2;
    return receiver;
}

void edacs_free(edacs_receiver_t *receiver)
{
    sampler_release(&receiver->sampler);
    free(receiver->results);
    free(receiver);
}

static void add_result(edacs_receiver_t *receiver, const void *result, size_t bytes)
{
    if (receiver->result_bytes + bytes > receiver->capacity) {
        size_t capacity = 2 * receiver->capacity + bytes;
        char *larger = realloc(receiver->results, capacity);
        if (!larger) {
            receiver->out_of_memory = true;
            return;
        }
        receiver->results = larger;
        receiver->capacity = capacity;
    }
    memcpy(receiver->results + receiver->result_bytes, result, bytes);
    receiver->result_bytes += bytes;
}

const void *edacs_take(edacs_receiver_t *receiver, size_t *bytes)
{
    *bytes = receiver->result_bytes;
    receiver->result_bytes = 0;
    return receiver->results;
}

static bool is_recorded(const edacs_receiver_t *receiver, int64_t bit)
{
    return bit >= 0 && sampler_time(&receiver->sampler, bit) + 0.5 / BIT_RATE < receiver->end_time;
}

static bool is_believable(const reading_t *reading, bool is_due, bool is_cut)
{
    const word_t *words = reading->words;
    int good_words = (words[0].value != NO_WORD) + (words[1].value != NO_WORD);
    int wrong = count_ones(reading->wrong_sync);
    bool has_barker = count_ones(reading->wrong_sync & BARKER_MASK) <= MOST_IN_BARKER;
    if (is_cut && good_words < 2)
        return false;
    if (is_due)
        return good_words ? wrong <= MOST_WHEN_DUE : has_barker && wrong <= WORTH_A_LOOK;
    if (good_words == 2)
        return wrong <= FEW ||
               (has_barker && wrong + words[0].corrected + words[1].corrected <= WORTH_A_LOOK);
    return has_barker && wrong <= FEW && (good_words || fminf(words[0].clarity, words[1].clarity) > CLEAR);
}

/* Only for choosing between readings of one frame. */
static float merit_of(const reading_t *reading)
{
    float merit = (0.1f + fabsf(reading->clarity)) * powf(0.8f, (float)count_ones(reading->wrong_sync));
    for (int half = 0; half < 2; half++)
        if (reading->words[half].value != NO_WORD)
            merit *= 1.3f - 0.1f * (float)reading->words[half].corrected;
    return merit;
}

static float sync_match(const float *levels, const float *signs)
{
    float even = 0, odd = 0;
    for (int n = 0; n < SYNC_BITS; n += 2) {
        even += signs[n] * levels[n];
        odd += signs[n + 1] * levels[n + 1];
    }
    return even + odd;
}

/* Dotting resembles the sync at every place. Unlike words, it is the same again 40 bits later.
   Tones and noise near 4800 Hz need not be, but they alternate more than words do. */
static bool is_dotting(const float *levels)
{
    float power = 0, with_next = 0, with_copy = 0;
    for (int n = SYNC_BITS; n < FRAME_BITS - CODEWORD_BITS; n += 3) {
        power += levels[n] * levels[n];
        with_next += levels[n] * levels[n + 1];
        with_copy += levels[n] * levels[n + CODEWORD_BITS];
    }
    return with_next < (with_copy > 0.2f * power ? -0.2f : -0.85f) * power;
}

/* A codeword shifted by a bit or two is often near another, so the first place that decodes will not do. */
static candidate_t best_frame_near(const edacs_receiver_t *receiver, int64_t centre)
{
    float padded[FRAME_BITS + 2 * PAD], upright[FRAME_BITS + 2 * FRAME_MARGIN];
    float signs[SYNC_BITS], matches[2 * NEARBY + 1], best_match = 0, balance = 0, mean = 0;
    const float *levels = padded + PAD;
    for (int n = 0; n < SYNC_BITS; n++) {
        balance += (signs[n] = sync_sign(n)) / SYNC_BITS;
        mean += sampler_level(&receiver->sampler, centre + n) / SYNC_BITS;
    }
    for (int n = 0; n < SYNC_BITS; n++)
        signs[n] -= balance;
    for (int n = 0; n < FRAME_BITS + 2 * PAD; n++)
        padded[n] = sampler_level(&receiver->sampler, centre - PAD + n) - mean;
    candidate_t best = {0};
    if (is_dotting(levels))
        return best;
    for (int shift = -NEARBY; shift <= NEARBY; shift++) {
        float size = fabsf(matches[shift + NEARBY] = sync_match(levels + shift, signs));
        best_match = size > best_match ? size : best_match;
    }

    for (int shift = -NEARBY; shift <= NEARBY; shift++) {
        float match = matches[shift + NEARBY];
        candidate_t candidate = {.at = centre + shift, .inverted = match < 0};
        bool is_due = receiver->chances && llabs(candidate.at - receiver->due_at) <= SLIP &&
                      candidate.inverted == receiver->inverted;
        if (!is_due && fabsf(match) <= NEARLY_AS_GOOD * best_match)
            continue;
        if (!is_recorded(receiver, candidate.at + FRAME_BITS - CODEWORD_BITS - OVERHANG))
            continue;
        for (int n = 0; n < FRAME_BITS + 2 * FRAME_MARGIN; n++)
            upright[n] = copysignf(1, match) * levels[shift - FRAME_MARGIN + n];
        const reading_t *reading = &candidate.reading;
        candidate.reading = frame_read(&receiver->bch, upright + FRAME_MARGIN);
        if (!is_believable(reading, is_due, !is_recorded(receiver, candidate.at + FRAME_BITS - OVERHANG)))
            continue;
        bool is_punctual = is_due && candidate.at == receiver->due_at;
        candidate.merit = fabsf(match) / best_match * merit_of(reading) * (is_punctual ? 1.5f : 1);
        if (candidate.merit > best.merit)
            best = candidate;
    }
    return best;
}

/* The end of a word can resemble the sync, and 40 bits early two copies of each word still agree. */
static bool is_outdone_later(const edacs_receiver_t *receiver, const candidate_t *found)
{
    for (int later = NEARBY + 1; found->reading.wrong_sync && later < LOOK_AHEAD; later += 2 * NEARBY + 1)
        if (best_frame_near(receiver, found->at + later).merit > found->merit)
            return true;
    return false;
}

static void add_frame(edacs_receiver_t *receiver, const candidate_t *found)
{
    const word_t *words = found->reading.words;
    edacs_frame_t frame = {
        .time = found->at < 0 ? 0 : fmax(0, sampler_time(&receiver->sampler, found->at)),
        .words = {words[0].value, words[1].value},
        .corrected = {(uint8_t)words[0].corrected, (uint8_t)words[1].corrected},
        .sync_errors = (uint8_t)count_ones(found->reading.wrong_sync),
        .inverted = found->inverted,
    };
    add_result(receiver, &frame, sizeof frame);
    receiver->inverted = found->inverted;
    receiver->due_at = found->at + FRAME_BITS;
    receiver->chances = MOST_MISSED;
    /* If samples were dropped from the second word, the next frame begins inside this one. */
    receiver->resume_at = found->at + (words[1].value == NO_WORD ? SYNC_BITS : FRAME_BITS - SYNC_BITS);
}

static void slice_next(edacs_receiver_t *receiver)
{
    int64_t bit = receiver->at + SYNC_BITS - 1;
    float level = sampler_level(&receiver->sampler, bit), above = 0;
    for (int away = 1; away <= THRESHOLD_REACH; away++)
        above += (level - sampler_level(&receiver->sampler, bit - away)) +
                 (level - sampler_level(&receiver->sampler, bit + away));
    receiver->sliced = (receiver->sliced << 1 | (above > 0)) & SYNC_MASK;
}

static bool is_worth_a_look(uint64_t wrong)
{
    if (count_ones(wrong) > SYNC_BITS / 2) /* the other polarity */
        wrong ^= SYNC_MASK;
    return count_ones(wrong) <= WORTH_A_LOOK && count_ones(wrong & BARKER_MASK) <= FEW;
}

static void find_frames(edacs_receiver_t *receiver)
{
    int64_t last = receiver->sampler.bit_count - LOOK_AHEAD - FRAME_BITS - 3 * PAD;
    for (; receiver->at <= last; receiver->at++) {
        if (receiver->at + SYNC_BITS <= receiver->resume_at)
            continue;
        slice_next(receiver);
        int64_t until_due = receiver->chances ? receiver->due_at - receiver->at : FRAME_BITS;
        bool is_promising =
            is_worth_a_look(receiver->sliced ^ FRAME_SYNC) && receiver->at >= receiver->resume_at;
        if (until_due > 0 && (!is_promising || until_due <= 2 * NEARBY))
            continue;
        int64_t centre = until_due > 0 ? receiver->at + NEARBY - 2 : receiver->at;
        candidate_t found = best_frame_near(receiver, centre);
        if (found.merit > 0 && !(until_due > 0 && is_outdone_later(receiver, &found))) {
            add_frame(receiver, &found);
            continue;
        }
        receiver->resume_at = centre + NEARBY / 2;
        if (until_due <= 0) {
            receiver->due_at += FRAME_BITS;
            receiver->chances--;
        }
    }
}

/* Midway between the high and the low levels, which the mean is not when most bits are the same. */
static double threshold_near(const edacs_receiver_t *receiver, int64_t bit)
{
    double threshold = -INFINITY;
    for (int round = 0; round < 3; round++) {
        double sums[2] = {0}, counts[2] = {0};
        for (int64_t n = bit - BITS_REACH; n < bit + BITS_AT_ONCE + BITS_REACH; n++)
            if (is_recorded(receiver, n)) {
                float level = sampler_level(&receiver->sampler, n);
                sums[level > threshold] += level;
                counts[level > threshold]++;
            }
        if (counts[0] > 0 && counts[1] > 0)
            threshold = (sums[0] / counts[0] + sums[1] / counts[1]) / 2;
        else
            threshold = (sums[0] + sums[1]) / fmax(1, counts[0] + counts[1]);
    }
    return threshold;
}

static void find_bits(edacs_receiver_t *receiver)
{
    while (receiver->at + BITS_AT_ONCE + BITS_REACH <= receiver->sampler.bit_count) {
        double threshold = threshold_near(receiver, receiver->at);
        for (int n = 0; n < BITS_AT_ONCE; n++, receiver->at++) {
            char bit = sampler_level(&receiver->sampler, receiver->at) > threshold ? '1' : '0';
            if (is_recorded(receiver, receiver->at))
                add_result(receiver, &bit, 1);
        }
    }
}

bool edacs_feed(edacs_receiver_t *receiver, const float *samples, size_t count)
{
    for (size_t done = 0; done < count; done += SAMPLER_BATCH) {
        size_t batch = count - done < SAMPLER_BATCH ? count - done : SAMPLER_BATCH;
        sampler_feed(&receiver->sampler, samples + done, batch);
        (receiver->wants_bits ? find_bits : find_frames)(receiver);
    }
    receiver->sample_count += count;
    if (count)
        receiver->last_sample = samples[count - 1];
    return !receiver->out_of_memory;
}

bool edacs_finish(edacs_receiver_t *receiver)
{
    uint32_t rate = receiver->sampler.rate;
    uint64_t flushed = receiver->sample_count + (uint64_t)rate * FLUSH_BITS / BIT_RATE;
    float held[SAMPLER_BATCH];
    for (size_t n = 0; n < SAMPLER_BATCH; n++)
        held[n] = receiver->last_sample;
    receiver->end_time = (double)receiver->sample_count / rate;
    while (receiver->sample_count < flushed)
        edacs_feed(receiver, held, SAMPLER_BATCH);
    return !receiver->out_of_memory;
}
