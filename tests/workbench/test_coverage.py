import pickle
import subprocess

import pytest
from support.assembler import assemble
from support.programs import require
from support.sdcc import built, line_of

import getc

# The branch at 0 goes one way for each value of A. Nothing reaches the bytes after `done`.
CHOICE = assemble(
    "JZ zero | INC R0 | INC R0 | zero: CJNE A,#1,next | next: MOV R7,#3 | DJNZ R7,$ | done: SJMP $"
)
DATA = b"\x04\x04\x60\x01\x04\x22"

PROGRAM = (
    """#include <stdint.h>
__code const uint8_t squares[] = {0, 1, 4, 9, 16, 25, 36, 49};
volatile uint8_t out;

void sign(int8_t n)
{
    if (n < 0)
        out = 200;
    else
        out = squares[n];
}

void pick(uint8_t n)
{
    switch (n) {
"""
    + "".join(f"    case {n}: out += {n + 11}; break;\n" for n in range(20))
    + """    }
}

void main(void)
{
    for (;;)
        sign(1);
}
"""
)


def cover_choice(a, engine="native"):
    machine = getc.Machine(CHOICE + DATA, engine=engine)
    machine.registers["A"] = a
    with machine.coverage() as coverage:
        machine.run(1000)
    return coverage


@pytest.fixture
def machine():
    return getc.Machine(built("--debug", main=PROGRAM))


def test_instructions_and_branches_but_not_data(engine):
    coverage = cover_choice(0, engine)
    assert (coverage.instructions, coverage.branches, coverage.lines) == ((5, 7), (3, 4), (0, 0))
    assert coverage.missed_addresses() == [2, 3]
    assert coverage.table().splitlines() == [
        "File         Lines  Branches  Instructions  Missed",
        "(no source)      -  3/4  75%      5/7  71%  0002-0003",
    ]


def test_merging():
    coverage = cover_choice(0)
    coverage.merge(pickle.loads(pickle.dumps(cover_choice(1))))
    assert (coverage.instructions, coverage.branches) == ((7, 7), (4, 4))
    with getc.Machine(b"\0").coverage() as other, pytest.raises(getc.InvalidValue, match="same ROM"):
        coverage.merge(other)


def test_only_the_block_counts_and_an_outer_block_sees_it_too():
    machine = getc.Machine(bytes(9) + b"\x80\xfe")
    machine.run(1)
    with machine.coverage() as outer:
        machine.run(1)
        with machine.coverage() as inner:
            machine.run(2)
        machine.run(3)
    machine.run(100)
    assert (inner.missed_addresses(), outer.missed_addresses()) == ([0, 1, 4, 5, 6, 7, 8, 9], [0, 7, 8, 9])


def test_a_jump_table_and_a_handler_that_never_ran_count():
    code = assemble(
        "SJMP start | NOP | LJMP handler | start: MOV DPTR,#table | JMP @A+DPTR | table: SJMP c0 | SJMP c1"
        " | c0: NOP | SJMP $ | c1: NOP | handler: RETI"
    )
    machine = getc.Machine(code)
    with machine.coverage() as coverage:
        machine.run(100)
    labels = code.labels
    assert coverage.missed_addresses() == [3, labels["table"] + 2, labels["c1"], labels["handler"]]


def test_a_mirror_of_the_prom_counts_as_the_prom():
    board = getc.Board(assemble("LJMP 0x8003 | NOP | SJMP $"))
    with board.coverage() as coverage:
        board.run(ms=6)
    assert coverage.instructions == (3, 3)


def test_c_lines(machine):
    with machine.coverage() as coverage:
        machine.run(2000)
        machine.call("pick", 0)
    cases = [line_of(PROGRAM, f"case {n}:") for n in range(1, 20)]
    assert coverage.missed_lines("main.c") == [line_of(PROGRAM, "out = 200"), *cases]
    assert f"  8, {cases[0]}-{cases[-1]}\n" in coverage.table()


def test_all_of_a_program_can_be_covered(machine):
    """So neither the switch's table of addresses, nor `squares`, nor the RET of main counts."""
    with machine.coverage() as coverage:
        machine.run(2000)
        machine.call("sign", -1)
        for n in range(21):
            machine.call("pick", n)
    assert coverage.table().splitlines()[1].count("100%") == 3


def test_the_shortcuts_mark_what_plain_steps_do():
    tables = []
    for plain in (False, True):
        board = getc.Board(skip_idle=not plain)
        board._rig.cpu.predecode = not plain
        board.synth.lose_lock(at="150ms")
        with board.coverage() as coverage:
            board.run(ms=400)
        tables.append((coverage.lcov(), coverage.missed_addresses(), coverage.branches))
    assert tables[0] == tables[1]


def test_genhtml_reads_the_lcov_file(machine, tmp_path):
    with machine.coverage() as coverage:
        machine.run(2000)
    coverage.write_lcov(tmp_path / "fw.info")
    test, missed = line_of(PROGRAM, "if (n < 0)"), line_of(PROGRAM, "out = 200")
    records = set(coverage.lcov().splitlines())
    assert {f"DA:{test},1", f"DA:{missed},0", "FNDA:0,pick", "FNDA:1,sign"} <= records
    command = [require("genhtml"), "--branch-coverage", "fw.info", "-o", "html"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert report.stderr == ""
    for summary in ("({} of {} lines)".format(*coverage.lines), "(2 of 3 functions)", "(1 of 4 branches)"):
        assert summary in report.stdout


def test_lcov_needs_lines(tmp_path):
    with pytest.raises(getc.InvalidValue, match="sdcc --debug"):
        cover_choice(0).write_lcov(tmp_path / "fw.info")
    assert not list(tmp_path.iterdir())
