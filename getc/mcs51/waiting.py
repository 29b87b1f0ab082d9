"""Finds out whether a program is stuck in a loop, and what it is waiting on, by running a copy of it on."""

from contextlib import ExitStack
from typing import Literal, NamedTuple

from getc.mcs51.disassembler import Instruction, decode
from getc.mcs51.events import Access
from getc.mcs51.history import next_step_kind
from getc.mcs51.machine import Machine
from getc.mcs51.registers import BITS

LOOK_AHEAD_MS = 500

_STEPS_WATCHED = 600
_MOST_PARTS = 8
_LARGEST_LOOP = 64
_TCON = ("sfr", 0x88)
_INSTRUCTIONS_TO_A_TEST = 4
_DEVICE_SFRS = ("P0", "P1", "P2", "P3", "TCON", "SCON", "SBUF")
_BIT_NAMES = {address: name for name, address in BITS.items()}
_ACC_BITS = range(0xE0, 0xE8)
_EA = 0x80


class Poll(NamedTuple):
    space: Literal["iram", "sfr", "xram"]
    address: int
    mask: int
    """The bits that are tested, as far as the instructions show; else FF."""
    value: int
    name: str


class Wait(NamedTuple):
    first: int
    last: int
    polls: tuple[Poll, ...]
    enabled_interrupts: int
    """As in IE, and 0 without EA."""


def find_wait(machine: Machine, devices_from: int, watchdog: int) -> Wait | None:
    """None unless it stays in one small loop for another half second, or until the watchdog bites.

    A loop that writes to a device or port is at work, unless it only services the watchdog at that address.
    """
    if machine._rig.devices or machine._rig.is_in_site or next_step_kind(machine) == "reset":
        return None  # a copy would lack what may end the wait
    twin = machine._twin()
    twin.restore(machine.snapshot())
    code, iram, end = twin.code[:], twin.iram[:], twin.cycles + twin.clock.cycles_in_ms(LOOK_AHEAD_MS)
    loop: set[int] = set()
    accesses: list[Access] = []
    # What looks like the way out may be the rest of a larger loop, as after a delay.
    for _ in range(_MOST_PARTS):
        part, its_accesses = _watch_loop(twin, devices_from)
        loop |= part
        accesses += [access for access in its_accesses if access.pc in loop]
        polls = _unanswered_polls(code, accesses, watchdog)
        if not part or len(loop) > _LARGEST_LOOP or polls is None:
            return None
        if _stays_in(twin, [decode(code, pc) for pc in loop], end):
            enabled = twin.sfr["IE"] if twin.sfr["IE"] & _EA else 0
            is_long_delay = not polls and not enabled and twin.iram[:] != iram
            return None if is_long_delay else Wait(min(loop), max(loop), polls, enabled)
    return None


def _unanswered_polls(code: bytes, accesses: list[Access], watchdog: int) -> tuple[Poll, ...] | None:
    """None if the accesses show the loop to be at work."""
    # A loop that waits on something else may pace itself with a timer.
    if any(access.access == "read" and (access.space, access.address) != _TCON for access in accesses):
        accesses = [access for access in accesses if (access.space, access.address) != _TCON]
    if any(access.access == "write" and access.address != watchdog for access in accesses):
        return None
    polls = [(access.pc, _as_poll(code, access)) for access in accesses if access.access == "read"]
    tested = {(pc, poll.address, poll.value & poll.mask) for pc, poll in polls}
    if len(tested) > len({(pc, address) for pc, address, _ in tested}):
        return None  # what it tests does change
    return tuple({poll[:3]: poll for _, poll in polls}.values())


def _watch_loop(twin: Machine, devices_from: int) -> tuple[set[int], list[Access]]:
    """The instructions that run at the lowest priority that runs at all, and the accesses to devices."""
    accesses: list[Access] = []
    hooks = [twin.on_access("sfr", name, accesses.append, access="any") for name in _DEVICE_SFRS]
    hooks.append(
        twin.on_access("xram", devices_from, accesses.append, access="any", length=0x10000 - devices_from)
    )
    by_priority: dict[int, set[int]] = {}
    for _ in range(_STEPS_WATCHED):
        if next_step_kind(twin) in ("instruction", "idle"):
            by_priority.setdefault(twin._rig.state.in_service, set()).add(twin.pc)
        if twin.step().reason != "cycles":
            by_priority.clear()
            break
    for hook in hooks:
        hook.remove()
    return by_priority[min(by_priority)] if by_priority else set(), accesses


def _stays_in(twin: Machine, instructions: list[Instruction], end: int) -> bool:
    loop = {instruction.address for instruction in instructions}
    exits = {instruction.target for instruction in instructions if instruction.target is not None}
    exits |= {instruction.next_address for instruction in instructions if instruction.falls_through}
    with ExitStack() as hooks:
        for address in exits - loop:
            hooks.enter_context(twin.break_at(address))
        if "reset" in twin.signals:
            hooks.enter_context(twin.on_signal("reset", lambda _: twin.stop(), edge="rising"))
        return twin.run(max(end - twin.cycles, 0)).reason in ("cycles", "hook")


def _as_poll(code: bytes, read: Access) -> Poll:
    instruction = decode(code, read.pc)
    if (bit := _bit_named_by(instruction)) is not None:
        return Poll(read.space, read.address, 1 << (bit & 7), read.value, _BIT_NAMES.get(bit, ""))
    name = {0x88: "TCON", 0x98: "SCON", 0x99: "SBUF"}.get(read.address, "")
    return Poll(read.space, read.address, _mask_applied_after(code, instruction), read.value, name)


def _bit_named_by(instruction: Instruction) -> int | None:
    opcode = instruction.raw[0]
    return instruction.raw[1] if opcode in (0x10, 0x20, 0x30, 0x72, 0x82, 0xA0, 0xA2, 0xB0) else None


def _mask_applied_after(code: bytes, instruction: Instruction) -> int:
    """The usual ways to test bits of a byte that has just been read into A."""
    by_opcode = {0x13: 0x01, 0x33: 0x80}  # RRC A and RLC A, before a test of the carry
    for _ in range(_INSTRUCTIONS_TO_A_TEST):
        instruction = decode(code, instruction.next_address)
        opcode, bit = instruction.raw[0], _bit_named_by(instruction)
        if bit is not None and bit in _ACC_BITS:
            return 1 << (bit & 7)
        if opcode == 0x54:  # ANL A,#data
            return instruction.raw[1]
        if opcode in by_opcode:
            return by_opcode[opcode]
        if instruction.target is not None:
            break
    return 0xFF
