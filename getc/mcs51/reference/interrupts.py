"""Interrupts: how pins request them, which one a poll accepts, and entering and leaving a handler.

A set of sources is a mask with the layout of IE and IP, which is also their order in a poll.
"""

from getc._native import lib
from getc.mcs51.reference.chip import Chip

from getc.mcs51.reference.names import (  # isort: skip
    EA, EXF2, IDL, IE, IE0, IE1, INT0, INT1, IP, IT0, IT1, PCON, RI, SCON, T2CON, TCON, TF0, TF1, TF2, TI,
)  # fmt: skip

ENTRY_CYCLES = 2

_EXTERNAL0, _TIMER0, _EXTERNAL1, _TIMER1, _SERIAL, _TIMER2 = (1 << number for number in range(6))
_LOW, _HIGH = 1, 2  # bits of in_service
_EXTERNAL_INPUTS = ((INT0, IT0, IE0), (INT1, IT1, IE1))


def sense_pins(chip: Chip, falling: int) -> None:
    tcon = chip.sfr[TCON]
    for pin, edge_triggered, flag in _EXTERNAL_INPUTS:
        if not tcon & edge_triggered:
            tcon = tcon & ~flag if chip.pins & pin else tcon | flag
        elif falling & pin:
            tcon |= flag
    chip.sfr[TCON] = tcon


def requests(chip: Chip) -> int:
    """The sources whose flags are set."""
    sfr, tcon = chip.sfr, chip.sfr[TCON]
    return (
        (_EXTERNAL0 if tcon & IE0 else 0)
        | (_TIMER0 if tcon & TF0 else 0)
        | (_EXTERNAL1 if tcon & IE1 else 0)
        | (_TIMER1 if tcon & TF1 else 0)
        | (_SERIAL if sfr[SCON] & (RI | TI) else 0)
        | (_TIMER2 if chip.is_8032 and sfr[T2CON] & (TF2 | EXF2) else 0)
    )


def early_requests(chip: Chip) -> int:
    """TF2 is set early enough in a cycle for that same cycle's poll."""
    return _TIMER2 if chip.is_8032 and chip.sfr[T2CON] & TF2 else 0


def acceptable(chip: Chip) -> int:
    """The sources that are enabled and outrank the handlers in service."""
    sfr = chip.sfr
    if not sfr[IE] & EA or chip.in_service & _HIGH:
        return 0
    return sfr[IE] & ~EA & (sfr[IP] if chip.in_service else 0xFF)


def poll(chip: Chip, requested: int) -> None:
    candidates = requested & acceptable(chip)
    if candidates:
        candidates = candidates & chip.sfr[IP] or candidates
        first = candidates & -candidates
        chip.entering = first.bit_length()
        chip.sfr[PCON] &= ~IDL


def enter(chip: Chip) -> None:
    """The hardware's call to the vector of the source that the last poll accepted."""
    sfr, number = chip.sfr, chip.entering - 1
    source = 1 << number
    chip.entering = 0
    chip.call(3 + 8 * number, lib.MCS51_FRAME_INTERRUPT)
    chip.in_service |= _HIGH if sfr[IP] & source else _LOW
    cleared = {
        _EXTERNAL0: IE0 if sfr[TCON] & IT0 else 0,
        _TIMER0: TF0,
        _EXTERNAL1: IE1 if sfr[TCON] & IT1 else 0,
        _TIMER1: TF1,
    }
    sfr[TCON] &= ~cleared.get(source, 0)


def leave(chip: Chip) -> None:
    """What RETI does beyond RET."""
    chip.in_service &= ~_HIGH if chip.in_service & _HIGH else ~_LOW
    chip.may_poll = False
