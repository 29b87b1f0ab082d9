/* The shape of the low-pass filters. */
#pragma once
#include <math.h>

#define DSP_PI 3.14159265358979323846

/* A sinc under a Hann window, not normalized. `cutoff` is in cycles per unit of `at` and `half_width`. */
static inline double lowpass_tap(double at, double cutoff, double half_width)
{
    double angle = 2 * DSP_PI * cutoff * at;
    if (fabs(at) >= half_width)
        return 0;
    return (fabs(angle) < 1e-9 ? 1 : sin(angle) / angle) * (1 + cos(DSP_PI * at / half_width));
}
