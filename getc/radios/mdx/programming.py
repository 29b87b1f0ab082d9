"""All that the PC programmer puts into one MDX, read from a scenario's [[radio]] and checked."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from getc.common.errors import InvalidValue
from getc.common.toml_table import Reader, as_list, at_place, choice, flag, read_table, whole
from getc.radios.mdx import channels as checks
from getc.radios.mdx.channels import MdxChannel, read_frequency, read_guard
from getc.radios.mdx.chirp import read_chirp
from getc.radios.mdx.settings import MdxSettings, time_in_steps
from getc.radios.mdx.two_tone import MOST_TABLES, ToneTable, read_tone_table
from getc.radios.simulation.members import read_name
from getc.radios.simulation.settings import read_settings, setting
from getc.radios.simulation.times import MS, SECOND
from getc.scenario.sources import read_each

MOST_SCANNED = 16

read_channel_number = whole(0, checks.HIGHEST_NUMBER)


def _number_or_none(value: Any) -> int | None:
    return None if value is None else read_channel_number(value)


@dataclass(frozen=True)
class ScanOptions:
    """The manual's six options, and the priority channels."""

    hang_time: int = setting("2s", time_in_steps(300 * MS, 5 * SECOND, 100 * MS))
    hang_after_ptt: bool = setting(True, flag)
    channel_guard: bool = setting(True, flag)
    transmit_on: str = setting("selected", choice("channel", ["selected", "received"]))
    off_hook: bool = setting(False, flag)
    p1_method: str = setting("front", choice("method", ["front", "fixed", "selected"]))
    p1: int | None = setting(None, _number_or_none)
    p2: int | None = setting(None, _number_or_none)


@dataclass(frozen=True)
class Programming:
    name: str
    band: str
    channels: Mapping[int, MdxChannel]
    scan: ScanOptions
    tone_tables: tuple[ToneTable, ...]
    timer: int
    """The carrier control timer. 0 is off."""
    public_address: bool
    selected: int
    scanning: bool
    t99: bool
    horn: bool

    @property
    def scan_list(self) -> set[int]:
        listed = {number for number, channel in self.channels.items() if channel.scan}
        return listed | {number for number in (self.scan.p1, self.scan.p2) if number is not None}

    def checks_guard(self, number: int) -> bool:
        """Whether scan needs more than a carrier to stop on a channel."""
        return self.scan.channel_guard and self.channels[number].rx_guard is not None


def known_channel(number: int, numbers: Collection[int]) -> int:
    if number not in numbers:
        nearest = min(numbers, key=lambda other: abs(other - number))
        raise InvalidValue(f"there is no channel {number}; the nearest is {nearest}")
    return number


def _read_calls(value: Any) -> tuple[str, ...]:
    read = choice("call", ["individual", "group", "super", "quick"])
    return tuple(map(read, [value] if isinstance(value, str) else as_list(value)))


_CHANNEL_READERS: dict[str, Reader[Any]] = {
    "number": read_channel_number,
    "name": read_name,
    "mhz": read_frequency,
    "tx_mhz": lambda value: None if value is False else read_frequency(value),
    **dict.fromkeys(("guard", "rx_guard", "tx_guard"), read_guard),
    **dict.fromkeys(("scan", "timer"), flag),
    "tone_table": whole(1, MOST_TABLES),
    "calls": _read_calls,
}


def _read_channel(table: Any, from_csv: Mapping[int, MdxChannel]) -> MdxChannel:
    given = read_table(table, _CHANNEL_READERS, ["number"])
    if "guard" in given:
        given = dict.fromkeys(("rx_guard", "tx_guard"), given.pop("guard")) | given
    if "mhz" in given:
        given["rx_hz"] = given["tx_hz"] = given.pop("mhz")
    if "tx_mhz" in given:
        given["tx_hz"] = given.pop("tx_mhz")
    if given["number"] in from_csv:
        return replace(from_csv[given["number"]], **given)
    if "rx_hz" not in given:
        raise InvalidValue("mhz is missing")
    return MdxChannel(**given)


def read_programming(table: Any, read_path: Callable[[Any], str], settings: MdxSettings) -> Programming:
    readers: dict[str, Reader[Any]] = {
        "name": read_name,
        "band": choice("band split", list(checks.BANDS_HZ)),
        "chirp": lambda value: read_chirp(read_path(value)),
        "channel": as_list,
        "tone_table": as_list,
        "scan": lambda value: read_settings(ScanOptions, value),
        "timer": time_in_steps(0, 250 * SECOND, 10 * SECOND),
        "selected": read_channel_number,
        **dict.fromkeys(("public_address", "scanning", "t99", "horn"), flag),
    }
    given = read_table(table, readers)
    from_csv = {channel.number: channel for channel in given.get("chirp", ())}
    typed = read_each(
        "channel", given.get("channel", ()), lambda item: _read_channel(item, from_csv), "number"
    )
    channels = dict(sorted((from_csv | {channel.number: channel for channel in typed}).items()))
    if not channels:
        raise InvalidValue('has no channels; give chirp = "FILE.csv" or a [[radio.channel]]')
    programming = Programming(
        name=given.get("name", "mdx"),
        band=given.get("band") or checks.best_band(channels.values()),
        channels=channels,
        scan=given.get("scan", ScanOptions()),
        tone_tables=read_each("tone_table", given.get("tone_table", ()), read_tone_table),
        timer=given.get("timer", 0),
        public_address=given.get("public_address", False),
        selected=given.get("selected", min(channels)),
        scanning=given.get("scanning", False),
        t99=given.get("t99", True),
        horn=given.get("horn", False),
    )
    _check_channels(programming, settings)
    _check_scan(programming)
    return programming


def _check_channels(programming: Programming, settings: MdxSettings) -> None:
    if (count := len(programming.channels)) > settings.most_channels:
        raise InvalidValue(f"{count} channels are too many; the most is {settings.most_channels}")
    if (count := len(programming.tone_tables)) > MOST_TABLES:
        raise InvalidValue(f"{count} tone tables are too many; the most is {MOST_TABLES}")
    for number, channel in programming.channels.items():
        with at_place(f"channel {number}"):
            for hz in channel.frequencies_hz:
                checks.checked_frequency(hz, programming.band)
            if channel.tone_table is not None:
                if channel.tone_table > count:
                    raise InvalidValue(f"there is no tone table {channel.tone_table}; the radio has {count}")
                for call in channel.calls:
                    programming.tone_tables[channel.tone_table - 1].check(call)


def _check_scan(programming: Programming) -> None:
    scan = programming.scan
    for key, number in (("selected", programming.selected), ("p1", scan.p1), ("p2", scan.p2)):
        if number is not None:
            with at_place(key):
                known_channel(number, programming.channels)
    if scan.p1 is not None and scan.p1 == scan.p2:
        raise InvalidValue(f"channel {scan.p1} cannot be both p1 and p2")
    if scan.p1_method == "fixed" and scan.p1 is None:
        raise InvalidValue('p1_method "fixed" needs p1')
    if scan.p1_method == "selected" and scan.p1 is not None:
        raise InvalidValue('with p1_method "selected", p1 follows the selected channel; leave it out')
    if (count := len(programming.scan_list)) > MOST_SCANNED:
        raise InvalidValue(
            f"{count} channels are too many to scan; the most is {MOST_SCANNED}, "
            f"so give {count - MOST_SCANNED} of them a Skip of S, or scan = false"
        )
