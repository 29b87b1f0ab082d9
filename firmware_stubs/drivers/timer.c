#include "timer.h"

void timer_start(uint16_t cycles)
{
    TR0 = 0;
    TMOD = (TMOD & 0xF0) | T0_M0;
    cycles = -cycles;
    TL0 = cycles;
    TH0 = cycles >> 8;
    TF0 = 0;
    TR0 = 1;
}

void timer_wait(uint16_t cycles)
{
    timer_start(cycles);
    while (!timer_expired())
        ;
}
