"""An MDX channel, and the checks on its frequencies and Channel Guard."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from getc.audio.tones import dcs
from getc.audio.tones.values import parse_ctcss, parse_dcs, spelled
from getc.common.errors import InvalidValue
from getc.common.units import format_mhz
from getc.radios.sheets.codecs import read_hz

BANDS_HZ = {"low": (136_000_000, 153_000_000), "high": (150_000_000, 174_000_000)}
STEPS_HZ = (5_000, 6_250)
HIGHEST_NUMBER = 9999


@dataclass(frozen=True)
class MdxChannel:
    """A Channel Guard is a tone such as "88.5", a code such as "023" or "I023", or None."""

    number: int
    rx_hz: int
    tx_hz: int | None
    """None if it only receives."""
    name: str = ""
    rx_guard: str | None = None
    tx_guard: str | None = None
    scan: bool = True
    timer: bool = True
    tone_table: int | None = None
    calls: tuple[str, ...] = ("individual",)

    @property
    def label(self) -> str:
        return self.name or f"CH {self.number}"

    @property
    def frequencies_hz(self) -> tuple[int, ...]:
        return (self.rx_hz,) if self.tx_hz is None else (self.rx_hz, self.tx_hz)


def read_tone(value: Any) -> str:
    return f"{parse_ctcss(str(value).replace(',', '.')):.1f}"


def read_guard(value: Any) -> str | None:
    """A number is a tone. In quotes, three digits without a point are a digital code."""
    if value is False or spelled(value) in ("", "NONE"):
        return None
    if isinstance(value, str) and re.fullmatch(r"[ID].*|\d{3}[NI]?", spelled(value)):
        return parse_dcs(value)
    return read_tone(value)


def is_tone(guard: str) -> bool:
    return "." in guard


def as_heard(guard: str | None) -> str | None:
    """Equivalent codes, and an inverted code and its twin, are one signal."""
    return guard if guard is None or is_tone(guard) else dcs.primary(guard)


def step_of(hz: int) -> int | None:
    return next((step for step in STEPS_HZ if hz % step == 0), None)


def checked_frequency(hz: int, band: str | None = None) -> int:
    lowest, highest = BANDS_HZ[band] if band else (BANDS_HZ["low"][0], BANDS_HZ["high"][1])
    if not lowest <= hz <= highest:
        raise InvalidValue(
            f"{format_mhz(hz)} MHz is outside the {f'{band} split' if band else 'MDX band'}, "
            f"{lowest // 10**6} to {highest // 10**6} MHz; "
            f"the nearest is {format_mhz(min(max(hz, lowest), highest))}"
        )
    if step_of(hz) is None:
        below, above = max(hz - hz % s for s in STEPS_HZ), min(hz - hz % s + s for s in STEPS_HZ)
        raise InvalidValue(
            f"{format_mhz(hz)} MHz is not on a 5 or 6.25 kHz step; "
            f"the nearest are {format_mhz(below)} and {format_mhz(above)}"
        )
    return hz


def read_frequency(value: Any) -> int:
    return checked_frequency(read_hz(value))


def best_band(channels: Iterable[MdxChannel]) -> str:
    """The split that holds the most of them, so that an error names the odd one out."""
    every_hz = [hz for channel in channels for hz in channel.frequencies_hz]
    held = {band: sum(low <= hz <= high for hz in every_hz) for band, (low, high) in BANDS_HZ.items()}
    return "low" if held["low"] > held["high"] else "high"
