"""Which of our guesses about the hardware a board's ROM has depended on so far."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import asdict

from getc._native import lib
from getc.board.profile import latch_mask, pin_mask

if TYPE_CHECKING:
    from getc.board.board import Board

PIN_USES = {
    "synth_lock": "lock detect",
    "lsd_in": "low-speed data in",
    "sync_in": "the sync line",
    "rf_interrupt": "U4's interrupt",
    "line_interrupt": "U19's interrupt",
}
_INTERRUPT_WIRES = {"rf_interrupt": lib.GETC_WIRE_RF_IRQ, "line_interrupt": lib.GETC_WIRE_LINE_IRQ}
# L3 to L5 only show lines that the manual gives.
_LATCH_USES = {
    "sync_out": "the sync line's driver",
    "lsd_enable": "analog switch U34C",
    "hsd_select": "analog switch U15A",
    "lsd_fast": "analog switch U34B",
    **{led: f"LED {led.upper()}" for led in ("l1", "l2", "l6", "l7")},
}


class Assumption(NamedTuple):
    key: str | None
    """The profile's key or section that changes it. None if it is fixed in the emulator."""
    text: str


def assumptions_relied_on(board: "Board") -> list[Assumption]:
    return [*_of_the_bus(board), *_of_pins(board), *_of_latches(board), *_of_the_station(board)]


def _of_the_bus(board: "Board") -> Iterator[Assumption]:
    c, profile = board._rig.owner, board.profile
    modem, switches, addresses = profile.modem, profile.switches, profile.addresses
    status = ", ".join(f"{bit} {name}" for name, bit in asdict(modem.status_bits).items())
    control = ", ".join(f"{bit} {name}" for name, bit in asdict(modem.control_bits).items())
    first_bit = 0 if modem.lsb_first else 7
    by_use = {
        lib.GETC_USED_SWITCHES: (
            "switches",
            f"S1, S2 and S3 are behind {switches.s1}, {switches.s2} and {switches.s3}, position 1 in bit 0",
        ),
        lib.GETC_USED_LATCHES: (
            None,
            "latch pins 2, 5, 6, 9, 12, 15, 16 and 19 are bits 0 to 7, and reset clears them",
        ),
        lib.GETC_USED_MODEM_DATA: (
            "modem.data_register",
            f"a modem's register {modem.data_register} is its data, a byte at a time, bit {first_bit} first",
        ),
        lib.GETC_USED_MODEM_STATUS: (
            "modem.status_bits",
            f"register {modem.status_register} reads as {status}",
        ),
        lib.GETC_USED_MODEM_CONTROL: (
            "modem.control_bits",
            f"register {modem.control_register} takes {control}",
        ),
        lib.GETC_USED_MODEM_HUNT: ("modem.sync_word", f"a modem hunts for the sync word {modem.sync_word:X}"),
        lib.GETC_USED_WATCHDOG: (
            "modem.watchdog_register",
            f"any write to U4's register {modem.watchdog_register} services the watchdog",
        ),
        lib.GETC_USED_MODEM_BOARD: (
            "modem_board.external_clock_bit",
            f"bit {profile.modem_board.external_clock_bit} of A1E7 selects the modem board's external clock",
        ),
        lib.GETC_USED_RAM_MIRROR: (
            "addresses.ram_ignores",
            f"RAM ignores address bits {addresses.ram_ignores:04X}",
        ),
        lib.GETC_USED_MODEM_MIRROR: (
            "addresses.modem_ignores",
            f"the modems ignore address bits {addresses.modem_ignores:04X}",
        ),
        lib.GETC_USED_LATCH_MIRROR: (
            "addresses.latch_ignores",
            f"the latches and switches ignore address bits {addresses.latch_ignores:04X}",
        ),
    }
    yield from (Assumption(*assumption) for use, assumption in by_use.items() if c.used & use)
    if c.stray_count:
        yield Assumption(None, "an address with no part reads FF, and a write to it is lost")
    if board._rig.cpu.fetched_bits >= addresses.prom_size:
        yield Assumption("addresses.prom_size", f"the PROM repeats every {addresses.prom_size // 1024} KB")


def _of_pins(board: "Board") -> Iterator[Assumption]:
    rig = board._rig.c
    for key, pin in asdict(board.profile.pins).items():
        has_interrupted = rig.moved[lib.GETC_GROUP_WIRES] & _INTERRUPT_WIRES.get(key, 0)
        if (rig.cpu.pins_read & pin_mask(pin) or has_interrupted) and not rig.replaced_pins & pin_mask(pin):
            yield Assumption(f"pins.{key}", f"{pin.upper()} is {PIN_USES[key]}")


def _of_latches(board: "Board") -> Iterator[Assumption]:
    moved = board._rig.c.moved[lib.GETC_GROUP_LATCHES]
    for key, bit in asdict(board.profile.latch_bits).items():
        if key in _LATCH_USES and moved & latch_mask(bit):
            yield Assumption(f"latch_bits.{key}", f"{bit.upper()} is {_LATCH_USES[key]}")


def _of_the_station(board: "Board") -> Iterator[Assumption]:
    rig, profile = board._rig.c, board.profile
    if rig.moved[lib.GETC_GROUP_LATCHES] & lib.GETC_LATCH_SYNTH_LD_EN:
        exciter = profile.exciter
        yield Assumption("exciter.reference", f"the synthesizer's reference is {exciter.reference}")
        span = f"{exciter.lowest_lock} to {exciter.highest_lock}"
        yield Assumption("exciter.lock_time", f"it locks {exciter.lock_time} after a load, from {span}")
    if board.rf.bits_sent:
        inverts = "inverts" if profile.exciter.inverts_data else "does not invert"
        yield Assumption("exciter.inverts_data", f"the exciter {inverts} data")
    if board.line.bits_sent or (rig.cpu.pins_read & pin_mask("P3.5") and board.signals["cts"]):
        yield Assumption("modem_board.cts_delay", f"CTS comes {profile.modem_board.cts_delay} after RTS")
