"""Register banks, moves, indirect access, jumps and the cycles of every opcode."""

import pytest

# Intel's instruction set summary as an opcode map: a row for each high digit.
CYCLES = """
    1221111111111111 2221111111111111 2221111111111111 2221111111111111
    2212111111111111 2212111111111111 2212111111111111 2222121111111111
    2222422222222222 2222111111111111 22124-2222222222 2211222222222222
    2211111111111111 2211121122222222 2222111111111111 2222111111111111
"""


def test_cycles_of_every_opcode(load):
    # With A5 everywhere else, the run stops wherever the one instruction leads.
    code = bytearray(b"\xa5" * 0x10000)
    code[0x1000:0x2000:0x10] = range(256)
    m = load(bytes(code))
    start, taken = m.snapshot(), ""
    for opcode in range(256):
        m.restore(start)
        m.pc = 0x1000 + 0x10 * opcode
        assert m.run(1000).reason == "illegal_opcode"
        taken += str(m.cycles or "-")
    assert taken == "".join(CYCLES.split())


def test_opcode_a5_stops_the_run_at_its_address(load):
    m = load("INC A | INC A | DB 0A5h | INC A")
    for stop in (m.run(100), m.run(100), m.step()):
        assert stop == ("illegal_opcode", 2, 2)
    assert "A5 at 0x0002" in str(stop)
    m.pc = 3
    m.step()
    assert m.sfr["ACC"] == 3


def test_a5_as_an_operand_or_jumped_over_is_harmless(run):
    assert run("MOV A,#0A5h | SJMP done | DB 0A5h").sfr["ACC"] == 0xA5


def test_state_after_reset(load):
    sfrs = dict(load("NOP").sfr)
    assert {name: value for name, value in sfrs.items() if value} == {
        **dict.fromkeys(("P0", "P1", "P2", "P3"), 0xFF),
        "SP": 7,
    }


@pytest.mark.parametrize(
    ("select", "bank"),
    [
        ("SETB RS0", 1),
        ("CPL RS1", 2),
        ("SETB C | MOV RS1,C", 2),
        ("MOV PSW,#18h", 3),
        ("MOV PSW,#18h | CLR RS0", 2),
        ("MOV PSW,#18h | JBC RS1,$+3", 1),
        ("ORL PSW,#08h", 1),
        ("XRL PSW,#10h", 2),
        ("MOV PSW,#06h | MOV A,#08h | XCH A,PSW", 1),
        ("MOV B,#18h | PUSH B | POP PSW", 3),
        ("MOV PSW,#10h | DEC PSW", 1),
    ],
)
def test_every_write_to_psw_selects_the_bank(run, select, bank):
    m = run(f"MOV SP,#60h | {select} | MOV R0,#40h | MOV R7,#77h | MOV @R0,#22h")
    expected = bytearray(32)
    expected[8 * bank], expected[8 * bank + 7] = 0x40, 0x77
    assert (m.iram[:32], m.iram[0x40]) == (expected, 0x22)


def test_one_routine_serves_each_bank(run):
    m = run("""
        MOV SP,#60h | ACALL bump | SETB RS0 | ACALL bump | ACALL bump | CLR RS0 | ACALL bump | ACALL bump
        SJMP done
        bump: INC R3 | RET
    """)
    assert (m.iram[0x03], m.iram[0x0B]) == (3, 2)


@pytest.mark.parametrize(
    ("code", "a", "at_30", "at_31"),
    [
        ("XCHD A,@R0", 0xCB, 0x24, 0x11),
        ("XCHD A,@R1", 0xC1, 0x2B, 0x14),
        ("XCH A,@R0", 0x2B, 0xC4, 0x11),
        ("XCH A,31h", 0x11, 0x2B, 0xC4),
        ("XCH A,R1 | MOV 30h,R1", 0x31, 0xC4, 0x11),
        ("XCH A,ACC", 0xC4, 0x2B, 0x11),
        ("DB 85h,30h,31h", 0xC4, 0x2B, 0x2B),
        ("DB 86h,31h", 0xC4, 0x2B, 0x2B),
        ("DB 87h,30h", 0xC4, 0x11, 0x11),
        ("DB 0A6h,31h", 0xC4, 0x11, 0x11),
        ("DB 0A7h,30h", 0xC4, 0x2B, 0x2B),
        ("DB 88h,31h", 0xC4, 0x2B, 0x30),
        ("DB 0AAh,30h | MOV A,R2", 0x2B, 0x2B, 0x11),
        ("DB 75h,30h,31h", 0xC4, 0x31, 0x11),
        ("DB 43h,30h,44h", 0xC4, 0x6F, 0x11),
        ("DB 53h,30h,0Fh", 0xC4, 0x0B, 0x11),
        ("DB 63h,31h,30h", 0xC4, 0x2B, 0x21),
        ("DB 90h,12h,34h | MOV 30h,DPH | MOV 31h,DPL", 0xC4, 0x12, 0x34),
        ("MOV DPTR,#12FFh | INC DPTR | MOV 30h,DPH | MOV 31h,DPL", 0xC4, 0x13, 0x00),
        ("MOV SP,#2Fh | LCALL next | ORG 123h | next:", 0xC4, 0x12, 0x00),
        ("MOV SP,#2Fh | PUSH ACC | PUSH SP", 0xC4, 0xC4, 0x31),
        ("MOV SP,#30h | POP SP | MOV A,SP", 0x2B, 0x2B, 0x11),
    ],
)
def test_operands_go_the_right_way(run, code, a, at_30, at_31):
    m = run(f"MOV A,#0C4h | MOV 30h,#2Bh | MOV 31h,#11h | MOV R0,#30h | MOV R1,#31h | {code}")
    assert (m.sfr["ACC"], *m.iram[0x30:0x32]) == (a, at_30, at_31)


