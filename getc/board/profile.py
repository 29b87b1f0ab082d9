"""The board profile: the wiring and timings that a user can correct. profile.toml holds ours."""

import os
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import msgspec
from msgspec import Meta

from getc.board.switches import FREQUENCY_POSITIONS
from getc.common.errors import Error, FileError, InvalidValue
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import printable, quoted, unknown_name
from getc.common.toml import parse_toml
from getc.common.units import parse_duration_cycles, parse_frequency_hz

DEFAULT_PROFILE = Path(__file__).with_name("profile.toml")
PROFILE_VERSION = 1

CRYSTAL_HZ = 11_059_200
CYCLES_PER_SECOND = CRYSTAL_HZ // 12

LATCH_NAMES = ("U20", "U21", "U38")
BUFFER_NAMES = ("U9", "U8", "U7")  # at the same three addresses

_LARGEST_FILE = 1024 * 1024
# A shorter reset could come and go within one instruction.
_DURATION_LIMITS = range(5, 3600 * CYCLES_PER_SECOND + 1)

Bit = Annotated[int, Meta(ge=0, le=7)]
Register = Annotated[int, Meta(ge=0, le=2)]
AddressMask = Annotated[int, Meta(ge=0, le=0xFFFF)]
Percent = Annotated[float, Meta(ge=0, le=100)]
Order = Annotated[int, Meta(ge=1, le=10)]


def pin_mask(pin: str) -> int:
    """The bit of "P1.0" in a word of pins."""
    if not (match := re.fullmatch(r"P([0-3])\.([0-7])", pin.upper())):
        raise InvalidValue(f"{quoted(pin)} is not a pin from P0.0 to P3.7")
    return 1 << 8 * int(match[1]) + int(match[2])


def latch_mask(bit: str) -> int:
    """The bit of "U38.5" in the word of latches."""
    if not (match := re.fullmatch(r"(U20|U21|U38)\.([0-7])", bit.upper())):
        raise InvalidValue(f"{quoted(bit)} is not a bit from 0 to 7 of U20, U21 or U38, such as 'U38.5'")
    return 1 << 8 * LATCH_NAMES.index(match[1]) + int(match[2])


def cycles_of(duration: str) -> int:
    cycles = parse_duration_cycles(duration, CYCLES_PER_SECOND)
    if cycles not in _DURATION_LIMITS:
        raise InvalidValue(f"{quoted(duration)} is not from 5 cycles to 1 hour")
    return cycles


def hz_of(frequency: str) -> int:
    hz = parse_frequency_hz(frequency)
    if not 0 < hz <= 10**10:
        raise InvalidValue(f"{quoted(frequency)} is not from 1 Hz to 10 GHz")
    return hz


def _require_audible(*frequencies: str) -> None:
    for frequency in frequencies:
        if not 20 <= parse_frequency_hz(frequency) <= 20_000:
            raise InvalidValue(f"{quoted(frequency)} is not from 20Hz to 20kHz")


def _refuse_sharing(places: Mapping[str, str]) -> None:
    owners: dict[str, str] = {}
    for name, place in places.items():
        if owners.setdefault(place, name) != name:
            raise InvalidValue(f"{owners[place]} and {name} are both {place}; move one of them")


class _Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    def _check(self, read: Any, *names: str) -> None:
        for name in names or self.__struct_fields__:
            try:
                read(getattr(self, name))
            except InvalidValue as error:
                raise InvalidValue(f"{name}: {error}") from None


class Manual(_Section, frozen=True):
    reset_release: str
    watchdog: str
    bit_rate: Annotated[int, Meta(ge=50, le=100_000)]
    transmitter_rise: str

    def __post_init__(self) -> None:
        self._check(cycles_of, "reset_release", "watchdog", "transmitter_rise")


class Pins(_Section, frozen=True):
    synth_lock: str
    lsd_in: str
    sync_in: str
    rf_interrupt: str
    line_interrupt: str

    def __post_init__(self) -> None:
        self._check(pin_mask)
        # The two interrupts may well be wired together.
        pins = {name: pin.upper() for name, pin in msgspec.structs.asdict(self).items()}
        for interrupt in ("rf_interrupt", "line_interrupt"):
            _refuse_sharing({name: pin for name, pin in pins.items() if name != interrupt})


