"""An outside judge, on the ground where it is known to be right: instructions and their cycles."""

import subprocess
from pathlib import Path

import pytest
from differential.harness import NATIVE_SETUPS, SCALE, Case
from differential.ucsim import XRAM_BYTES, Result, run_on_ucsim
from support.assembler import assemble
from support.programs import require

import getc

C_PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.c"))


def blank_machine(code, setup):
    machine = Case(0, code, "8031").build(setup)
    machine.iram[:], machine.xram[:XRAM_BYTES] = bytes(0x80), bytes(XRAM_BYTES)
    return machine


def result_of(code, end, setup):
    machine = blank_machine(code, setup)
    assert machine.run(50_000_000, until_pc=end).reason == "until_pc"
    return Result(machine.cycles, machine.iram[:], machine.xram[:XRAM_BYTES])


@pytest.mark.parametrize("source", C_PROGRAMS, ids=lambda path: path.stem)
def test_compiled_programs(source, tmp_path):
    image = tmp_path / "program.ihx"
    subprocess.run([require("sdcc"), "--iram-size", "128", "-o", image, source], check=True)
    loaded = getc.Machine(image)
    code, end = bytes(loaded.code).rstrip(b"\xff"), loaded.address_of("_done")

    expected = run_on_ucsim(code, end, tmp_path)

    assert any(expected.xram)
    for setup in (*NATIVE_SETUPS, "python"):
        assert result_of(code, end, setup) == expected, setup


def arithmetic_table(operation, first_operand):
    """For each A, a checksum of A, B and PSW over every other operand, with the flags set and clear."""
    cases = " | ".join(
        f"MOV PSW,#{flags} | MOV B,R6 | MOV A,R7 | {operation} | MOV R4,PSW"
        " | ADD A,R2 | RL A | ADD A,R4 | RL A | ADD A,B | MOV R2,A | ADD A,R3 | MOV R3,A"
        for flags in (0xC4, 0x00)
    )
    return assemble(f"""
        row: MOV R2,#0 | MOV R3,#0 | MOV R6,#{first_operand}
        column: {cases} | INC R6 | CJNE R6,#0,column
        MOV DPH,#0 | MOV DPL,R7 | MOV A,R2 | MOVX @DPTR,A | INC DPH | MOV A,R3 | MOVX @DPTR,A
        row_done: DJNZ R7,row
        done: SJMP $
    """)


@pytest.mark.parametrize(
    ("operation", "first_operand"),
    [
        ("ADD A,R6", 0),
        ("ADDC A,R6", 0),
        ("SUBB A,R6", 0),
        ("CJNE A,B,$+3 | RLC A | CJNE R6,#0x80,$+3", 0),
        ("MUL AB", 0),
        ("DIV AB", 1),  # Intel leaves the result of dividing by 0 open
        # The low two bits of R6 flip CY and AC, so four values of it are enough.
        ("MOV A,R6 | RR A | RR A | ANL A,#0xC0 | XRL PSW,A | MOV A,R7 | DA A", 252),
    ],
    ids=["ADD", "ADDC", "SUBB", "CJNE", "MUL", "DIV", "DA"],
)
def test_arithmetic_on_every_operand(operation, first_operand, tmp_path):
    program = arithmetic_table(operation, first_operand)

    expected = run_on_ucsim(program, program.labels["done"], tmp_path)

    for setup in ("default", "plain"):
        assert result_of(program, program.labels["done"], setup) == expected, setup

    python = blank_machine(program, "python")
    edges = [0x00, 0x0F, 0x7F, 0x80, 0x99, 0xFF]
    for row in range(256) if first_operand > 1 or SCALE >= 10 else edges:
        python.pc, python.registers["R7"] = program.labels["row"], row
        python.run(100_000, until_pc=program.labels["row_done"])
        assert python.xram[row:0x200:0x100] == expected.xram[row:0x200:0x100], f"A = {row:#04x}"
