#include "ram_test.h"

/* In assembly, because SDCC 4.2 drops a read that follows a write through a pointer. */
uint8_t ram_test_page(uint8_t page) __naked
{
    (void)page;
    __asm
        mov   dph, dpl
        mov   dpl, #0
        mov   r3, #0
    00001$:
        movx  a, @dptr
        mov   r2, a
        cpl   a
        movx  @dptr, a
        movx  a, @dptr
        cpl   a
        xrl   a, r2
        orl   a, r3
        mov   r3, a
        mov   a, r2
        movx  @dptr, a
        movx  a, @dptr
        xrl   a, r2
        orl   a, r3
        mov   r3, a
        djnz  dpl, 00001$
        mov   dpl, r3
        ret
    __endasm;
}