class LatchBits(_Section, frozen=True):
    sync_out: str
    lsd_enable: str
    hsd_select: str
    lsd_fast: str
    l1: str
    l2: str
    l3: str
    l4: str
    l5: str
    l6: str
    l7: str

    def __post_init__(self) -> None:
        self._check(latch_mask)


class SwitchWiring(_Section, frozen=True):
    s1: Literal["U7", "U8", "U9"]
    s2: Literal["U7", "U8", "U9"]
    s3: Literal["U7", "U8", "U9"]
    frequency_code: tuple[str, ...]

    def __post_init__(self) -> None:
        if len({self.s1, self.s2, self.s3}) != 3:
            raise InvalidValue("s1, s2 and s3 need a buffer each")
        if sorted(self.frequency_code) != sorted(FREQUENCY_POSITIONS):
            raise InvalidValue("frequency_code must list S1-1 to S1-7 and S2-1 to S2-4, once each")


class Addresses(_Section, frozen=True):
    prom_size: Literal[0x800, 0x1000, 0x2000, 0x4000, 0x8000, 0x10000]
    ram_ignores: AddressMask
    modem_ignores: AddressMask
    latch_ignores: AddressMask

    def __post_init__(self) -> None:
        for name, needed in (("ram_ignores", 0x07FF), ("modem_ignores", 0xA183), ("latch_ignores", 0xB800)):
            if getattr(self, name) & needed:
                raise InvalidValue(f"{name} has bits of 0x{needed:04X}, which the parts' own addresses need")


class StatusBits(_Section, frozen=True):
    tx_ready: Bit
    rx_ready: Bit
    sync_found: Bit
    overrun: Bit
    underrun: Bit
    tx_busy: Bit

    def __post_init__(self) -> None:
        _refuse_sharing({name: f"bit {bit}" for name, bit in msgspec.structs.asdict(self).items()})


class ControlBits(_Section, frozen=True):
    tx_interrupt: Bit
    rx_interrupt: Bit
    rx_enable: Bit
    hunt: Bit


class Modem(_Section, frozen=True):
    data_register: Register
    status_register: Register
    control_register: Register
    watchdog_register: Register
    watchdog_pulse: str
    watchdog_resets: bool
    lsb_first: bool
    sync_word: Annotated[int, Meta(ge=0)]
    sync_bits: Annotated[int, Meta(ge=1, le=32)]
    status_bits: StatusBits
    control_bits: ControlBits

    def __post_init__(self) -> None:
        self._check(cycles_of, "watchdog_pulse")
        if self.sync_word >> self.sync_bits:
            raise InvalidValue(f"sync_word has more than the {self.sync_bits} bits of sync_bits")
        if self.data_register in (self.status_register, self.control_register):
            raise InvalidValue("data_register must differ from status_register and control_register")


class ModemBoard(_Section, frozen=True):
    external_clock_bit: Bit
    cts_delay: str

    def __post_init__(self) -> None:
        self._check(cycles_of, "cts_delay")


class Exciter(_Section, frozen=True):
    reference: str
    lock_time: str
    lowest_lock: str
    highest_lock: str
    inverts_data: bool

    def __post_init__(self) -> None:
        self._check(cycles_of, "lock_time")
        self._check(hz_of, "reference", "lowest_lock", "highest_lock")
        if hz_of(self.lowest_lock) > hz_of(self.highest_lock):
            raise InvalidValue("lowest_lock is above highest_lock")


