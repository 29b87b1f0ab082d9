"""The sentences with which `getc run` ends."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from getc.cli.running import Outcome, Runnable
from getc.common.text import printable
from getc.mcs51.machine import Machine

if TYPE_CHECKING:
    from getc.board.board import Board

_BITS_SHOWN = 32
_BYTES_SHOWN = 12


def place(machine: Machine, address: int) -> str:
    """A code address, with its symbol if there is one."""
    found = machine.symbols.nearest(address)
    if found is None:
        return f"0x{address:04X}"
    name, offset = found
    return f"0x{address:04X} ({printable(name)}{f'+{offset}' if offset else ''})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def board_state(board: "Board") -> Iterator[str]:
    from getc.board.wiring import LEDS

    lit = [f"{led} {LEDS[led]}" for led, is_lit in board.leds.items() if is_lit]
    yield f"LEDs lit: {', '.join(lit) or 'none'}"
    for name, modem in (("RF modem U4", board.rf), ("Line modem U19", board.line)):
        if modem.bits_sent or modem.early_bits or modem is board.rf:
            bits = modem.read()
            shown = f": {'...' if len(bits) > _BITS_SHOWN else ''}{bits[-_BITS_SHOWN:]}" if bits else ""
            lost = f" ({modem.early_bits:,} more were lost)" if modem.early_bits else ""
            yield f"{name} sent {counted(modem.bits_sent, 'bit')}{lost}{shown}"
    if count := board.serial.unread + board.serial.dropped:
        last = board.serial.read()[-_BYTES_SHOWN:].hex(" ").upper()
        yield f"TXD sent {counted(count, 'byte')}: {'... ' if count > _BYTES_SHOWN else ''}{last}"


def ending(machine: Machine, outcome: Outcome, until_pc: int | None) -> Iterator[str]:
    if outcome.stop == "until_pc":
        yield f"Reached {place(machine, machine.pc)}."
    elif outcome.stop == "power_down":
        yield f"The program powered down at {place(machine, machine.pc)}."
    elif outcome.stop == "interrupted":
        yield f"Interrupted at {place(machine, machine.pc)}."
    elif outcome.stop == "cycles" and until_pc is not None:
        yield f"Did not reach {place(machine, until_pc)} in this time; --for gives it longer."
    yield pace(machine, outcome)


def pace(machine: Runnable, outcome: Outcome) -> str:
    speed = float(machine.cycles / machine.clock.cycles_per_second) / max(outcome.wall_seconds, 1e-9)
    shown = f"{speed:,.0f}" if speed >= 10 else f"{speed:.2g}"
    rate = f" at {shown} times real time" if machine.cycles else ""
    return f"Ran {machine.clock.format(machine.cycles)} ({counted(machine.cycles, 'cycle')}){rate}."
