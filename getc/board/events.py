"""The board's events: from the C code's log records, and into words."""

from collections.abc import Callable, Mapping
from typing import Any

from getc._native import lib
from getc.board.switches import Switches, hz_of_code
from getc.board.wiring import LEDS, STATUS_LEDS, constants
from getc.common.units import format_mhz
from getc.mcs51.events import Event

EVENT_KINDS = constants("GETC_EVENT_")

_KIND_NAMES = {number: kind for kind, number in EVENT_KINDS.items()}
_MODEMS = ("rf", "line")
_EARLY_CAUSES = {number: cause for cause, number in constants("GETC_EARLY_").items()}
_RESET_CAUSES = {
    0: "power_on",
    lib.GETC_CONTROL_BUTTON: "button",
    lib.GETC_CONTROL_EXTERNAL: "external",
    lib.GETC_CONTROL_POWER_OFF: "power_dip",
}


def _synth_load(reference_hz: int, word: int, packed: int) -> dict[str, Any]:
    r, n, a = packed >> 16, word >> 8 & 0x3FF, word >> 1 & 0x7F
    hz = lib.synth_hz(reference_hz, r, n, a)
    return {"r": r, "n": n, "a": a, "hz": hz, "word": word, "clocks": packed & 0xFFFF}


_DETAILS: dict[str, Callable[[int, int], dict[str, Any]]] = {
    "reset": lambda a, _: {"cause": _RESET_CAUSES[a]},
    "watchdog_reset": lambda *_: {"cause": "watchdog"},
    "synth_lock": lambda _, b: {"hz": b},
    "ptt": lambda a, _: {"on": bool(a)},
    "cts": lambda a, _: {"on": bool(a)},
    "modem_board": lambda a, b: {"value": a, "external_clock": bool(b)},
    "sending": lambda a, _: {"modem": _MODEMS[a]},
    "early_bits": lambda a, b: {"modem": _MODEMS[a], "cause": _EARLY_CAUSES[b]},
}


def decode_event(
    latch_masks: Mapping[str, int],
    reference_hz: int,
    switch_order: tuple[str, ...],
    cycle: int,
    number: int,
    a: int,
    b: int,
) -> Event:
    kind = _KIND_NAMES[number]
    if kind == "synth_load":
        return Event(cycle, kind, _synth_load(reference_hz, a, b))
    if kind == "switches":
        s1, s2, s3 = a & 0xFF, a >> 8 & 0xFF, a >> 16 & 0xFF
        code = Switches(s1, s2, s3, order=switch_order).frequency_code
        return Event(cycle, kind, {"s1": s1, "s2": s2, "s3": s3, "frequency_code": code})
    if kind == "leds":
        return Event(cycle, kind, {"lit": [led for led in STATUS_LEDS if a & latch_masks[led.lower()]]})
    return Event(cycle, kind, _DETAILS[kind](a, b) if kind in _DETAILS else {})


_MODEM_NAMES = {"rf": "RF modem U4", "line": "line modem U19"}
_RESET_TEXT = {"power_on": "power-on", "button": "button S4", "external": "J7-3", "power_dip": "power dip"}
_EARLY_TEXT = {
    "no_ptt": "PTT is off",
    "ramp": "the transmitter is not up yet",
    "no_cts": "there is no CTS",
    "no_clock": "the modem board is not on external clock",
}


def _describe_switches(event: Event) -> str:
    switches = Switches(event.s1, event.s2, event.s3)
    code = event.details.get("frequency_code", switches.frequency_code)  # older saved files lack it
    hz = hz_of_code(code)
    frequency = f"invalid frequency code {code}" if hz is None else f"{format_mhz(hz)} MHz"
    role = "" if switches.role == "site channel" else f" ({switches.role})"
    options = ", data inverted" * switches.invert + ", forced failsoft" * switches.failsoft
    return f"switches read: {frequency}, channel {switches.channel}{role}{options}"


def _describe_load(event: Event) -> str:
    clocks = "" if event.clocks == 32 else f", after {event.clocks} clocks and not 32"
    counters = f"R {event.r}, N {event.n}, A {event.a}"
    return f"synthesizer load {event.word:08X}: {counters} = {format_mhz(event.hz)} MHz{clocks}"


_TEXT: dict[str, Callable[[Event], str]] = {
    "reset": lambda event: f"reset: {_RESET_TEXT[event.cause]}",
    "watchdog_reset": lambda _: "reset: the watchdog was not serviced",
    "watchdog_warning": lambda _: "the watchdog was not serviced; a real board would reset here",
    "reset_release": lambda _: "reset released",
    "switches": _describe_switches,
    "synth_load": _describe_load,
    "synth_lock": lambda event: f"synthesizer locked on {format_mhz(event.hz)} MHz",
    "synth_unlock": lambda _: "synthesizer lost lock",
    "ptt": lambda event: f"PTT {'on' if event.on else 'off'}",
    "transmitter_up": lambda _: "transmitter up",
    "cts": lambda event: f"CTS {'on' if event.on else 'off'}",
    "modem_board": lambda event: (
        f"modem board set to {'external' if event.external_clock else 'internal'} clock"
    ),
    "sending": lambda event: f"{_MODEM_NAMES[event.modem]} sending",
    "early_bits": lambda event: f"bits from {_MODEM_NAMES[event.modem]} are lost: {_EARLY_TEXT[event.cause]}",
    "leds": lambda event: "LEDs: " + (", ".join(f"{led} {LEDS[led]}" for led in event.lit) or "all off"),
}


def describe_event(event: Event) -> str:
    """An event in words, without its time."""
    return _TEXT[event.kind](event)
