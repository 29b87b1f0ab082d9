/* Each program leaves its results in external RAM, and ends in done(). */
#include <stdint.h>

static __xdata uint32_t results[128];
static uint8_t result_count;

static void keep(uint32_t value) { results[result_count++ & 127] += value; }

void done(void)
{
    for (;;) {}
}
