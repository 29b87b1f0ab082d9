"""DIP switches S1 to S3: LBI-31858, "Switch Settings".

The manual says which positions set the frequency, but not how. That a code counts 12.5 kHz steps up from
850 MHz, with S1-1 least significant, is our assumption.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.common.units import Quantity, format_mhz, parse_frequency_hz

DEFAULT_FREQUENCY = "851.0125"
DEFAULT_CHANNEL = 1

LOWEST_HZ = 850_000_000
HIGHEST_HZ = 870_000_000
STEP_HZ = 12_500
HIGHEST_FREQUENCY_CODE = (HIGHEST_HZ - LOWEST_HZ) // STEP_HZ

SITE_CHANNELS = range(1, 21)
DOWNLINK_CHANNEL = 26
CONSOLE_END_CHANNEL = 28  # our assumption: the manual gives that GETC no number
TEST_MODE_CHANNEL = 31

_ROLES = dict.fromkeys(SITE_CHANNELS, "site channel") | {
    DOWNLINK_CHANNEL: "downlink",
    CONSOLE_END_CHANNEL: "console end",
    TEST_MODE_CHANNEL: "test mode",
}

NAMES = ("S1", "S2", "S3")
POSITIONS = tuple(f"{switch}-{number}" for switch in NAMES for number in range(1, 9))

# Least significant first. The positions that are left have no effect.
FREQUENCY_POSITIONS = ("S1-1", "S1-2", "S1-3", "S1-4", "S1-5", "S1-6", "S1-7", "S2-1", "S2-2", "S2-3", "S2-4")
CHANNEL_POSITIONS = ("S3-1", "S3-2", "S3-3", "S3-4", "S3-5")
INVERT_POSITION = "S2-8"
FAILSOFT_POSITION = "S3-8"

_MARKS = (0, 1, *"01CO")
_EXAMPLE = "'10001010 00000001 10000000'"


@dataclass(frozen=True)
class Switches:
    """Each switch as the CPU reads it: position 1 in bit 0, open (off) as 1 and closed (on) as 0."""

    s1: int
    s2: int
    s3: int
    order: tuple[str, ...] = field(default=FREQUENCY_POSITIONS, compare=False, repr=False, kw_only=True)
    """The positions of the frequency code, least significant first: a profile's `switches.frequency_code`."""

    def __post_init__(self) -> None:
        for name in NAMES:
            object.__setattr__(self, name.lower(), whole_number(name, getattr(self, name.lower()), 255))
        order = tuple(self.order) if isinstance(self.order, Sequence) else ()
        if order != FREQUENCY_POSITIONS and sorted(map(str, order)) != sorted(FREQUENCY_POSITIONS):
            raise InvalidValue("order must list S1-1 to S1-7 and S2-1 to S2-4, once each")
        object.__setattr__(self, "order", order)

    @classmethod
    def for_channel(
        cls,
        frequency: Quantity = DEFAULT_FREQUENCY,
        channel: int = DEFAULT_CHANNEL,
        *,
        invert: bool = True,
        failsoft: bool = False,
        order: tuple[str, ...] = FREQUENCY_POSITIONS,
    ) -> Self:
        """The setting for a transmit frequency and channel number, with unused positions closed."""
        return (
            cls(0, 0, 0, order=order)
            ._with_number(order, _frequency_code(parse_frequency_hz(frequency)))
            ._with_number(CHANNEL_POSITIONS, whole_number("channel", channel, 31))
            .with_position(INVERT_POSITION, open=invert)
            .with_position(FAILSOFT_POSITION, open=failsoft)
        )

    @classmethod
    def parse(cls, value: "Switches | str | Sequence[int | str] | Mapping[str, int | str]") -> Self:
        """Read three bytes, a mapping with keys S1 to S3, or text.

        Text has three groups, each optionally after `S1=`. A group is a byte such as 0x51, or eight positions
        from 1 to 8, written with 0 and 1 or with C and O for closed and open. A group may also be
        a list of its positions, and a mapping such as {"S3-8": 1} changes positions of the default setting.
        """
        if isinstance(value, Switches):
            return cls(value.s1, value.s2, value.s3, order=value.order)
        if (
            isinstance(value, Sequence)
            and len(value) == len(POSITIONS)
            and all(mark in _MARKS for mark in value)
        ):
            value = [value[start : start + 8] for start in (0, 8, 16)]  # type: ignore[misc]
        if (
            isinstance(value, Mapping)
            and value
            and all(isinstance(name, str) and name.upper() in POSITIONS for name in value)
        ):
            switches = cls.for_channel()
            for position, is_open in value.items():
                switches = switches.with_position(position, open=bool(whole_number(position, is_open, 1)))
            return switches
        if isinstance(value, str):
            named = _split_groups(value)
        elif isinstance(value, Mapping):
            named = list(value.items())
        elif isinstance(value, Sequence) and len(value) == len(NAMES):
            named = list(zip(NAMES, value, strict=True))
        else:
            raise InvalidValue(f"switches need three values, one each for S1, S2 and S3, not {quoted(value)}")
        settings = {str(name).upper(): setting for name, setting in named}
        if len(named) != len(NAMES) or settings.keys() != set(NAMES):
            given = ", ".join(quoted(name) for name, _ in named) or "nothing"
            raise InvalidValue(f"switches need S1, S2 and S3 once each, not {given}")
        return cls(*(_read_group(name, settings[name]) for name in NAMES))

    def __str__(self) -> str:
        bytes_read = (self.s1, self.s2, self.s3)
        return " ".join(
            f"{name}=" + f"{byte:08b}"[::-1] for name, byte in zip(NAMES, bytes_read, strict=True)
        )

    def is_open(self, position: str) -> bool:
        """Whether a position such as "S2-8" is open (off)."""
        switch, mask = _locate(position)
        return bool(getattr(self, switch) & mask)

    def with_position(self, position: str, *, open: bool) -> Self:
        switch, mask = _locate(position)
        byte = getattr(self, switch)
        return replace(self, **{switch: byte | mask if open else byte & ~mask})

    @property
    def frequency_code(self) -> int:
        return self._number(self.order)

    @property
    def hz(self) -> int | None:
        """The transmit frequency, or None if the code lies beyond 870 MHz."""
        return hz_of_code(self.frequency_code)

    @property
    def channel(self) -> int:
        return self._number(CHANNEL_POSITIONS)

    @property
    def invert(self) -> bool:
        return self.is_open(INVERT_POSITION)

    @property
    def failsoft(self) -> bool:
        return self.is_open(FAILSOFT_POSITION)

    @property
    def role(self) -> str:
        """By channel number: "site channel", "downlink", "console end", "test mode" or "reserved"."""
        return _ROLES.get(self.channel, "reserved")

    def _number(self, positions: Sequence[str]) -> int:
        return sum(self.is_open(position) << bit for bit, position in enumerate(positions))

    def _with_number(self, positions: Sequence[str], number: int) -> Self:
        switches = self
        for bit, position in enumerate(positions):
            switches = switches.with_position(position, open=bool(number >> bit & 1))
        return switches


