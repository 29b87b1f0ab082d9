"""The GETC: its logic board, with the exciter's synthesizer and the far end of each link."""

import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache, cached_property, lru_cache, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, cast

from getc._native import ffi, lib
from getc.board.analog_links import AudioLinks
from getc.board.events import EVENT_KINDS, decode_event
from getc.board.jumpers import JumperChanges, jumper_input, jumper_settings
from getc.board.parts import LINK_BAUD, Bits, Bus, ModemLink, SerialLink, Synthesizer, parse_bits
from getc.board.profile import CRYSTAL_HZ, CYCLES_PER_SECOND, LATCH_NAMES, Profile, ProfileSource
from getc.board.stub import STUB_IMAGE, STUB_SOURCE
from getc.board.switches import DEFAULT_CHANNEL, DEFAULT_FREQUENCY, POSITIONS, Switches
from getc.board.wiring import LEDS, USUAL_SIGNALS, board_signals, c_wiring
from getc.common.checks import one_of, whole_number
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, checked_path
from getc.common.images import Image, ImageSource, load_image
from getc.common.units import Quantity
from getc.mcs51.clock import Clock, Time
from getc.mcs51.events import Event
from getc.mcs51.machine import ADDRESS_SPACE, Machine, is_8032
from getc.mcs51.rig import Rig
from getc.mcs51.symbols import Symbols
from getc.mcs51.terminal import Terminal

if TYPE_CHECKING:
    from getc.board.diagnosis import Finding
    from getc.board.relied_on import Assumption

SwitchSetting = Switches | str | Sequence[int | str] | Mapping[str, int | str]

_LOW_SPEED_BIT_CYCLES = CYCLES_PER_SECOND // 150
_ALL_SWITCHES = 0xFFFFFF


