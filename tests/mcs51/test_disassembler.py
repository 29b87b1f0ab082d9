import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.assembler import assemble

from getc.mcs51.disassembler import Listing, Wiring, decode, format_instruction
from getc.mcs51.symbols import Symbol, Symbols

ECHO = Wiring(lambda address, access: f"{access} {address:04X}", {0xB5: "CTS"})


def text(instruction, **options):
    return " ".join(format_instruction(instruction, **options).split())


def listing(source, **options):
    code = assemble(source)
    return [" ".join(line.split()) for line in Listing(code, [range(len(code))], **options).lines()]


def labels(source, **options):
    return [line for line in listing(source, **options) if line.endswith(":")]


@pytest.mark.parametrize(
    ("raw", "expected"),
    [
        ("85 90 30", "MOV 0x30,P1"),
        ("75 81 5f", "MOV SP,#0x5F"),
        ("90 01 02", "MOV DPTR,#0x0102"),
        ("b7 41 fd", "CJNE @R1,#0x41,0x0000"),
        ("d2 8e", "SETB TR1"),
        ("c2 b5", "CLR P3.5"),
        ("b0 e7", "ANL C,/ACC.7"),
        ("92 7f", "MOV 0x2F.7,C"),
        ("b2 c1", "CPL 0xC0.1"),
        ("80 80", "SJMP 0xFF82"),
        ("f1 23", "ACALL 0x0723"),
        ("a5", "DB 0xA5"),
    ],
)
def test_text(raw, expected):
    assert text(decode(bytes.fromhex(raw), 0)) == expected


def test_timer_2_is_named_only_on_the_8032():
    code = assemble("MOV T2CON,A | SETB TR2")
    assert [text(decode(code, at)) for at in (0, 2)] == ["MOV 0xC8,A", "SETB 0xC8.2"]
    assert [text(decode(code, at), cpu="8032") for at in (0, 2)] == ["MOV T2CON,A", "SETB TR2"]


@settings(max_examples=10, deadline=None)
@given(operands=st.binary(min_size=2, max_size=2), cpu=st.sampled_from(["8031", "8032"]))
def test_the_text_of_every_opcode_assembles_back(operands, cpu):
    for opcode in range(256):
        instruction = decode(bytes([opcode]) + operands, 0)
        assert assemble(format_instruction(instruction, cpu=cpu)) == instruction.raw


def test_decoded_fields():
    instruction = decode(assemble("ORG 0x100 | DJNZ 0x30,0x110"), 0x100)
    assert instruction == (0x100, b"\xd5\x30\x0d", "DJNZ", (("direct", 0x30), ("rel", 0x110)), 2)
    assert (instruction.target, instruction.next_address) == (0x110, 0x103)
    assert decode(assemble("JMP @A+DPTR"), 0).target is None


@pytest.mark.parametrize(("address", "target"), [(0x07FD, 0x0123), (0x07FE, 0x0923), (0xFFFE, 0x0123)])
def test_ajmp_takes_its_page_from_the_next_instruction(address, target):
    assert decode(bytes(address) + b"\x21\x23", address).target == target


def test_operands_wrap_at_64_kb():
    instruction = decode(b"\x12\x34" + bytes(0xFFFD) + b"\x02", 0xFFFF)
    assert (instruction.target, instruction.next_address) == (0x1234, 2)


def test_beyond_the_image_is_blank():
    assert decode(b"\x02", 0).raw == b"\x02\xff\xff"


def test_listing():
    source = "LJMP 0x30 | ORG 0x0B | RETI | ORG 0x30 | JB P3.5,$ | LCALL 0x1234 | DB 0xA5"
    assert listing(source, wiring=ECHO) == [
        "reset:",
        "0000 02 00 30 LJMP L0030",
        "0003 FF ... ; blank to 000A (8 bytes)",
        "",
        "timer0_vector:",
        "000B 32 RETI",
        "000C FF ... ; blank to 002F (36 bytes)",
        "L0030:",
        "0030 20 B5 FD JB P3.5,L0030 ; CTS",
        "0033 12 12 34 LCALL 0x1234",
        "0036 A5 DB 0xA5 ; undefined opcode",
    ]


def test_ordinary_code_over_a_vector_is_not_called_one():
    assert labels("MOV SP,#0x40 | CLR A") == ["reset:"]
    assert labels("LJMP 0x100 | RETI") == ["reset:", "int0_vector:"]
    assert labels("ORG 0x2B | RETI") == []
    assert labels("ORG 0x2B | RETI", cpu="8032") == ["timer2_vector:"]


def test_a_lone_ff_is_an_instruction_and_can_be_jumped_to():
    assert listing("SJMP $+2 | MOV R7,A")[2:] == ["L0002:", "0002 FF MOV R7,A"]


def test_a_symbol_brings_the_sweep_back_in_step_after_data():
    symbols = Symbols([Symbol("work", 5)])
    assert listing("LCALL 5 | DB 0x90, 1 | CLR A", symbols=symbols)[1:] == [
        "0000 12 00 05 LCALL work",
        "0003 90 01 DB 0x90,0x01",
        "",
        "work:",
        "0005 E4 CLR A",
    ]


def test_only_used_bytes_are_listed():
    code = assemble("ORG 0x40 | LJMP 0 | ORG 0x50 | RET")
    lines = Listing(code, [range(0x40, 0x42), range(0x50, 0x51)]).lines()
    assert list(lines) == ["0040  02 00     DB    0x02,0x00", "", "0050  22        RET"]


@pytest.mark.parametrize(
    ("between", "comment"),
    [
        ("MOV A,DPL | PUSH DPH | JZ 0x120 | MOV 0x30,DPL", "write A0FF"),
        ("INC DPTR", "write A100"),
        ("MOV DPL,#0x82", "write A082"),
        ("MOV DPH,#0xB0", "write B0FF"),
        ("MOV DPL,A", ""),
        ("MOV DPH,0x30", ""),
        ("INC DPL", ""),
        ("POP DPH", ""),
        ("XCH A,DPL", ""),
        ("ORL DPH,#1", ""),
        ("LCALL 0x200", ""),
        ("RET", ""),
        ("JZ $", ""),
    ],
)
def test_dptr_is_followed_only_while_it_is_certain(between, comment):
    last = listing(f"ORG 0x100 | MOV DPTR,#0xA0FF | {between} | MOVX @DPTR,A", wiring=ECHO)[-1]
    assert last.partition(" ; ")[2] == comment


def test_the_use_of_dptr_chooses_between_code_and_xdata_symbols():
    symbols = Symbols([Symbol("table", 0x200), Symbol("buffer", 0x200, "xdata")])
    assert listing("MOV DPTR,#0x200 | MOVC A,@A+DPTR | MOVX A,@DPTR", symbols=symbols)[2:] == [
        "0003 93 MOVC A,@A+DPTR ; table",
        "0004 E0 MOVX A,@DPTR ; buffer",
    ]


@pytest.mark.parametrize(
    ("source", "expected"), [("MOV SP,#0x40 | CLR A", {}), ("LJMP 0x40 | RETI", {3: "int0_vector"})]
)
def test_a_range_that_starts_at_a_vector_heeds_the_code_before(source, expected):
    assert Listing(assemble(source), [range(3, 4)]).labels == expected
