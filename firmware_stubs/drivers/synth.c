#include "synth.h"

#include "latches.h"
#include "timer.h"

#define REFERENCE_DIVIDER 800UL  /* R: 10 MHz / 12.5 kHz */
#define STEPS_TO_850_MHZ 68000UL /* 128 N + A */
#define CONTROL_BIT 1

/* Most significant bit first. Every write to U20 comes 37 cycles, 40.1 us, after the one before;
 * the comments count the cycles since then. */
void synth_shift(uint32_t word) __naked
{
    (void)word;
    __asm
        mov   r4, dpl
        mov   r5, dph
        mov   r6, b
        mov   r7, a
        mov   dptr, #LATCH_U20_ADDRESS
        mov   r3, #32
    00001$:
        mov   a, r4
        rlc   a
        mov   r4, a
        mov   a, r5
        rlc   a
        mov   r5, a
        mov   a, r6
        rlc   a
        mov   r6, a
        mov   a, r7
        rlc   a
        mov   r7, a             ; 32
        mov   a, _latch_shadow
        mov   acc.6, c
        movx  @dptr, a          ; 37, SYNTH DATA

        mov   r2, #16
        djnz  r2, .
        nop
        xrl   a, #OUT_SYNTH_CLK
        movx  @dptr, a          ; 37, SYNTH CLK rises

        mov   r2, #16
        djnz  r2, .
        nop
        xrl   a, #OUT_SYNTH_CLK
        movx  @dptr, a          ; 37, SYNTH CLK falls

        mov   r2, #8
        djnz  r2, .
        nop
        djnz  r3, 00001$        ; 20

        mov   r2, #6
        djnz  r2, .
        nop
        mov   a, _latch_shadow
        movx  @dptr, a          ; 37, SYNTH DATA back to 0
        ret
    __endasm;
}

void synth_load(uint16_t code)
{
    /* N and A lie side by side, so together they are the frequency in steps. */
    uint32_t word = REFERENCE_DIVIDER << 18 | (STEPS_TO_850_MHZ + code) << 1 | CONTROL_BIT;
    __critical {
        synth_shift(word);
    }
    output_on(OUT_SYNTH_LD_EN);
    timer_wait(MS(20));
    output_off(OUT_SYNTH_LD_EN);
}
