"""The run loop: steps, until there is a reason to stop. steps.py says what a step is."""

from typing import Any

from getc._native import ffi, lib
from getc.common.interrupts import ctrl_c_held_back
from getc.mcs51.opcodes import OPCODES, UNDEFINED_OPCODE
from getc.mcs51.reference import interrupts
from getc.mcs51.reference.chip import Chip
from getc.mcs51.reference.names import IDL, PCON, PD
from getc.mcs51.reference.steps import take_step, will_fetch
from getc.mcs51.snapshot import struct_to_data

_STEPS_PER_SLICE = 5000  # some tens of milliseconds
_NEVER = 1 << lib.MCS51_TIME_BITS
_PLAIN_JUMPS = ("SJMP", "AJMP", "LJMP")


def run_rig(rig: Any, limit: int) -> int:
    """Does what rig_run of emu/rig.h does, on the same state. It returns an mcs51_stop_t."""
    with ctrl_c_held_back():
        lib.rig_begin_run(rig)
        chip = Chip(ffi.addressof(rig.cpu))
        try:
            return int(_run(chip, limit))
        finally:
            chip.store()
            lib.rig_end_run(rig)


def _run(chip: Chip, limit: int) -> Any:
    c, wires = chip.c, chip.wires
    breakpoints, until_pc = memoryview(ffi.buffer(c.breakpoints)), c.until_pc
    step = _take_observed_step if c.observer.active else take_step
    c.observer.hit_count = 0
    steps = 0
    before_last_step: tuple[int, object] | None = None
    while True:
        pc, fetches = chip.pc, will_fetch(chip)
        if steps and fetches and breakpoints[pc // 8] >> pc % 8 & 1:
            return lib.MCS51_STOP_BREAKPOINT
        if pc == until_pc:
            return lib.MCS51_STOP_UNTIL_PC
        if wires.stop:
            return lib.MCS51_STOP_REQUESTED
        if chip.cycles >= limit:
            return lib.MCS51_STOP_LIMIT
        if fetches and chip.code[pc] == UNDEFINED_OPCODE:
            return lib.MCS51_STOP_ILLEGAL
        if chip.sfr[PCON] & PD and c.stop_on_power_down:
            return lib.MCS51_STOP_POWER_DOWN
        if steps == _STEPS_PER_SLICE:
            is_stuck = before_last_step and _waits_for_ever(chip, *before_last_step)
            return lib.MCS51_STOP_STUCK if is_stuck else lib.MCS51_STOP_YIELD
        if steps == _STEPS_PER_SLICE - 1 and limit >= _NEVER:
            before_last_step = pc, _all_but_the_time(chip)
        step(chip)
        steps += 1


def _take_observed_step(chip: Chip) -> None:
    if chip.wires.reset:
        take_step(chip)
        return
    chip.store()
    lib.mcs51_observe_step_begin(chip.c)
    take_step(chip)
    chip.store()
    lib.mcs51_observe_step_end(chip.c)


def _all_but_the_time(chip: Chip) -> object:
    chip.store()
    return struct_to_data(chip.c.state) | {"cycles": None, "outside": chip.wires.outside}


def _waits_for_ever(chip: Chip, pc_before: int, state_before: object) -> bool:
    """Judges by the last step alone, so it knows only waits of one instruction."""
    if chip.wires.wake < _NEVER or chip.pc != pc_before:
        return False
    if _all_but_the_time(chip) == state_before:
        return True
    needs_interrupt = chip.sfr[PCON] & IDL or OPCODES[chip.code[chip.pc]].mnemonic in _PLAIN_JUMPS
    return bool(needs_interrupt and not (chip.entering or chip.uart.tx_left or interrupts.acceptable(chip)))
