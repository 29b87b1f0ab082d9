/* A least-squares decision-feedback equalizer, and a cure for AC coupling. They keep nothing from frame to
   frame, so the first fares as well as any, and a fade cannot mislead them for longer than it lasts. */
#include "dsp/equalizer.h"

#include <math.h>

#include "dsp/sampler.h"

enum {
    REACH = 3,
    DROOPS = 4,
    /* An offset, a drift and, for AC coupling, fading sums of past bits. */
    BLIND_TERMS = 2 + DROOPS,
    /* Then the neighbouring levels, for ringing. */
    TERMS = BLIND_TERMS + 2 * REACH + 1,
};

static const float DROOP_MEMORY[DROOPS] = {0, 0.7f, 0.9f, 0.97f};

static float dot(const float *one, const float *other)
{
    float a = 0, b = 0, c = 0, d = 0;
    for (int n = 0; n < FRAME_BITS; n += 4) {
        a += one[n] * other[n];
        b += one[n + 1] * other[n + 1];
        c += one[n + 2] * other[n + 2];
        d += one[n + 3] * other[n + 3];
    }
    return (a + b) + (c + d);
}

/* Gaussian elimination on the upper triangle. The last column is the right side. */
static void eliminate(double system[TERMS][TERMS + 1])
{
    for (int pivot = 0; pivot < TERMS; pivot++)
        for (int row = pivot + 1; row < TERMS; row++) {
            double factor = system[pivot][row] / system[pivot][pivot];
            for (int column = row; column <= TERMS; column++)
                system[row][column] -= factor * system[pivot][column];
        }
}

/* The best weights for the first `count` terms alone. Returns the power that they leave unexplained. */
static double solve(double system[TERMS][TERMS + 1], int count, double *weights)
{
    double unexplained = FRAME_BITS;
    for (int row = count - 1; row >= 0; row--) {
        double rest = system[row][TERMS];
        unexplained -= rest * rest / system[row][row];
        for (int column = row + 1; column < count; column++)
            rest -= system[row][column] * weights[column];
        weights[row] = rest / system[row][row];
    }
    return unexplained;
}

void equalize(const float *levels, const float signs[FRAME_BITS], float equalized[FRAME_BITS])
{
    float droops[DROOPS][FRAME_BITS], offset[FRAME_BITS], drift[FRAME_BITS], past[DROOPS] = {0};
    for (int n = 0; n < FRAME_BITS; n++) {
        offset[n] = 1;
        drift[n] = (float)n * (2.0f / FRAME_BITS) - 1;
        for (int k = 0; k < DROOPS; k++) {
            droops[k][n] = past[k];
            past[k] = DROOP_MEMORY[k] * past[k] + (1 - DROOP_MEMORY[k]) * signs[n];
        }
    }
    const float *terms[TERMS + 1] = {offset, drift};
    for (int k = 0; k < DROOPS; k++)
        terms[2 + k] = droops[k];
    for (int k = -REACH; k <= REACH; k++)
        terms[BLIND_TERMS + REACH + k] = levels + k;
    terms[TERMS] = signs;

    double system[TERMS][TERMS + 1];
    for (int row = 0; row < TERMS; row++) {
        for (int column = row; column <= TERMS; column++)
            system[row][column] = dot(terms[row], terms[column]);
        /* On a clean signal some terms repeat others. */
        system[row][row] += 0.1;
    }
    eliminate(system);
    /* Past bits foretell dotting and long runs without any signal. That share of the fit is taken out. */
    double weights[TERMS], blind_weights[TERMS] = {0};
    double blind_share = solve(system, TERMS, weights) / solve(system, BLIND_TERMS, blind_weights);

    for (int n = 0; n < FRAME_BITS; n++)
        equalized[n] = 0;
    for (int k = 0; k < TERMS; k++) {
        float weight = (float)(weights[k] - blind_share * blind_weights[k]);
        for (int n = 0; n < FRAME_BITS; n++)
            equalized[n] += weight * terms[k][n];
    }
}

enum { COUPLINGS = 16, ONE_POLE_COUPLINGS = 7 };

/* No filter, then those of one pole, then Butterworth's of two. */
static const float CORNERS_HZ[COUPLINGS] = {0,  50, 100, 170, 260, 370, 500, 35,
                                            60, 90, 125, 170, 225, 290, 370, 470};

/* Noise alone lets some filter fit a little better than none. */
#define MOST_MISFIT 0.8f

/* A word's last copy always has an edge, if only where it leaves the inverted one. */
static bool has_fallen_silent(const float *levels, float size)
{
    for (int end = SYNC_BITS + COPIES_BITS; end <= FRAME_BITS; end += COPIES_BITS) {
        int n = end - CODEWORD_BITS;
        while (n < end && fabsf(levels[n] - levels[n - 1]) < size)
            n++;
        if (n == end)
            return true;
    }
    return false;
}

/* Each filter is fed its own decisions, and what it would take from them is added back. The equalizer
   cannot do this: a run sags past the middle in all three copies alike, so it would learn the error. */
bool restore_droop(const float *levels, float *restored)
{
    float mean = 0, sync_size = 0;
    for (int n = 0; n < FRAME_BITS; n++)
        mean += levels[n] * (1.0f / FRAME_BITS);
    for (int n = 0; n < SYNC_BITS; n++)
        sync_size += sync_sign(n) * (levels[n] - mean) * (1.0f / SYNC_BITS);
    if (has_fallen_silent(levels, sync_size))
        return false;

    float pulls[COUPLINGS], swings[COUPLINGS], sizes[COUPLINGS], tried[FRAME_BITS][COUPLINGS];
    float sags[COUPLINGS] = {0}, slopes[COUPLINGS] = {0}, misfits[COUPLINGS] = {0};
    for (int k = 0; k < COUPLINGS; k++) {
        float radians = CORNERS_HZ[k] * (6.2831853f / BIT_RATE);
        /* A state-variable filter, by the trapezoidal rule. */
        pulls[k] = k < ONE_POLE_COUPLINGS ? radians : sqrtf(2) * radians;
        swings[k] = k < ONE_POLE_COUPLINGS ? 0 : radians * radians / (1 + pulls[k] / 2);
        pulls[k] /= 1 + pulls[k] / 2;
        sizes[k] = sync_size;
    }
    for (int n = 0; n < FRAME_BITS; n++) {
        /* The sync's bits are known, and its levels still sag from the frame before. */
        float in_words = n >= SYNC_BITS, known = n < SYNC_BITS ? sync_sign(n) : 0, heard = levels[n] - mean;
        for (int k = 0; k < COUPLINGS; k++) {
            float level = tried[n][k] = heard + sizes[k] * sags[k];
            float sign = copysignf(1, in_words * level + known);
            float error = in_words * (sign * level - sizes[k]), passed = sign - sags[k];
            misfits[k] += error * error;
            sizes[k] += error * (1.0f / 32);
            slopes[k] += swings[k] * passed;
            sags[k] += pulls[k] * passed + slopes[k];
        }
    }
    int best = 0;
    for (int k = 1; k < COUPLINGS; k++)
        best = misfits[k] < misfits[best] ? k : best;
    if (!(misfits[best] < MOST_MISFIT * misfits[0]))
        return false;
    for (int n = -FRAME_MARGIN; n < FRAME_BITS + FRAME_MARGIN; n++)
        restored[n] = n >= 0 && n < FRAME_BITS ? tried[n][best] : levels[n] - mean;
    return true;
}
