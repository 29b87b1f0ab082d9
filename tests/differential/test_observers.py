"""What a debugger is told is the same from either core, and with or without shortcuts."""

import random

import pytest
from differential.harness import Case, assert_same_items, run_to, seeds
from differential.loop_programs import loop_program
from differential.peripheral_programs import board_program, peripheral_program
from differential.random_programs import random_bytes
from differential.sequence_programs import sequence_program
from support.assembler import assemble

from getc._native import ffi, lib
from getc.mcs51.opcodes import OPCODES

every_kind_of_program = pytest.mark.parametrize(
    "write_case", [random_bytes, peripheral_program, board_program, sequence_program, loop_program]
)

IS_CONDITIONAL = ["rel" in opcode.operands and opcode.mnemonic != "SJMP" for opcode in OPCODES]


def accesses(case, setup):
    machine, seen = case.build(setup), []
    machine.on_access("iram", 0, seen.append, access="any", length=len(machine.iram))
    machine.on_access("sfr", 0x80, seen.append, access="any", length=0x80)
    machine.on_access("xram", 0xA000, seen.append, access="any", length=0x2000)
    machine.on_access("xram", 0, seen.append, access="any", length=0x200)
    run_to(machine, 300)
    return sorted(seen)  # the order within one instruction is not defined


@every_kind_of_program
def test_watchpoints(write_case):
    hits = 0
    for seed in seeds(20 if write_case is random_bytes else 3):
        case = write_case(seed)
        expected = accesses(case, "python")

        assert_same_items("access", expected, accesses(case, "default"), case)
        hits += len(expected)
    assert hits


def stops(case, setup, addresses):
    machine, seen = case.build(setup), []
    run_to(machine, 700)  # so that the breakpoints fall in code that is already decoded
    for address in addresses[1:]:
        machine.break_at(address)
    while machine.cycles < 1500 and len(seen) < 60:
        seen.append(machine.run(1500 - machine.cycles, until_pc=addresses[0] if len(seen) % 2 else None))
    return seen


@every_kind_of_program
def test_breakpoints_and_until_pc(write_case):
    reasons = set()
    for seed in seeds(10):
        case = write_case(seed)
        scout, addresses = case.build("plain"), []
        for cycle in case.checkpoints(4, 1500):
            run_to(scout, cycle)
            addresses.append(scout.pc)
        random.Random(seed).shuffle(addresses)

        expected = stops(case, "python", addresses)

        assert_same_items("stop", expected, stops(case, "default", addresses), case)
        reasons |= {stop.reason for stop in expected}
    assert {"breakpoint", "until_pc"} <= reasons


@pytest.mark.parametrize("setup", ["python", "default"])
def test_until_pc_0_stops_in_the_first_cycle_of_a_reset(setup):
    board = Case(0, assemble("LJMP 0x30 | ORG 0x30 | NOP | SJMP $-1"), "8031", board={}).build(setup)
    board.run(5000)
    board.press_reset()
    pressed = board.cycles

    assert board.run(10_000, until_pc=0) == ("until_pc", 0, pressed + 1)


def coverage(case, setup, cycles):
    machine, table = case.build(setup), ffi.new("uint8_t[]", 0x10000)
    machine._rig.hooks.observe(coverage=table)
    run_to(machine, cycles)
    code, marks = bytes(machine.code), bytes(table)
    return [
        (hex(address), mark if IS_CONDITIONAL[code[address]] else mark & lib.OBSERVE_EXECUTED)
        for address, mark in enumerate(marks.rstrip(b"\0"))
        if mark
    ]


@pytest.mark.parametrize(("judge", "cases", "cycles"), [("python", 4, 1000), ("plain", 40, 12_000)])
@every_kind_of_program
def test_coverage(write_case, judge, cases, cycles):
    marked = 0
    for seed in seeds(cases):
        case = write_case(seed)
        expected = coverage(case, judge, cycles)

        assert_same_items("mark", expected, coverage(case, "default", cycles), case)
        marked += len(expected)
    assert marked


def profile(case, setup):
    machine, table = case.build(setup), ffi.new("observe_profile_t *")
    machine._rig.hooks.observe(profile=table)
    run_to(machine, 1000)
    return ffi.buffer(table)[:]


@every_kind_of_program
def test_profile(write_case):
    for seed in seeds(4):
        case = write_case(seed)

        is_same = profile(case, "python") == profile(case, "default")  # too long for pytest to explain

        assert is_same, case
