"""Small ROMs whose timing is known to the cycle. A cycle is 1/921,600 s."""

from support.assembler import assemble

US_PER_CYCLE = 1e6 / 921_600
RELEASE = 4608

WORD = 0x0C8213E3  # 0000 1100 1000 0010 0001 0011 1110 0011: 11 changes between bits
SYNC = bytes.fromhex("555557125555")
LD_EN, CLK, SYNC_OUT, DATA, PTT = 0x02, 0x08, 0x10, 0x40, 0x80

SERVICE = "MOV DPTR,#0A082h | MOVX @DPTR,A"  # 4 cycles
IDLE = f"idle: {SERVICE} | SJMP idle"


def delay(cycles):
    """MOV Rn,#k takes 1 cycle and each DJNZ 2, so the loops take 1 + 2k, 1 + 503k and 1 + 50,303k."""
    code = []
    while cycles > 50_303:
        turns = min((cycles - 1) // 50_303, 255)
        code += [f"MOV R5,#{turns} | MOV R6,#100 | MOV R7,#250 | DJNZ R7,$ | DJNZ R6,$-4 | DJNZ R5,$-8"]
        cycles -= 1 + 50_303 * turns
    if cycles > 503:
        turns = (cycles - 1) // 503
        code += [f"MOV R6,#{turns} | MOV R7,#250 | DJNZ R7,$ | DJNZ R6,$-4"]
        cycles -= 1 + 503 * turns
    if cycles > 2:
        turns = (cycles - 1) // 2
        code += [f"MOV R7,#{turns} | DJNZ R7,$"]
        cycles -= 1 + 2 * turns
    assert cycles >= 0
    return " | ".join(code + ["NOP"] * cycles)


def writes(steps):
    """Write each value to U20, so many cycles after the write before. MOV A and MOVX take 3."""
    lines = (f"{delay(after - 3)} | MOV A,#{value} | MOVX @DPTR,A" for after, value in steps)
    return "\n".join(["MOV DPTR,#0A800h", *lines])


def load_steps(setup=37, high=37, hold=37, enable=18_432, word=WORD, bits=32):
    steps = []
    for number in reversed(range(bits)):
        data = DATA * (word >> number & 1)
        steps += [(hold, data), (setup, data | CLK), (high, data)]
    return [*steps, (hold, LD_EN), (enable, 0)]


def load(**timing):
    return writes(load_steps(**timing))


def sending(data, modem=0xA080):
    """Send the bytes again and again, and service the watchdog."""
    return f"""
        again: MOV R0,#0
        next:  MOV DPTR,#{modem + 1} | MOVX A,@DPTR | JNB ACC.0,next
               MOV DPTR,#table | MOV A,R0 | MOVC A,@A+DPTR | MOV DPTR,#{modem} | MOVX @DPTR,A
               {SERVICE} | INC R0 | CJNE R0,#{len(data)},next | SJMP again
        table: DB {",".join(map(str, data))}
    """


def frame(length=36):
    return SYNC + bytes(37 * n % 256 for n in range(length - len(SYNC)))


def pulsing(width, period=27_648):
    """SERVICE, SJMP and MOV DPTR take 8 cycles."""
    return f"again: {writes([(period - width - 8, SYNC_OUT), (width, 0)])} | {SERVICE} | SJMP again"


def servicing(interval):
    return f"again: {delay(interval - 6)} | {SERVICE} | SJMP again"


def rom(*parts):
    return bytes(assemble("\n".join(parts)))


def good_rom(**timing):
    return rom(load(**timing), sending(b"\x55"))
