/* Turns audio at any rate into one level for each bit, taken at the bit's middle. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BIT_RATE = 9600,
    /* The most that one call of sampler_feed adds is well under half of this. */
    LEVELS_KEPT = 4096,
    /* What sampler_feed takes in one call, at most. */
    SAMPLER_BATCH = 1024,
    SAMPLER_FILTERED_KEPT = 8192,
    SAMPLER_CHUNKS_KEPT = 128,
};

typedef struct {
    /* Bit n is at n % LEVELS_KEPT. Read them with the functions below. */
    float levels[LEVELS_KEPT];
    double middles[LEVELS_KEPT];
    int64_t bit_count;

    uint32_t rate, fraction;
    size_t tap_count, held;
    float *taps, *input;
    float filtered[SAMPLER_FILTERED_KEPT];
    int64_t filtered_count;

    double ringing[3];
    float clock_re[SAMPLER_CHUNKS_KEPT], clock_im[SAMPLER_CHUNKS_KEPT];
    int64_t chunks_measured, chunks_sampled;
    double next_middle;
} sampler_t;

/* `sampler` must be zeroed, and `rate` at least twice the bit rate. False if there is no memory. */
bool sampler_init(sampler_t *sampler, uint32_t rate);
void sampler_release(sampler_t *sampler);
void sampler_feed(sampler_t *sampler, const float *samples, size_t count);

static inline float sampler_level(const sampler_t *sampler, int64_t bit)
{
    return sampler->levels[(uint64_t)bit % LEVELS_KEPT];
}

/* When a bit begins, in seconds from the first sample. */
double sampler_time(const sampler_t *sampler, int64_t bit);