class Board(Machine):
    """A GETC just switched on, with the stub ROM in PROM U2 unless `image` gives another.

    `frequency` and `channel` set the DIP switches, with S2-8 open and S3-8 closed; `switches` sets raw
    positions instead. `jumpers` and `profile` give what differs from the manual's Table 1 and our profile.
    """

    _KIND = "board"
    _OPTIONS = frozenset({"cpu", "jumpers", "profile"})
    _USUAL_SIGNALS = USUAL_SIGNALS

    def __init__(
        self,
        image: ImageSource | None = None,
        *,
        frequency: Quantity | None = None,
        channel: int | str | None = None,
        switches: SwitchSetting | None = None,
        jumpers: JumperChanges | None = None,
        profile: ProfileSource | None = None,
        cpu: str = "8031",
        engine: str = "native",
        skip_idle: bool = True,
        format: str | None = None,
        half: str | None = None,
        symbols: Symbols | StrPath | None = None,
        ram_seed: int | None = None,
    ) -> None:
        self._profile = profile = Profile.load(profile)
        self._jumpers = jumper_settings(jumpers)
        setting = _switch_setting(frequency, channel, switches, profile)
        size = profile.addresses.prom_size
        prom = load_image(_stub_image() if image is None else image, size=size, format=format, half=half)
        code = _mirrored(prom.data)
        code_pointer = ffi.from_buffer("uint8_t[]", code)

        c = ffi.new("getc_t *")
        c.rig.state.inputs[lib.GETC_INPUT_SWITCHES] = _as_word(setting)
        c.rig.state.inputs[lib.GETC_INPUT_JUMPERS] = jumper_input(self._jumpers)
        lib.getc_init(c, code_pointer, c_wiring(profile), is_8032(cpu))
        signals = board_signals(profile)
        led_masks = {led.lower(): signals[led.lower()].mask for led in LEDS}
        decode = partial(
            decode_event, led_masks, c.wiring.synth.reference_hz, profile.switches.frequency_code
        )
        rig = Rig(c, Clock(CRYSTAL_HZ), EVENT_KINDS, decode, keep=(code_pointer,))
        self._attach(rig, prom, code, signals, engine, skip_idle, symbols, ram_seed)
        self._bit_cycles = c.wiring.modem.bit_cycles
        self._saves_debug_info = prom.data != _stub_image().data  # the package has the stub's
        self._build += (profile, self._jumpers)
        self._parts["board"] = ffi.buffer(ffi.addressof(c.state))

        self.xram = Bus(rig, self._parts["xram"])
        self.serial = Terminal(rig, 0, LINK_BAUD)
        self.master = SerialLink(rig, lib.GETC_TERMINAL_MASTER, lib.GETC_CONTROL_MASTER_DEAD)
        self.backup = SerialLink(rig, lib.GETC_TERMINAL_BACKUP, lib.GETC_CONTROL_BACKUP_DEAD)
        self.bsl = SerialLink(rig, lib.GETC_TERMINAL_BSL, lib.GETC_CONTROL_BSL_DEAD)
        self.rf = ModemLink(rig, lib.GETC_MODEM_RF)
        self.line = ModemLink(rig, lib.GETC_MODEM_LINE)
        self.synth = Synthesizer(rig)
        self._audio = AudioLinks()

    @cached_property
    def symbols(self) -> Symbols:
        return _stub_symbols() if self._image.data == _stub_image().data else super().symbols

    @property
    def profile(self) -> Profile:
        return self._profile

    @property
    def jumpers(self) -> Mapping[str, str]:
        return MappingProxyType(self._jumpers)

    @property
    def leds(self) -> dict[str, bool]:
        """Whether each of L1 to L7 is lit."""
        return {led: bool(self.signals[led]) for led in LEDS}

    @property
    def latches(self) -> dict[str, int]:
        """The outputs of U20, U21 and U38."""
        levels = self._rig.c.state.levels[lib.GETC_GROUP_LATCHES]
        return dict(zip(LATCH_NAMES, levels.to_bytes(3, "little"), strict=True))

    @property
    def switches(self) -> Switches:
        """The DIP switches. Firmware sees a change only when it next reads them."""
        s1, s2, s3 = self._rig.c.state.inputs[lib.GETC_INPUT_SWITCHES].to_bytes(3, "little")
        return Switches(s1, s2, s3, order=self._profile.switches.frequency_code)

    @switches.setter
    def switches(self, setting: SwitchSetting) -> None:
        self._rig.set_input(
            lib.GETC_INPUT_SWITCHES, _ALL_SWITCHES, _as_word(Switches.parse(setting)), self.cycles
        )

    def set_switch(self, position: str, *, open: bool, at: Time | None = None) -> None:
        """Move one position, such as "S3-8"."""
        mask = 1 << POSITIONS.index(one_of("switch position", position, POSITIONS))
        self._rig.hold((lib.GETC_INPUT_SWITCHES, mask), bool(whole_number("open", open, 1)), at, None)

    def press_reset(self, *, at: Time | None = None, duration: Time = 0) -> None:
        """Press button S4. The CPU starts 5 ms after it is let go."""
        self._rig.hold((lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_BUTTON), True, at, duration)

    def external_reset(self, *, at: Time | None = None, duration: Time = 0) -> None:
        """Pull J7-3 low. The CPU starts 5 ms after it is let go."""
        self._rig.hold((lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_EXTERNAL), True, at, duration)

    def power_dip(self, *, at: Time | None = None, duration: Time = 0) -> None:
        """Let the supply sag enough to trip the reset comparator. RAM and the exciter ride it out."""
        self._rig.hold((lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_POWER_OFF), True, at, duration)

    def write_low_speed(self, bits: Bits, *, at: Time | None = None) -> None:
        """Send bits to the low-speed data input at 150 bit/s, and then leave it at 1."""
        start, levels = self._rig.when(at), parse_bits(bits)
        self._rig.require_room(len(levels) + 1)
        for number, level in enumerate(levels + b"\1"):
            self.drive("lsd_in", level, at=start + number * _LOW_SPEED_BIT_CYCLES)

    def record_audio(
        self, modulation: StrPath | None = None, *, cg_hi: StrPath | None = None
    ) -> AbstractContextManager[None]:
        """Stream MODULATION and CG HI to WAV files during a `with` block. An exception writes neither."""
        from getc.board.analog_output import recording_audio

        modulation, cg_hi = (None if path is None else checked_path(path) for path in (modulation, cg_hi))
        return recording_audio(self, modulation, cg_hi)

    def receive_audio(
        self, path: StrPath, *, at: Time | None = None, rate: int | None = None
    ) -> AbstractContextManager[None]:
        """Play a recording into VOL/SQ HI during a `with` block. `rate` is for raw 16-bit samples."""
        from getc.board.analog_input import receiving_audio

        return receiving_audio(self, checked_path(path), at, rate)

    def wait_for_synth_load(self, *, within_ms: float) -> Event:
        """Run until SYNTH LD EN next rises. The event has `r`, `n`, `a` and `hz`."""
        return self.wait_for_event("synth_load", within_ms=within_ms)

    def assumptions(self) -> "list[Assumption]":
        """Our guesses about the hardware that the ROM has relied on, in all its runs on this board."""
        from getc.board.relied_on import assumptions_relied_on

        return assumptions_relied_on(self)

    def diagnose(self) -> "list[Finding]":
        """Signs that the ROM was made for a board other than ours. It does not change the machine."""
        from getc.board.diagnosis import diagnose

        return diagnose(self)

    def _options(self) -> dict[str, Any]:
        return {"cpu": self.cpu, "jumpers": dict(self._jumpers), "profile": self._profile.as_dict()}

    def _twin_options(self) -> dict[str, Any]:
        return {"cpu": self.cpu, "jumpers": self._jumpers, "profile": self._profile}

    def _require_possible(self, state: dict[str, Any]) -> None:
        from getc.mcs51.saving import is_deadline, require

        board, now, bit_cycles = (
            state["board"],
            state["cpu"]["cycles"],
            self._rig.owner.wiring.modem.bit_cycles,
        )
        deadlines = [board[name] for name in ("reset_ends", "watchdog_due", "transmitter_due", "cts_due")]
        deadlines.append(board["synth"]["lock_due"])
        require(all(is_deadline(deadline, now) for deadline in deadlines), "a device is overdue")
        require(
            all(terminal["bit_time"] for terminal in state["rig"]["terminals"]), "a link has no baud rate"
        )
        for link in board["links"]:
            modem = link["modem"]
            counts = modem["tx_left"] < 8 and modem["rx_count"] < 8 and link["partial_bits"] < 8
            require(counts and now < modem["next_tick"] <= now + bit_cycles, "a modem's state is impossible")


def _switch_setting(
    frequency: Quantity | None, channel: int | str | None, switches: SwitchSetting | None, profile: Profile
) -> Switches:
    if switches is not None:
        if frequency is not None or channel is not None:
            raise InvalidValue("give either the switches, or a frequency and channel to set them from")
        return Switches.parse(switches)
    if isinstance(channel, str) and re.fullmatch(r"\s*[0-9]{1,3}\s*", channel):
        channel = int(channel)
    return Switches.for_channel(
        DEFAULT_FREQUENCY if frequency is None else frequency,
        DEFAULT_CHANNEL if channel is None else cast("int", channel),
        order=profile.switches.frequency_code,
    )


def _as_word(switches: Switches) -> int:
    return switches.s1 | switches.s2 << 8 | switches.s3 << 16


@cache
def _stub_image() -> Image:
    return load_image(STUB_IMAGE, size=0x8000)


@cache
def _stub_symbols() -> Symbols:
    return Symbols.beside(STUB_IMAGE, STUB_SOURCE)


@lru_cache(maxsize=8)
def _mirrored(prom: bytes) -> bytes:
    return prom * (ADDRESS_SPACE // len(prom))
