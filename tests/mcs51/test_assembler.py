"""The tests' own assembler, and through it the opcode table and register names, against SDCC's assembler."""

import subprocess

import bincopy
import pytest
from support.assembler import AssemblyError, assemble
from support.programs import require

from getc.mcs51.opcodes import OPCODES
from getc.mcs51.registers import BITS_8032, SFRS_8032

SAMPLE_OPERANDS = {"#data": "#0x5A", "#data16": "#0x1234", "bit": "0x13", "/bit": "/0x14", "addr16": "0x4321"}


def sdas(source, directory):
    (directory / "a.asm").write_text(f".area CODE (ABS)\n.org 0\n{source}\n".replace("ORG", ".org"))
    for command in ([require("sdas8051"), "-o", "a.asm"], [require("sdld"), "-n", "-i", "a", "a.rel"]):
        subprocess.run(command, cwd=directory, check=True, stdin=subprocess.DEVNULL, timeout=60)
    return bytes(bincopy.BinFile(str(directory / "a.ihx")).as_binary(minimum_address=0))


def sample_instruction(code):
    """One use of an opcode, at an address of its own so that a wrong length shows as a wrong byte."""
    operands = SAMPLE_OPERANDS | {"rel": f"at{code}", "addr11": f"at{code}"}
    opcode = OPCODES[code]
    written = [
        f"{0x30 + place}" if kind == "direct" else operands.get(kind, kind)
        for place, kind in enumerate(opcode.operands)
    ]
    # Eight bytes apiece puts each AJMP and ACALL in the page that its opcode stands for.
    return f"ORG {code * 8}\nat{code}: {opcode.mnemonic} {','.join(written)}\nNOP"


def test_every_opcode_matches_sdas(tmp_path):
    defined = [code for code in range(256) if code != 0xA5]
    source = "\n".join(map(sample_instruction, defined))
    expected = sdas(source, tmp_path)
    assert [expected[code * 8] for code in defined] == defined
    assert assemble(source) == expected


def test_register_and_bit_names_match_sdas(tmp_path):
    unknown_to_sdas = {"F1", "T0", "T1", "WR", "RD", "T2", "T2EX", "CP_RL2", "C_T2"}
    lines = [f"PUSH {name}" for name in SFRS_8032]
    lines += [f"SETB {name}" for name in BITS_8032 if name not in unknown_to_sdas]
    assert assemble("\n".join(lines)) == sdas("\n".join(lines), tmp_path)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", ""),
        ("DB 0x30, 30h, 48, '0', 0b110000, 048, 0FFh, -1", "30 30 30 30 30 30 ff ff"),
        ("DB 'a,;|', \"'\"", "61 2c 3b 7c 27"),
        ("mov a, #-2 | Mov Dptr,#-2 | MOV R7,#'a'+1", "74 fe 90 ff fe 7f 62"),
        ("NOP ; CLR A | CLR C\n\tRET", "00 22"),
        ("SETB P1.3 | CLR acc.7 | CPL 0x20.1 | ANL C,/2Fh.7", "d2 93 c2 e7 b2 01 b0 7f"),
        ("SETB F1 | SETB T0 | SETB T1 | SETB WR | SETB RD", "d2 d1 d2 b4 d2 b5 d2 b6 d2 b7"),
        ("SETB T2 | SETB T2EX | SETB CP_RL2 | SETB C_T2", "d2 90 d2 91 d2 c8 d2 c9"),
        ("MOV 0x30,P1", "85 90 30"),
        ("SJMP $ | SJMP $+4", "80 fe 80 02"),
        ("LJMP End+1 | ORG 5 | end: RET", "02 00 06 ff ff 22"),
        ("ORG 2 | RET | ORG 0 | NOP", "00 ff 22"),
        ("SJMP 0xFFFF", "80 fd"),
    ],
)
def test_syntax(source, expected):
    assert assemble(source).hex(" ") == expected


def test_labels_keep_their_spelling():
    assert assemble("Start: NOP\nloop:\nalso: SJMP LOOP").labels == {"Start": 0, "loop": 1, "also": 1}


def test_ajmp_reaches_the_page_of_the_next_instruction():
    assert assemble("ORG 0x7FE | AJMP 0x0923")[0x7FE:].hex(" ") == "21 23"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("MOV R0,R1", "MOV R0,R1: no such instruction"),
        ("SJMP nowhere", "unknown name NOWHERE"),
        ("SJMP $+130", "out of range"),
        ("MOV A,#256", "out of range"),
        ("MOV A,-1", "out of range"),
        ("ORG 0x7FE | AJMP 0x0100", "out of range"),
        ("ORG 0xFFFF | SJMP $", "out of range"),
        ("SETB 0x30.1", "not bit-addressable"),
        ("SETB TMOD.1", "not bit-addressable"),
        ("MOV A,#1 2", "cannot read"),
        ("x: NOP | X: NOP", "already"),
        ("t0: NOP", "already"),
        ("LJMP 0 | ORG 2 | NOP", "overlaps"),
    ],
)
def test_mistakes_are_refused(source, cause):
    with pytest.raises(AssemblyError, match=cause):
        assemble(source)
