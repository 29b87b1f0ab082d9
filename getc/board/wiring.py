"""What follows from a board profile: the C code's wiring, and the names of the signals."""

from functools import lru_cache
from typing import Any

from msgspec.structs import asdict

from getc._native import ffi, lib
from getc.board.profile import (
    BUFFER_NAMES,
    CYCLES_PER_SECOND,
    LATCH_NAMES,
    Profile,
    cycles_of,
    hz_of,
    latch_mask,
    pin_mask,
)
from getc.mcs51.recording import BIT_CLOCK
from getc.mcs51.signals import Signal

LEDS = {
    "L1": "failsoft",
    "L2": "failure",
    "L3": "Tx load",
    "L4": "Tx data",
    "L5": "Tx clock",
    "L6": "LSD and voice",
    "L7": "HSD",
}
STATUS_LEDS = ("L1", "L2", "L6", "L7")  # the others flicker with the synthesizer's lines

_PULLED_LOW_BY = {"sync_line": lib.GETC_CONTROL_SYNC_LOW, "lsd_in": lib.GETC_CONTROL_LSD_LOW}


def constants(prefix: str) -> dict[str, int]:
    """The C constants that begin with `prefix`, by the rest of their names in lower case."""
    found = {
        name.removeprefix(prefix).lower(): getattr(lib, name) for name in dir(lib) if name.startswith(prefix)
    }
    return dict(sorted(found.items(), key=lambda item: item[1]))


def latch_masks(profile: Profile) -> dict[str, int]:
    """Each named latch output's bit in the word of latches: the manual's, then the profile's."""
    return constants("GETC_LATCH_") | {
        name: latch_mask(bit) for name, bit in asdict(profile.latch_bits).items()
    }


@lru_cache(maxsize=16)
def board_signals(profile: Profile) -> dict[str, Signal]:
    numbered = {
        f"{name.lower()}_{bit}": latch_mask(f"{name}.{bit}") for name in LATCH_NAMES for bit in range(8)
    }
    signals = {}
    for group, stuck_low, masks in (
        (lib.GETC_GROUP_WIRES, lib.GETC_INPUT_WIRES_STUCK_LOW, constants("GETC_WIRE_")),
        (lib.GETC_GROUP_LATCHES, lib.GETC_INPUT_LATCHES_STUCK_LOW, latch_masks(profile) | numbered),
    ):
        for name, mask in masks.items():
            pulled = (lib.GETC_INPUT_CONTROLS, _PULLED_LOW_BY[name]) if name in _PULLED_LOW_BY else None
            signals[name] = Signal(name, group, mask, pulled, (stuck_low, mask), (stuck_low + 1, mask))
    return signals


@lru_cache(maxsize=16)
def c_wiring(profile: Profile) -> Any:
    modem, exciter, pins, addresses = profile.modem, profile.exciter, profile.pins, profile.addresses
    masks = latch_masks(profile)
    switch_buffers = (profile.switches.s1, profile.switches.s2, profile.switches.s3)
    wiring = {
        "modem": {
            "bit_cycles": round(CYCLES_PER_SECOND / profile.manual.bit_rate),
            "sync_word": modem.sync_word,
            "sync_mask": (1 << modem.sync_bits) - 1,
            "lsb_first": modem.lsb_first,
            **{name: offset for name, offset in asdict(modem).items() if name.endswith("_register")},
            **{
                name: 1 << bit
                for name, bit in (asdict(modem.status_bits) | asdict(modem.control_bits)).items()
            },
        },
        "synth": {
            "reference_hz": hz_of(exciter.reference),
            "lowest_hz": hz_of(exciter.lowest_lock),
            "highest_hz": hz_of(exciter.highest_lock),
            "lock_cycles": cycles_of(exciter.lock_time),
        },
        "reset_cycles": cycles_of(profile.manual.reset_release),
        "watchdog_cycles": cycles_of(profile.manual.watchdog),
        "watchdog_pulse_cycles": cycles_of(modem.watchdog_pulse),
        "transmitter_cycles": cycles_of(profile.manual.transmitter_rise),
        "cts_cycles": cycles_of(profile.modem_board.cts_delay),
        "lock_pin": pin_mask(pins.synth_lock),
        "sync_pin": pin_mask(pins.sync_in),
        "lsd_pin": pin_mask(pins.lsd_in),
        "interrupt_pins": [pin_mask(pins.rf_interrupt), pin_mask(pins.line_interrupt)],
        "sync_out": masks["sync_out"],
        "status_leds": sum({masks[led.lower()] for led in STATUS_LEDS}),
        "ram_ignores": addresses.ram_ignores,
        "modem_ignores": addresses.modem_ignores,
        "latch_ignores": addresses.latch_ignores,
        "switch_behind": [switch_buffers.index(buffer) for buffer in BUFFER_NAMES],
        "external_clock": 1 << profile.modem_board.external_clock_bit,
        "watchdog_resets": modem.watchdog_resets,
        "exciter_inverts": exciter.inverts_data,
    }
    return ffi.new("getc_wiring_t *", wiring)


USUAL_SIGNALS = (
    *("synth_data", "synth_clk", "synth_ld_en", "synth_lock", "ptt", "transmitter_up", "reset"),
    *(BIT_CLOCK, "rf_tx", "rf_rx", "line_tx", "line_rx", "rts_n", "cts"),
    *("rxd", "txd", "master_rx", "backup_rx", "bsl", "master_off", "backup_off", "bsl_select"),
    *("l1", "l2", "l6", "l7", "sync_line", "sync_out", "walsh1", "walsh2", "lsd_in", "lsd_out"),
    *("rus_out", "high_acquisition", "watchdog_service"),
)
