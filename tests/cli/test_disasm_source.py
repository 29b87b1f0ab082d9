"""`getc disasm` as it follows the code. SDCC's assembler, linker and listings are the judges."""

import random
import re
import subprocess
from pathlib import Path

import bincopy
import pytest
from support.assembler import assemble
from support.cli import run_getc
from support.programs import require
from support.sdcc import built, copy_of

from getc.board.stub import STUB_IMAGE
from getc.mcs51.symbols import Symbols

PROGRAMS = sorted((Path(__file__).parents[1] / "differential" / "programs").glob("*.c"))
INSTRUCTION = re.compile(r"^ +[A-Z]+ .*?; ([0-9A-F]{4})  ", re.MULTILINE)
SWITCHES = (
    "volatile unsigned char n, out;\n"
    + "".join(
        f"void pick{count}(void) {{ switch (n) {{"
        + "".join(f"case {case}: out = {case * 7}; n += {case + 2}; break;" for case in range(count))
        + "} }\n"
        for count in (5, 12, 30)
    )
    + '__code const char text[] = "not code";\n'
    + "void tick(void) __interrupt(3) { out++; }\n"
    + "void main(void) { pick5(); pick12(); pick30(); out = text[n]; for (;;); }\n"
)


def source_of(*arguments):
    status, stdout, stderr = run_getc("disasm", *arguments)
    assert (status, stderr) == (0, "")
    return stdout


def bytes_in(path):
    segments = bincopy.BinFile(str(path)).segments
    return {at: byte for each in segments for at, byte in enumerate(each.data, each.minimum_address)}


def code_in(source):
    return {int(address, 16) for address in INSTRUCTION.findall(source)}


@pytest.fixture
def assembled(tmp_path):
    def assembled(source):
        (tmp_path / "rom.asm").write_text(source)
        for command in (["sdas8051", "-o", "rom.asm"], ["sdld", "-i", "rom.ihx", "rom.rel"]):
            done = subprocess.run(
                [require(command[0]), *command[1:]], cwd=tmp_path, capture_output=True, timeout=60
            )
            assert (done.returncode, done.stderr[:500]) == (0, b"")
        return bytes_in(tmp_path / "rom.ihx")

    return assembled


@pytest.fixture
def dump(tmp_path):
    def dump(code):
        (tmp_path / "dump.bin").write_bytes(assemble(code) if isinstance(code, str) else code)
        return tmp_path / "dump.bin", "--format", "raw"

    return dump


def test_the_stub_rom_assembles_back_with_and_without_symbols(assembled, tmp_path):
    assert assembled(source_of()) == bytes_in(STUB_IMAGE)
    assert assembled(source_of(copy_of(STUB_IMAGE, tmp_path), "--run", "100ms")) == bytes_in(STUB_IMAGE)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_compiled_programs_assemble_back(assembled, path):
    image = built("--debug", f"-I{path.parent}", main=path.read_text())
    assert assembled(source_of(image, "--bare")) == bytes_in(image)


@pytest.mark.parametrize(("seed", "size"), [(1, 0x8000), (2, 0x8000), (3, 0x10000), (4, 0x10000)])
def test_random_bytes_assemble_back(assembled, dump, seed, size):
    code = random.Random(seed).randbytes(size)
    options = ["--bare", "--cpu", "8032"] if size > 0x8000 else []
    entries = [f"--entry={at}" for at in [*range(0, size - 4, 61), size - 3] if code[at] != 0xA5]
    source = source_of(*dump(code), *options, *entries)
    assert len(code_in(source)) > size // 4
    assert assembled(source) == dict(enumerate(code))
    assert assembled(source_of(*dump(code), *options, "--run", "20ms")) == dict(enumerate(code))


@pytest.mark.parametrize("cpu", ["8031", "8032"])
def test_every_opcode_bit_and_register_assembles_back(assembled, dump, cpu):
    forms = [bytes([opcode, 0xE0, 0x01]) for opcode in range(256) if opcode != 0xA5]
    forms += [bytes([opcode, operand]) for opcode in (0xB0, 0xE5, 0xF5) for operand in range(256)]
    code = b"".join(form.ljust(4, b"\0") + b"\x22\x22\x22\x22" for form in forms)
    entries = [f"--entry={8 * number}" for number in range(len(forms))]
    source = source_of(*dump(code), "--cpu", cpu, *entries)
    assert code_in(source) >= set(range(0, len(code), 8))
    assert assembled(source) == dict(enumerate(code))


