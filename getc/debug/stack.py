"""The calls and interrupts that led to the present, from the engine's note of each return address."""

from collections.abc import Iterator
from typing import NamedTuple

from getc._native import lib
from getc.debug.code import instruction_at
from getc.mcs51.history import next_step_kind
from getc.mcs51.machine import Machine

_LCALL = 0x12


class Frame(NamedTuple):
    sp: int
    """Where the top byte of the return address lies."""
    return_address: int
    is_interrupt: bool
    origin: int
    """The address of the call, or of the instruction that the interrupt put off."""


def frames(machine: Machine) -> list[Frame]:
    """Innermost first."""
    found = [] if next_step_kind(machine) == "reset" else list(_on_stack(machine))
    live: list[Frame] = []
    inside, handlers = machine.pc, interrupt_level(machine).bit_count()
    for index, frame in enumerate(found):
        if frame.is_interrupt:
            if not handlers:
                continue
            handlers -= 1
        elif _is_left_over(machine, frame, inside, found[index + 1 :]):
            continue
        live.append(frame)
        inside = frame.origin
    return live


def frame_addresses(machine: Machine) -> list[int]:
    """Where each function has got to, by its number in the backtrace."""
    return [machine.pc, *(frame.origin for frame in frames(machine))]


def depth(machine: Machine) -> int:
    """A number that grows with each call or interrupt."""
    return next((frame.sp for frame in frames(machine)), 0)


def interrupt_level(machine: Machine) -> int:
    """A bit for each priority whose handler is running."""
    return int(machine._rig.state.in_service)


def _on_stack(machine: Machine) -> Iterator[Frame]:
    notes, stack = machine._rig.cpu.frames, machine.iram[:]
    sp = min(machine.sfr["SP"], len(stack) - 1)
    while sp > 0:
        address = notes[sp] & 0xFFFF
        if notes[sp] and stack[sp] << 8 | stack[sp - 1] == address:
            is_interrupt = bool(notes[sp] & lib.MCS51_FRAME_INTERRUPT)
            yield Frame(
                sp, address, is_interrupt, address if is_interrupt else _call_before(machine, address)
            )
            sp -= 1
        sp -= 1


def _call_before(machine: Machine, address: int) -> int:
    """LCALL has three bytes and ACALL two."""
    return (address - (3 if machine.code[(address - 3) & 0xFFFF] == _LCALL else 2)) & 0xFFFF


def _is_left_over(machine: Machine, frame: Frame, inside: int, outer: list[Frame]) -> bool:
    """A function that makes room for its locals by adding to SP uncovers old return addresses."""
    function = machine.symbols.function_at(inside)
    if function is None:
        return False

    def calls_it(call: Frame) -> bool:
        return not call.is_interrupt and instruction_at(machine, call.origin).target == function.start

    return not calls_it(frame) and any(map(calls_it, outer))
