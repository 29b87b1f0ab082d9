"""How a radio is programmed, whichever its kind."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from getc.audio.tones.values import parse_gemarc_tone
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import choice
from getc.common.units import format_mhz, parse_frequency_hz
from getc.radios.gemarc_model import rules

Code = tuple[float, ...]
"""The two or four tones of a call, in hertz. The first is the collect tone."""


class Group(NamedTuple):
    code: Code
    originate: bool = True
    decode: bool = True
    call_light: bool = True


@dataclass(frozen=True, kw_only=True)
class Programming:
    """Channels are the radio's transmit frequencies."""

    kind: str
    originate_areas: tuple[tuple[int, ...], ...]
    scan_areas: tuple[tuple[int, ...], ...]
    """What the receiver scans while each area is selected."""
    groups: tuple[Group, ...]
    individual: Group | None
    collect_length: int
    busy_hz: float
    timer: int | None
    timer_warning: int
    alert_notes: Mapping[str, int]
    special_call: Group | None = None
    acquisition_hz: float = rules.ACQUISITION_HZ
    silent_channels: frozenset[int] = frozenset()
    retry: bool = False
    switchable_busy_tone: bool = False
    alarm_on: tuple[str, ...] = ()
    is_duplex: bool = False

    def decoded(self) -> dict[Code, tuple[str, Group]]:
        """Each call that the radio answers, as "group" or "individual"."""
        calls = {group.code: ("group", group) for group in self.groups if group.decode}
        if self.individual:
            calls[self.individual.code] = ("individual", self.individual)
        return calls


def read_channel(value: Any) -> int:
    """Either frequency of the pair may be given, as the two bands do not overlap."""
    hz = parse_frequency_hz(value)
    offset = rules.RX_ABOVE_TX_HZ if hz > rules.HIGHEST_TX_HZ + 13_000_000 else 0
    low, high = rules.LOWEST_TX_HZ + offset, rules.HIGHEST_TX_HZ + offset
    if not low <= hz <= high:
        band = f"{format_mhz(low)} to {format_mhz(high)}"
        nearest = format_mhz(min(max(hz, low), high))
        raise InvalidValue(f"{format_mhz(hz)} MHz is outside {band}; the nearest is {nearest}")
    if above := hz % rules.CHANNEL_STEP_HZ:
        nearest = f"{format_mhz(hz - above)} and {format_mhz(hz - above + rules.CHANNEL_STEP_HZ)}"
        raise InvalidValue(f"{format_mhz(hz)} MHz is off the 12.5 kHz grid; the nearest are {nearest}")
    return hz - offset


def read_code(value: Any) -> Code:
    parts = value.replace(",", " ").replace("-", " ").split() if isinstance(value, str) else value
    is_list = isinstance(parts, list | tuple) and all(type(part) in (str, int, float) for part in parts)
    if not is_list or len(parts) not in (2, 4):
        raise InvalidValue(f'expected two or four tones, such as "18,5" or "18,5,7,9", not {quoted(value)}')
    return tuple(parse_gemarc_tone(part, is_collect=not place) for place, part in enumerate(parts))


def read_busy_tone(value: Any) -> float:
    if type(value) is float and value in rules.BUSY_TONES_HZ.values():
        return value
    return rules.BUSY_TONES_HZ[choice("busy tone", list(rules.BUSY_TONES_HZ))(value)]