def test_awkward_jumps_assemble_back_and_are_followed(assembled, dump):
    code = assemble(
        "JZ 0xFFF0 | JC inside+1 | inside: MOV DPTR,#0x8004 | LJMP 0x7FE | hidden: LCALL 0x9000 | DB 0xA5"
        "| ORG 0x7FE | AJMP 0x810 | ORG 0x810 | RET | ORG 0xFFF0 | JNZ 2 | SJMP 0xFFFE | ORG 0xFFFE | AJMP 0"
    )
    source = source_of(*dump(code), "--bare")
    assert code_in(source) >= {0x810, 0xFFF0, 0xFFF2}
    assert assembled(source) == dict(enumerate(code))


def test_symbols_that_clash_assemble_back(assembled, dump, tmp_path):
    names = [
        "mov",
        "a",
        "R0",
        "acc",
        "P3.5",
        "twice",
        "twice",
        "TWICE",
        "?C?X",
        ".",
        "fill",
        "ct2",
        "L0040",
        "x" * 300,
    ]
    (tmp_path / "dump.sym").write_text("".join(f"{2 * at:04X} {name}\n" for at, name in enumerate(names)))
    code = assemble("JZ $+2 | " * len(names) + "SJMP 0x40 | ORG 0x40 | SJMP 0")
    assert assembled(source_of(*dump(code))) == dict(enumerate(code))


def test_a_part_assembles_by_itself(assembled, dump):
    code = assemble("one: NOP | two: JZ one | ACALL far | LCALL far | SJMP two | far: RET")
    source = source_of(*dump(code), "--from", "1", "--to", "8")
    assert assembled(source) == dict(enumerate(code[1:10], 1))


def listed_code(listing):
    """SDCC gives a count of cycles for instructions only."""
    rows = re.findall(r"^ +([0-9A-F]{6}) ((?:[0-9A-F]{2} )+) *(\[\d+\])?", listing.read_text(), re.M)
    code = {int(address, 16) for address, _, cycles in rows if cycles}
    return code, {int(at, 16) + n for at, raw, cycles in rows if not cycles for n in range(len(raw.split()))}


def test_the_split_is_that_of_sdccs_listing(tmp_path, assembled):
    image = built(main=SWITCHES)
    code, data = listed_code(image.with_name("main.rst"))
    source = source_of(copy_of(image, tmp_path), "--bare")
    assert len(data) > 60
    assert code - code_in(source) == set()
    assert data & code_in(source) == set()
    assert assembled(source) == bytes_in(image)


def test_the_stub_roms_functions_are_found_without_symbols(tmp_path):
    symbols, found = Symbols.beside(STUB_IMAGE), code_in(source_of(copy_of(STUB_IMAGE, tmp_path)))
    missed = [function.name for function in symbols.functions if function.start not in found]
    assert len(missed) < len(symbols.functions) / 20  # some are never called
    tables = [variable for variable in symbols.variables if variable.space == "code"]
    assert tables
    for table in tables:
        assert found.isdisjoint(range(table.address, table.address + table.size))


CASES = "one: RET | two: RET | three: RET | junk: DB 4,4,4,4"
KEIL_CCASE = "D083D082F8E4937012740193700DA3A393F8740193F5828883E4737402936860EFA3A3A380DF"


@pytest.mark.parametrize(
    "dispatch",
    [
        "RL A | MOV DPTR,#table | JMP @A+DPTR | DB 4 | table: AJMP one | AJMP two | AJMP three",
        "MOV DPTR,#table | MOV R0,A | ADD A,R0 | ADD A,R0 | JNC go | INC DPH | go: JMP @A+DPTR"
        "| table: LJMP one | LJMP two | LJMP three",
        "MOV DPTR,#table | JMP @A+DPTR | table: LJMP one | NOP | LJMP two | NOP | LJMP three | NOP",
        "MOV DPTR,#table | MOVC A,@A+DPTR | JMP @A+DPTR | table: DB one-table,two-table,three-table",
        "MOV DPTR,#table | RL A | MOV R0,A | INC A | MOVC A,@A+DPTR | PUSH ACC | MOV A,R0 | MOVC A,@A+DPTR"
        "| PUSH ACC | RET | table: DB 0,one,0,two,0,three",
        "MOV DPTR,#table | RL A | MOV R0,A | MOVC A,@A+DPTR | XCH A,R0 | INC DPTR | MOVC A,@A+DPTR"
        "| MOV DPL,A | MOV DPH,R0 | CLR A | JMP @A+DPTR | table: DB 0,one,0,two,0,three",
        "SJMP go | ccase: DB "
        + ",".join(map(str, bytes.fromhex(KEIL_CCASE)))
        + "| go: LCALL ccase | table: DB 0,one,5,0,two,9,0,0,0,three",
    ],
)
def test_jump_tables(dump, dispatch):
    code = assemble(f"LJMP 0x40 | ORG 0x40 | {dispatch} | {CASES}")
    found = code_in(source_of(*dump(code)))
    assert {code.labels[name] for name in ("one", "two", "three")} <= found
    assert code.labels["junk"] not in found
    assert (code.labels["table"] in found) == ("table: DB" not in dispatch)


