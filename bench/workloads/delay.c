/* Counted delay loops, as firmware writes them, with a pin toggled in between. */
#include "common.h"
#ifndef N
#define N 100
#endif

static void wait_in_c(void)
{
    volatile uint16_t turns;
    for (turns = 0; turns < 10000; turns++) {
    }
}

static void wait_in_assembly(void) __naked
{
    __asm
        mov r7, #200
    1$: mov r6, #200
    2$: nop
        djnz r6, 2$
        djnz r7, 1$
        ret
    __endasm;
}

void main(void)
{
    static uint16_t n;
    for (n = 0; n < N; n++) {
        wait_in_c();
        P1_0 = !P1_0;
        wait_in_assembly();
    }
    result = n;
    done();
}
