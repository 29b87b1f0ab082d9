/* Signed and unsigned arithmetic in 8, 16 and 32 bits. */
#include "results.h"

void main(void)
{
    uint32_t x = 0x2545F491;
    for (uint8_t i = 1; i < 10; i++) {
        x ^= x << 13;
        x ^= x >> 17;
        x ^= x << 5;
        keep((int8_t)x / (int8_t)i + (uint8_t)x % i);
        keep((int16_t)x * (int16_t)(x >> 16));
        keep((int16_t)x % (int16_t)(37 * i) - ((int16_t)x >> i));
        keep((int32_t)x / -(int32_t)(1000UL * i));
        keep(x * 2654435761UL + ((int32_t)x < (int32_t)(x << i)));
    }
    done();
}
