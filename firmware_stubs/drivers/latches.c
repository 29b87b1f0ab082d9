#include "latches.h"

volatile __data uint8_t latch_shadow[3];

void latches_init(void)
{
    latch_shadow[0] = 0;
    latch_shadow[1] = OUT_RTS_N | OUT_RUS_OUT;
    latch_shadow[2] = OUT_BACKUP_OFF;
    LATCH(0) = latch_shadow[0];
    LATCH(1) = latch_shadow[1];
    LATCH(2) = latch_shadow[2];
}
