/* The clock is not a loop, which would lose the first frames while it settled. Its phase is read from the
   9600 Hz line in the squared signal, on both sides of each bit (the method of Oerder and Meyr). */
#include "dsp/sampler.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/lowpass.h"

enum {
    PER_BIT = 3,
    FILTERED_RATE = PER_BIT * BIT_RATE,
    PHASES = 64,
    CHUNK = 32 * PER_BIT,
    /* Wider is steadier in noise, but 500 ppm must not turn the phase far within it. */
    CHUNKS_EACH_SIDE = 12,
};

#define CUTOFF_HZ 5400.0
#define FILTER_BITS 3.2
#define RESONANCE 0.8

bool sampler_init(sampler_t *sampler, uint32_t rate)
{
    double width = FILTER_BITS * rate / BIT_RATE;
    size_t count = 4 * (size_t)ceil(width / 4 - 1e-9);
    sampler->rate = rate;
    sampler->tap_count = count;
    sampler->taps = malloc(PHASES * count * sizeof(float));
    sampler->input = malloc((count + SAMPLER_BATCH) * sizeof(float));
    if (!sampler->taps || !sampler->input)
        return false;
    for (size_t phase = 0; phase < PHASES; phase++) {
        float *taps = sampler->taps + phase * count;
        double middle = (double)count / 2 - 1 + ((double)phase + 0.5) / PHASES, gain = 0;
        for (size_t n = 0; n < count; n++)
            gain += taps[n] = (float)lowpass_tap((double)n - middle, CUTOFF_HZ / rate, width / 2);
        /* Unequal gains would turn a DC offset into noise. */
        for (size_t n = 0; n < count; n++)
            taps[n] = (float)(taps[n] / gain);
    }
    return true;
}

void sampler_release(sampler_t *sampler)
{
    free(sampler->taps);
    free(sampler->input);
}

double sampler_time(const sampler_t *sampler, int64_t bit)
{
    return (sampler->middles[(uint64_t)bit % LEVELS_KEPT] - PER_BIT / 2.0) / FILTERED_RATE;
}

static float filtered_at(const sampler_t *sampler, int64_t at)
{
    return sampler->filtered[(uint64_t)at % SAMPLER_FILTERED_KEPT];
}

static void resample(sampler_t *sampler)
{
    const size_t count = sampler->tap_count, whole_step = sampler->rate / FILTERED_RATE;
    const uint32_t fraction_step = sampler->rate % FILTERED_RATE;
    uint32_t fraction = sampler->fraction;
    size_t at = 0;
    while (at + count <= sampler->held) {
        const float *taps = sampler->taps + fraction / (FILTERED_RATE / PHASES) * count;
        const float *input = sampler->input + at;
        float a = 0, b = 0, c = 0, d = 0;
        for (size_t n = 0; n < count; n += 4) {
            a += taps[n] * input[n];
            b += taps[n + 1] * input[n + 1];
            c += taps[n + 2] * input[n + 2];
            d += taps[n + 3] * input[n + 3];
        }
        sampler->filtered[(uint64_t)sampler->filtered_count++ % SAMPLER_FILTERED_KEPT] = (a + b) + (c + d);
        at += whole_step;
        if ((fraction += fraction_step) >= FILTERED_RATE) {
            fraction -= FILTERED_RATE;
            at++;
        }
    }
    sampler->fraction = fraction;
    sampler->held -= at;
    memmove(sampler->input, sampler->input + at, sampler->held * sizeof(float));
}

/* The second difference drops DC, and a resonator picks out 4800 Hz, where the timing is. Dividing by the
   power keeps a burst of noise from outweighing the signal round it. The 1e-30 keeps silence from decaying
   into subnormal numbers, which are slow. */
static void measure_clock(sampler_t *sampler, int64_t chunk)
{
    double power[PER_BIT] = {0};
    for (int64_t at = chunk * CHUNK; at < (chunk + 1) * CHUNK; at += PER_BIT)
        for (int n = 0; n < PER_BIT; n++) {
            double bend = 2 * filtered_at(sampler, at + n) - filtered_at(sampler, at + n - PER_BIT) -
                          filtered_at(sampler, at + n + PER_BIT);
            double ringing = sampler->ringing[n] = bend - RESONANCE * sampler->ringing[n] + 1e-30;
            power[n] += ringing * ringing;
        }
    double total = power[0] + power[1] + power[2] + 1e-80;
    size_t slot = (size_t)chunk % SAMPLER_CHUNKS_KEPT;
    sampler->clock_re[slot] = (float)((power[0] - (power[1] + power[2]) / 2) / total);
    sampler->clock_im[slot] = (float)((power[1] - power[2]) * sqrt(0.75) / total);
}

static float interpolated(const sampler_t *sampler, double position)
{
    int64_t at = (int64_t)(position + PER_BIT) - PER_BIT;
    float t = (float)(position - (double)at), b = filtered_at(sampler, at);
    float a = filtered_at(sampler, at - 1) - b, c = filtered_at(sampler, at + 1) - b;
    float d = filtered_at(sampler, at + 2) - b;
    return b + 0.5f * t * (c - a + t * (2 * a + 4 * c - d + t * (d - a - 3 * c)));
}

static void sample_bits(sampler_t *sampler, int64_t chunk)
{
    float re = 0, im = 0;
    for (int away = -CHUNKS_EACH_SIDE; away <= CHUNKS_EACH_SIDE; away++) {
        size_t slot = (uint64_t)(chunk + away) % SAMPLER_CHUNKS_KEPT;
        float weight = (float)(CHUNKS_EACH_SIDE + 1 - abs(away));
        re += weight * sampler->clock_re[slot];
        im += weight * sampler->clock_im[slot];
    }
    double turns = atan2f(im, re) / (2 * DSP_PI) - sampler->next_middle / PER_BIT;
    double middle = sampler->next_middle + PER_BIT * (turns - floor(turns + 0.5));
    for (; middle < (double)((chunk + 1) * CHUNK); middle += PER_BIT) {
        size_t slot = (size_t)sampler->bit_count++ % LEVELS_KEPT;
        sampler->levels[slot] = interpolated(sampler, middle);
        sampler->middles[slot] = middle;
    }
    sampler->next_middle = middle;
}

/* As if the first sample had always been there, so that a DC offset is no step. */
static void fill_past(sampler_t *sampler, float level)
{
    while (sampler->held < sampler->tap_count / 2 - 1)
        sampler->input[sampler->held++] = level;
    for (size_t n = 0; n < SAMPLER_FILTERED_KEPT; n++)
        sampler->filtered[n] = level;
    for (size_t n = 0; n < LEVELS_KEPT; n++)
        sampler->levels[n] = level;
    sampler->next_middle = 1;
}

void sampler_feed(sampler_t *sampler, const float *samples, size_t count)
{
    if (count && !sampler->held)
        fill_past(sampler, samples[0]);
    memcpy(sampler->input + sampler->held, samples, count * sizeof(float));
    sampler->held += count;
    resample(sampler);
    while ((sampler->chunks_measured + 1) * CHUNK + PER_BIT <= sampler->filtered_count) {
        measure_clock(sampler, sampler->chunks_measured++);
        if (sampler->chunks_measured > CHUNKS_EACH_SIDE)
            sample_bits(sampler, sampler->chunks_sampled++);
    }
}