@pytest.mark.parametrize(
    ("reader", "data"),
    [
        (
            "next: CLR A | MOVC A,@A+DPTR | INC DPTR | JZ out | MOV SBUF,A | SJMP next | out: JMP @A+DPTR",
            "'Hi',27,0",
        ),
        ("next: CLR A | MOVC A,@A+DPTR | INC DPTR | JNB ACC.7,next | CLR A | JMP @A+DPTR", "'Hi',0,0x8D"),
        ("CLR A | MOVC A,@A+DPTR | MOV R0,A | MOV A,#4 | JMP @A+DPTR", "1,2,3,4"),
    ],
)
def test_data_after_a_call(dump, reader, data):
    source = source_of(
        *dump(f"LCALL read | DB {data} | SJMP $ | ORG 0x40 | read: POP DPH | POP DPL | {reader}")
    )
    assert {address for address in code_in(source) if address < 0x40} == {0, 7}
    assert "\x1b" not in source


def test_only_plausible_vectors_are_followed(dump):
    code = "LJMP 0x40 | DB 'a text, ' | PUSH ACC | RETI | ORG 0x13 | INC A | RETI | ORG 0x1B | LJMP 0x50"
    source = source_of(*dump(f"{code} | ORG 0x40 | SETB ET0 | SJMP $ | ORG 0x50 | RETI"))
    assert re.findall(r"^(\w+):", source, re.M) == [
        "reset", "timer0_vector", "timer1_vector", "start", "L0042", "timer1_handler",
    ]  # fmt: skip


def test_entry_and_run_find_what_only_a_pointer_reaches(dump):
    image = dump("MOV A,#0x20 | ADD A,ACC | MOV DPL,A | CLR A | JMP @A+DPTR | ORG 0x40 | SJMP $")
    assert "Computed jumps not followed: 0007." in source_of(*image)
    assert 0x40 not in code_in(source_of(*image))
    assert 0x40 in code_in(source_of(*image, "--entry", "0x40"))
    assert 0x40 in code_in(source_of(*image, "--run", "10ms"))


def users(source):
    return [" ".join(line[1:].split()) for line in source.partition("\n\n")[0].splitlines()[3:]]


def test_who_touches_each_device(dump):
    code = (
        "MOV DPTR,#0xB800 | ACALL keep | MOVX A,@DPTR | ACALL put | MOV DPTR,#0xA082 | ACALL put"
        "| MOV P2,#0xA1 | MOV R0,#0 | INC R0 | MOVX A,@R0 | ACALL spoil | MOVX A,@DPTR | JB P1.0,$"
        "| ACALL point | MOVX @DPTR,A | SJMP $ | ORG 0x40 | put: MOVX @DPTR,A | RET"
        "| keep: DJNZ R7,$ | RET | spoil: JZ keep | INC DPH | RET | point: MOV DPTR,#0xC000 | RET"
    )
    assert users(source_of(*dump(code))) == [
        "RF modem U4 register 2 [watchdog]", "sub_0040 write 0040",
        "line modem U19 register 1 [status]", "reset read 0013",
        "latch U38", "sub_0040 write 0040",
        "switch buffer U7 [S1]", "reset read 0005",
        "0xC000, where no part is known", "reset write 001C",
        "pin P1.0 [synth_lock]", "reset read 0017",
        "port P2", "reset write 000D",
        "an address that the code does not show", "reset read 0016",
    ]  # fmt: skip


def test_the_profile_names_pins_switches_and_mirrors(dump, tmp_path):
    profile = tmp_path / "board.toml"
    profile.write_text(
        "version = 1\npins.synth_lock = 'P1.7'\n"
        "addresses.latch_ignores = 0xFF\nswitches = {s1 = 'U9', s3 = 'U7'}"
    )
    source = source_of(*dump("MOV DPTR,#0xB855 | MOVX A,@DPTR | JB P1.7,$ | RET"), "--profile", profile)
    assert users(source)[::2] == ["switch buffer U7 [S3]", "pin P1.7 [synth_lock]"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--entry", "0x100"], "--entry 0x0100 is blank"),
        (["--linear", "--entry", "0"], "leave out --entry"),
        (["--bare", "--profile", "x"], "does not go with --bare"),
        (["--run", "soon"], "soon"),
    ],
)
def test_bad_arguments(dump, arguments, cause):
    status, stdout, stderr = run_getc("disasm", *dump("SJMP $"), *arguments)
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert cause in stderr
