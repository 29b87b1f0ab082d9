"""A ROM for a GETC that differs from our profile, as a real one is bound to."""

from support.assembler import assemble

# Its S1 is behind U9 and its S3 behind U7. It finds lock on P1.5, and tx_ready in status bit 7.
_SOURCE = """
    MOV DPTR,#0xC000 | MOV A,#1 | MOVX @DPTR,A           ; a part that we know nothing of
    MOV DPTR,#0xB000 | MOV A,#1 | MOVX @DPTR,A           ; RTS off
    MOVX A,@DPTR | ANL A,#0x0F | MOV R6,A
    MOV DPTR,#0xA800 | MOVX A,@DPTR | ANL A,#0x7F | RL A ; R6 and A are twice the code
    ADD A,#0x41 | MOV R4,A                               ; plus the word for 850 MHz, 0C821341
    MOV A,R6 | ADDC A,#0x13 | MOV R5,A | MOV R6,#0x82 | MOV R7,#0x0C
    MOV R3,#32
next_bit:
    MOV R0,#4 | MOV R2,#4
shift:
    MOV A,@R0 | RLC A | MOV @R0,A | INC R0 | DJNZ R2,shift
    CLR A | MOV ACC.6,C | MOVX @DPTR,A
    SETB ACC.3 | MOVX @DPTR,A | CLR ACC.3 | MOVX @DPTR,A
    DJNZ R3,next_bit
    MOV A,#2 | MOVX @DPTR,A | ACALL pause | CLR A | MOVX @DPTR,A
wait_for_lock:
    JB P1.5,$
    MOV A,#0x80 | MOVX @DPTR,A | ACALL pause
send:
    MOV DPTR,#0xA081
wait_for_modem:
    MOVX A,@DPTR | JNB ACC.7,wait_for_modem
    MOV DPTR,#0xA080 | MOV A,#0x55 | MOVX @DPTR,A
    MOV DPTR,#0xA082 | MOVX @DPTR,A | SJMP send
pause:
    MOV R1,#36
longer:
    DJNZ R2,$ | DJNZ R1,longer | RET
"""

PROGRAM = assemble(_SOURCE)
DUMP = PROGRAM.ljust(0x2000, b"\xff") * 4
"""Its 8 KB PROM, read as a 32 KB one."""
