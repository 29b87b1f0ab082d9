/* Mixer, CIC decimator, channel filter and discriminator. */
#include "dsp/fm.h"

#include <stdlib.h>

#include "dsp/lowpass.h"

enum { TURN_BITS = 12, TURN = 1 << TURN_BITS, STAGES = 4, TAPS = 64, DELAY = (TAPS + STAGES) / 2 };

/* Passes 3 kHz of deviation at 9600 bit/s with some mistuning, and stops a channel 25 kHz away. */
#define CHANNEL_HALF_WIDTH_HZ 9000.0
#define FULL_SCALE_HZ 12500.0

/* Unsigned, because the integrators are meant to wrap. */
typedef struct {
    uint64_t sums[STAGES], previous[STAGES];
    float history[2 * TAPS]; /* written twice, so that the newest TAPS are always in a row */
    float last;
} arm_t;

struct fm_receiver {
    uint32_t phase, phase_step, decimation, gathered, oldest, skipped;
    float audio_per_radian, cic_scale;
    int16_t cosine[TURN];
    float taps[TAPS];
    arm_t i, q;
};

fm_receiver_t *fm_new(uint32_t rate, double offset_hz, uint32_t decimation)
{
    fm_receiver_t *fm = calloc(1, sizeof *fm);
    if (!fm)
        return NULL;
    double audio_rate = (double)rate / decimation;
    fm->phase_step = (uint32_t)llround(offset_hz / rate * 4294967296.0);
    fm->decimation = decimation;
    fm->audio_per_radian = (float)(audio_rate / (2 * DSP_PI * FULL_SCALE_HZ));
    fm->cic_scale = (float)pow(decimation, -STAGES);
    for (int n = 0; n < TURN; n++)
        fm->cosine[n] = (int16_t)lround(16384 * cos(2 * DSP_PI * n / TURN));
    double cutoff = CHANNEL_HALF_WIDTH_HZ / audio_rate;
    for (int n = 0; n < TAPS; n++)
        fm->taps[n] = (float)lowpass_tap(n - (TAPS - 1) / 2.0, cutoff, TAPS / 2.0);
    return fm;
}

void fm_free(fm_receiver_t *fm)
{
    free(fm);
}

static void integrate(arm_t *arm, int32_t sample)
{
    uint64_t value = (uint64_t)sample;
    for (int stage = 0; stage < STAGES; stage++)
        value = arm->sums[stage] += value;
}

static float next_filtered(const fm_receiver_t *fm, arm_t *arm)
{
    uint64_t value = arm->sums[STAGES - 1];
    for (int stage = 0; stage < STAGES; stage++) {
        uint64_t difference = value - arm->previous[stage];
        arm->previous[stage] = value;
        value = difference;
    }
    arm->history[fm->oldest] = arm->history[fm->oldest + TAPS] = (float)(int64_t)value * fm->cic_scale;
    const float *recent = arm->history + fm->oldest + 1;
    float sum = 0;
    for (int n = 0; n < TAPS / 2; n++)
        sum += fm->taps[n] * (recent[n] + recent[TAPS - 1 - n]);
    return sum;
}

size_t fm_receive(fm_receiver_t *fm, const uint8_t *iq, size_t pairs, float *audio)
{
    size_t written = 0;
    for (size_t n = 0; n < pairs; n++) {
        int32_t i = 2 * iq[2 * n] - 255, q = 2 * iq[2 * n + 1] - 255;
        uint32_t angle = fm->phase >> (32 - TURN_BITS);
        int32_t cosine = fm->cosine[angle], sine = fm->cosine[(angle - TURN / 4) % TURN];
        fm->phase += fm->phase_step;
        integrate(&fm->i, i * cosine + q * sine);
        integrate(&fm->q, q * cosine - i * sine);
        if (++fm->gathered < fm->decimation)
            continue;
        fm->gathered = 0;
        float re = next_filtered(fm, &fm->i), im = next_filtered(fm, &fm->q);
        fm->oldest = (fm->oldest + 1) % TAPS;
        float turned = atan2f(im * fm->i.last - re * fm->q.last, re * fm->i.last + im * fm->q.last);
        if (fm->skipped < DELAY)
            fm->skipped++;
        else
            audio[written++] = turned * fm->audio_per_radian;
        fm->i.last = re;
        fm->q.last = im;
    }
    return written;
}