def test_bit_addresses(run):
    m = run("SETB 00h | SETB 0Bh | SETB 7Fh | CLR 80h | SETB 0F7h")
    assert (m.iram[0x20], m.iram[0x21], m.iram[0x2F], m.sfr["P0"], m.sfr["B"]) == (1, 8, 0x80, 0xFE, 0x80)


INDIRECT_WRITES = ["INC @R0", "DEC @R0", "MOV @R0,#5", "MOV @R0,A", "MOV @R0,B", "XCH A,@R0", "XCHD A,@R0"]


@pytest.mark.parametrize("write", [*INDIRECT_WRITES, "PUSH B", "ACALL $+2"])
@pytest.mark.parametrize("cpu", ["8031", "8032"])
def test_indirect_writes_never_reach_the_sfrs(run, cpu, write):
    m = run(f"MOV R0,#90h | MOV SP,#8Fh | MOV A,#5 | MOV B,A | {write} | MOV 30h,@R0", cpu=cpu)
    assert m.sfr["P1"] == 0xFF
    if cpu == "8031":
        assert (m.iram[0x10], m.iram[0x30]) == (0, 0xFF)
    else:
        assert m.iram[0x30] == m.iram[0x90] != 0


@pytest.mark.parametrize("read", ["MOV A,@R0", "ADD A,@R0", "ORL A,@R0", "MOV ACC,@R0", "POP ACC"])
@pytest.mark.parametrize(("cpu", "value"), [("8031", 0xFF), ("8032", 0x66)])
def test_indirect_reads_never_reach_the_sfrs(run, cpu, value, read):
    assert run(f"MOV R0,#0F0h | MOV SP,R0 | MOV @R0,#66h | MOV B,#12h | {read}", cpu=cpu).sfr["ACC"] == value


def test_an_sfr_that_does_not_exist_reads_ff(run):
    m = run("MOV 0C0h,#12h | MOV 30h,0C0h | MOV 0A9h,#0 | MOV 31h,0A9h", cpu="8032")
    assert (m.iram[0x30:0x32], m.iram[0xC0]) == (b"\xff\xff", 0)


@pytest.mark.parametrize("pointer", ["R0", "R1"])
@pytest.mark.parametrize(("page", "address"), [("NOP", 0xFF34), ("MOV P2,#1", 0x0134)])
def test_movx_through_a_register_takes_its_page_from_p2(load, run, pointer, page, address):
    m = load(f"{page} | MOV {pointer},#34h | MOVX A,@{pointer} | INC A | MOVX @{pointer},A")
    m.xram[address] = 0x5A
    m.drive("p2_0", 0)  # the latch counts, not the pin
    assert (run(m).xram[address], m.xram[0x34]) == (0x5B, 0)


def test_movx_keeps_p2_and_leaves_ff_in_p0(run):
    m = run("MOV P0,#0 | MOV P2,#12h | MOV DPTR,#0FFFFh | MOV A,#9 | MOVX @DPTR,A")
    assert (m.sfr["P0"], m.sfr["P2"], m.xram[0xFFFF]) == (0xFF, 0x12, 9)


@pytest.mark.parametrize("opcode", [0x01, 0x11, 0xE1, 0xF1])
@pytest.mark.parametrize(("at", "page"), [(0x07FD, 0), (0x07FE, 0x0800), (0x07FF, 0x0800), (0xFFFE, 0)])
def test_ajmp_and_acall_use_the_page_of_the_next_instruction(load, opcode, at, page):
    m = load(b"\xa5" * at + bytes([opcode, 0x10]) + b"\xa5" * (0xFFFE - at))
    m.pc = at
    assert m.run(100).pc == page + (0x0710 if opcode > 0x80 else 0x0010)


@pytest.mark.parametrize(
    ("code", "a"),
    [
        ("MOV DPTR,#0FFFFh | MOV A,#1 | MOVC A,@A+DPTR", 0x90),
        ("MOV A,#2 | MOVC A,@A+PC | SJMP done | DB 77h", 0x77),
        ("MOV DPTR,#0FFF0h | MOV A,#done+10h | JMP @A+DPTR | CLR A", 0x17),
    ],
)
def test_code_addresses_wrap(run, code, a):
    assert run(code).sfr["ACC"] == a


def test_an_instruction_can_straddle_the_end_of_code_space(load):
    m = load(b"\x42\xa5".ljust(0xFFFF, b"\0") + b"\x74")  # MOV A,#42h, with its operand at 0000
    m.pc = 0xFFFF
    assert (m.run(100).pc, m.sfr["ACC"]) == (1, 0x42)


def test_blank_code_reads_ff_and_a_small_image_is_not_mirrored(run):
    m = run("MOV DPTR,#2000h | MOVC A,@A+DPTR")
    assert (m.sfr["ACC"], len(m.code), set(m.code[6:])) == (0xFF, 0x10000, {0xFF})