def hz_of_code(code: int) -> int | None:
    return LOWEST_HZ + code * STEP_HZ if code <= HIGHEST_FREQUENCY_CODE else None


def _frequency_code(hz: int) -> int:
    given = f"frequency {format_mhz(hz)} MHz"
    if not LOWEST_HZ <= hz <= HIGHEST_HZ:
        nearest = format_mhz(LOWEST_HZ if hz < LOWEST_HZ else HIGHEST_HZ)
        raise InvalidValue(f"{given} is outside 850 to 870 MHz; the nearest is {nearest} MHz")
    code, excess = divmod(hz - LOWEST_HZ, STEP_HZ)
    if excess:
        below, above = format_mhz(hz - excess), format_mhz(hz - excess + STEP_HZ)
        raise InvalidValue(f"{given} is off the 12.5 kHz grid; the nearest are {below} and {above} MHz")
    return code


def _locate(position: str) -> tuple[str, int]:
    """The field that holds a position, and its bit there."""
    name = str(position).strip().upper()
    if name not in POSITIONS:
        raise unknown_name("switch position", position, POSITIONS)
    switch, number = name.split("-")
    return switch.lower(), 1 << int(number) - 1


def _split_groups(text: str) -> Sequence[tuple[str, int | str]]:
    groups = " ".join(re.split(r"[\s,/]+", text)).strip()
    named = re.findall(r"(?:(S\d) ?[=:] ?|(S\d) )?(\S+)", groups, re.IGNORECASE)
    if len(named) != len(NAMES):
        raise InvalidValue(
            f"switches need three groups of eight positions, like {_EXAMPLE}, not {quoted(text)}"
        )
    return [(name or bare or usual, group) for usual, (name, bare, group) in zip(NAMES, named, strict=True)]


def _read_group(name: str, setting: int | str) -> int:
    if isinstance(setting, list | tuple) and len(setting) == 8:
        return sum(whole_number(f"a position of {name}", mark, 1) << bit for bit, mark in enumerate(setting))
    if not isinstance(setting, str):
        return setting
    group = setting.strip().upper()
    if re.fullmatch(r"0X[0-9A-F]{1,2}", group):
        return int(group, 16)
    if re.fullmatch(r"[01]{8}|[CO]{8}", group):
        return sum((mark in "1O") << bit for bit, mark in enumerate(group))
    if re.fullmatch(r"[01CO]{8}", group):
        # The look-alikes mean opposite things, so a guess could set the wrong frequency.
        cause = "mixes digits and letters; the digit 0 is closed but the letter O is open"
    else:
        cause = "is neither eight positions (0 and 1, or C and O) nor a byte such as 0x51"
    raise InvalidValue(f"{name} {quoted(setting)} {cause}")