class Analog(_Section, frozen=True):
    notch_centres: tuple[str, str]
    notch_q: Annotated[float, Meta(ge=1, le=100)]
    notch_depth_db: Annotated[float, Meta(ge=0, le=120)]
    low_speed_corner: str
    low_speed_order: Order
    voice_reject_corner: str
    voice_reject_order: Order
    voice_pass_corner: str
    voice_pass_order: Order
    elliptic_ripple_db: Annotated[float, Meta(ge=0.01, le=3)]
    elliptic_stop_db: Annotated[float, Meta(ge=20, le=120)]
    high_speed_corner: str
    high_speed_order: Order
    detector_corner: str
    detector_order: Order
    limiter_fast: str
    limiter_slow: str
    detector_fast: str
    detector_slow: str
    walsh1_share: Annotated[float, Meta(ge=0, le=1)]
    high_speed_deviation: str
    low_speed_deviation: str
    voice_deviation: str

    def __post_init__(self) -> None:
        names = self.__struct_fields__
        self._check(lambda centres: _require_audible(*centres), "notch_centres")
        self._check(_require_audible, *(name for name in names if name.endswith(("_corner", "_deviation"))))
        self._check(cycles_of, *(name for name in names if name.endswith(("_fast", "_slow"))))


class Tolerances(_Section, frozen=True):
    data_setup: Percent
    clock_high: Percent
    data_hold: Percent
    load_enable: Percent
    reset_release: Percent
    bit_clock: Percent
    frame_period: Percent
    sync_period: Percent
    sync_pulse: Percent


class Profile(_Section, frozen=True):
    """Its sections and keys are those of the TOML file."""

    version: int
    manual: Manual
    pins: Pins
    latch_bits: LatchBits
    switches: SwitchWiring
    addresses: Addresses
    modem: Modem
    modem_board: ModemBoard
    exciter: Exciter
    analog: Analog
    tolerances: Tolerances

    @classmethod
    def load(cls, source: "ProfileSource | None" = None) -> "Profile":
        """Our profile, with the changes in a TOML file or in a mapping of the same shape."""
        if source is None:
            return _default()
        if isinstance(source, Profile):
            return source
        if isinstance(source, Mapping):
            return _default().changed(source)
        if not isinstance(source, str | os.PathLike):
            raise InvalidValue(f"a profile is a path or a mapping, not {quoted(source)}")
        text = read_text(source, limit=_LARGEST_FILE)
        try:
            changes = parse_toml(text)
            if "version" not in changes:
                raise InvalidValue(f"a profile must say 'version = {PROFILE_VERSION}' at its top")
            return _default().changed(changes)
        except (ValueError, RecursionError, Error) as error:
            raise FileError(f"{display_name(source)}: {printable(str(error))}") from None

    def changed(self, changes: Mapping[str, Any]) -> Self:
        if not isinstance(changes, Mapping):
            raise InvalidValue(f"changes to a profile are a mapping, not {quoted(changes)}")
        version = changes.get("version", PROFILE_VERSION)
        if isinstance(version, int) and version != PROFILE_VERSION:
            raise InvalidValue(f"profile version {quoted(version)} is not one that this release reads (1)")
        try:
            return msgspec.convert(_merged(self.as_dict(), changes, ""), type(self))
        except (msgspec.ValidationError, ValueError) as error:
            cause, _, place = str(error).partition(" - at `$.")
            raise InvalidValue(f"profile {place}".rstrip("` ") + f": {printable(cause[:200])}") from None

    def as_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = msgspec.to_builtins(self)
        return data


ProfileSource = Profile | StrPath | Mapping[str, Any]


@cache
def _default() -> Profile:
    return msgspec.convert(tomllib.loads(DEFAULT_PROFILE.read_text(encoding="utf-8")), Profile)


def flattened(sections: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """With keys such as "modem.status_bits.tx_ready"."""
    keys: dict[str, Any] = {}
    for key, value in sections.items():
        keys |= flattened(value, f"{place}{key}.") if isinstance(value, Mapping) else {place + key: value}
    return keys


def _merged(base: dict[str, Any], changes: Mapping[str, Any], place: str) -> dict[str, Any]:
    for key, value in changes.items():
        if key not in base:
            raise unknown_name(
                f"key in profile section [{place[:-1]}]:" if place else "profile key", key, base
            )
        is_section = isinstance(base[key], dict) and isinstance(value, Mapping)
        base[key] = _merged(base[key], value, f"{place}{key}.") if is_section else value
    return base
