"""The order of things within a machine cycle, and the steps that cycles make up."""

from collections.abc import Callable

from getc._native import lib
from getc.mcs51.opcodes import OPCODES
from getc.mcs51.reference import instructions, interrupts, timers
from getc.mcs51.reference.chip import Chip
from getc.mcs51.reference.names import IDL, PCON, PD, RXD, T2CON


def take_step(chip: Chip) -> None:
    """One instruction, one interrupt entry, or one cycle of reset, power-down or idle mode."""
    if chip.wires.reset:
        _advance_outside(chip)
        chip.reset()
    elif chip.sfr[PCON] & PD:
        _advance_outside(chip)
    elif chip.entering:
        _run_cycles(chip, interrupts.ENTRY_CYCLES, interrupts.enter)
    elif chip.sfr[PCON] & IDL:
        _run_cycles(chip, 1, lambda _: None)
    else:
        _run_cycles(chip, OPCODES[chip.code[chip.pc]].cycles, instructions.execute)


def will_fetch(chip: Chip) -> bool:
    """Whether the next step is the instruction at PC."""
    return not (chip.entering or chip.sfr[PCON] & (IDL | PD) or chip.wires.reset)


def _run_cycles(chip: Chip, count: int, act: Callable[[Chip], None]) -> None:
    for _ in range(count - 1):
        _run_peripherals(chip)
    requested = interrupts.requests(chip)  # the poll is a cycle behind
    _run_peripherals(chip)
    requested |= interrupts.early_requests(chip)
    chip.may_poll = True
    act(chip)
    if chip.may_poll and not chip.sfr[PCON] & PD:
        interrupts.poll(chip, requested)


def _run_peripherals(chip: Chip) -> None:
    """All that happens in a cycle before an instruction can act."""
    sfr = chip.sfr
    pins = chip.pins = chip.outputs & chip.wires.outside
    falling, fell = chip.sampled & ~pins, chip.fell
    chip.sampled, chip.fell = pins & chip.sampled_pins, falling & chip.counter_pins
    interrupts.sense_pins(chip, falling)

    _advance_outside(chip)

    timers.count_timer0(sfr, pins, fell)
    timer1_overflowed = timers.count_timer1(sfr, pins, fell)
    timer2_overflows, t2con = (timers.count_timer2(sfr, fell), sfr[T2CON]) if chip.is_8032 else (0, 0)
    chip.uart.run_cycle(1 if pins & RXD else 0, timer1_overflowed, timer2_overflows, t2con)


def _advance_outside(chip: Chip) -> None:
    chip.cycles += 1
    if chip.wires.wake <= chip.cycles:
        lib.mcs51_bus_advance(chip.c, chip.cycles)
