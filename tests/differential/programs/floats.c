/* SDCC's floating-point library is hand-written assembly, so it uses instructions that the compiler does not. */
#include <math.h>

#include "results.h"

static void keep_float(float value)
{
    union {
        float number;
        uint32_t bits;
    } both;
    both.number = value;
    keep(both.bits);
}

void main(void)
{
    for (float x = 0.3f; x < 20; x *= 4.7f) {
        keep_float(sqrtf(x) - 1 / x);
        keep_float(sinf(x));
        keep_float(logf(x));
        keep((int32_t)(x * -1000));
    }
    done();
}
