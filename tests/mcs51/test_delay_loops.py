"""A DJNZ round NOPs is skipped in one go, and must still be interruptible at every instruction."""

import pytest
from support.assembler import assemble

import getc

LOOP = assemble("""
    MOV R7,#200
top:
    NOP
middle:
    NOP | NOP | DJNZ R7,top
done:
    SJMP $
""")


def test_its_length():
    assert getc.Machine(LOOP).run(until_pc=LOOP.labels["done"]).cycle == 1 + 200 * 5


@pytest.mark.parametrize("cycles", range(500, 506))
def test_a_run_can_end_anywhere_in_it(cycles):
    machine = getc.Machine(LOOP)
    machine.run(cycles)
    turns, within = divmod(cycles - 1, 5)
    turns, within = (turns + 1, 0) if within == 4 else (turns, within)  # in the middle of the DJNZ
    assert (machine.cycles, machine.pc, machine.iram[7]) == (1 + 5 * turns + within, 2 + within, 200 - turns)


def test_a_stop_set_later_among_the_nops_is_not_skipped():
    machine = getc.Machine(LOOP)
    machine.run(1 + 50 * 5 + 2)
    assert machine.run(until_pc=LOOP.labels["middle"]).cycle == 1 + 51 * 5 + 1
