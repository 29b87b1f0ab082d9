"""Over runs too long for Python, the shortcuts change nothing that the plain step would show."""

from dataclasses import replace

import pytest
from differential import loop_programs
from differential.harness import assert_same, check_setups, observe, seeds
from differential.loop_programs import loop_program
from differential.random_programs import straight_through_all_code
from differential.sequence_programs import programs_for_one_pass, sequence_program
from support.assembler import assemble

import getc
from getc._native import lib


def test_skipped_loops():
    skipped_much = runs = 0
    for seed in seeds(1200):
        program = loop_program(seed)
        for variant in range(2):  # the same loop from other values
            case = replace(program, seed=seed + variant * 10**9)
            checkpoints = case.checkpoints(5, loop_programs.CYCLES)
            machine = case.build("default")
            expected = observe(case.build("plain"), checkpoints)
            assert_same(expected, observe(machine, checkpoints), f"{case}: plain against default")
            skipped_much += machine._rig.cpu.skipped_cycles > loop_programs.CYCLES // 10
            runs += 1

    assert runs // 8 < skipped_much < runs * 7 // 8


@pytest.mark.parametrize("padding", range(4))
def test_a_slice_never_ends_with_stale_temporaries(padding):
    """Ctrl-C, other threads and the history all meet the machine between slices."""
    program = assemble(f"again: INC R2 | copy: MOV 0x30,R2 | {'NOP | ' * padding} SJMP again")
    machine = getc.Machine(program)
    for _ in range(6):
        assert lib.rig_run(machine._rig.c, 2**60) == lib.MCS51_STOP_YIELD

        assert (machine.iram[0x30] + (machine.pc == program.labels["copy"])) % 256 == machine.iram[2]
    assert machine._rig.cpu.skipped_cycles


def test_fused_sequences_meet_many_values():
    for seed in seeds(9 * programs_for_one_pass()):
        case = sequence_program(seed)
        check_setups(case, case.checkpoints(20, 40_000), judge="plain")


def test_more_code_than_the_cache_holds():
    for seed in seeds(2):
        case = straight_through_all_code(seed)
        check_setups(case, case.checkpoints(8, 600_000), judge="plain")
