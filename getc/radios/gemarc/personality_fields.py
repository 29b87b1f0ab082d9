"""The personality PROM's map (Tables 1 and 2). Addresses here count from 0, the manual's locations from 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.radios.gemarc import tones
from getc.radios.gemarc.tones import TONE_BITS, ToneCodec
from getc.radios.sheets.codecs import Choice, Flag, Number, OrWord, Value, read_number, spelling
from getc.radios.sheets.fields import AUTO, Field

GROUP_TONES = 5
AREAS = 5
MOST_PER_AREA = 15
FEWEST_CHANNELS = 5
MOST_CHANNELS = 29
CHECKSUM_ADDRESS = 29
MODEL_ADDRESS = 30
MODEL_BITS = 0xC0
NONE = "none"
CORONA_WITH_AREAS = "CORONA with areas"
COLLECT_LENGTHS = {"HA": 5, "HB": 10, "HC": 15, "HD": 20}
ALERTS = {
    "M0": "two notes to originate and to receive",
    "M1": "two notes to originate, silent to receive",
    "M2": "seven notes to originate, two to receive",
    "M3": "seven notes to originate and to receive",
}

_TIMER_STEP_SECONDS = Decimal("2.3")
_LONGEST_TIMER_SECONDS = 240


def models(prom_group: object, preferred: object = None) -> Choice:
    """Bits A and B of location 31, which several models share."""
    corona = 0b10 if prom_group == "G3" else 0b11
    codes = {"CLASSIC": 0b10, "CENTURA": 0b11, "CENTURA TC": 0b11, "CORONA": corona, CORONA_WITH_AREAS: 0b01}
    return Choice(dict(sorted(codes.items(), key=lambda model: spelling(model[0]) != spelling(preferred))))


class _Timer:
    hint = "2.3 to 240 s in steps of 2.3"

    def decode(self, code: int) -> Value | None:
        return (0x100 - code) * _TIMER_STEP_SECONDS

    def encode(self, value: object) -> int:
        seconds = read_number(value, "s")
        if not _TIMER_STEP_SECONDS <= seconds <= _LONGEST_TIMER_SECONDS:
            nearest = _TIMER_STEP_SECONDS if seconds < _TIMER_STEP_SECONDS else _LONGEST_TIMER_SECONDS
            raise InvalidValue(
                f'{quoted(value)} is outside 2.3 to 240 s; the nearest is {nearest}, or "none"'
            )
        return 0x100 - round(seconds / _TIMER_STEP_SECONDS)


@dataclass(frozen=True)
class _ChannelCount(Number):
    @property
    def hint(self) -> str:
        return '5 to 29, or option "HA", "HB", "HC" or "HD"'

    def encode(self, value: object) -> int:
        return super().encode(COLLECT_LENGTHS.get(spelling(value).upper(), value))


class _Checksum:
    hint = ""

    def decode(self, code: int) -> None:
        return None

    def encode(self, value: object) -> int:
        raise InvalidValue(f'expected "auto" or a byte such as "raw: 3E", not {quoted(value)}')


def checksum(image: bytes) -> int:
    return (sum(image) - image[CHECKSUM_ADDRESS]) & 0xFF


def _count_group_tones(image: bytes) -> int:
    used = [n for n in range(GROUP_TONES) if int.from_bytes(image[2 * n : 2 * n + 2]) & TONE_BITS]
    return max(used, default=0) + 1


def _repeat_group_tone_1(image: bytes) -> int:
    word = int.from_bytes(image[:2]) & TONE_BITS
    return word and word & 0xC0FF | tones.SYSTEM_Q << 9


def _flag(key: str, address: int, bit: int, about: str, default: bool = False) -> Field:
    return Field(key, [address], Flag(), default, about, bit)


def _tone_fields(is_duplex: bool) -> Iterator[Field]:
    def tone(name: str, address: int, codec: ToneCodec, about: str, default: Value = NONE) -> Field:
        derive = _repeat_group_tone_1 if name == "special_call" else None
        words = OrWord(codec, {NONE: 0})
        return Field(
            f"tones.{name}_hz", [address, address + 1], words, default, about, TONE_BITS, derive=derive
        )

    group, system = ToneCodec(is_duplex, tones.GROUP_Q), ToneCodec(is_duplex, tones.SYSTEM_Q)
    for n in range(GROUP_TONES):
        in_station = f"encode tone {n}" if n else "all call"
        yield tone(f"group_{n + 1}", 2 * n, group, f"control station: {in_station}")
        yield _flag(f"tones.group_{n + 1}_call_light", 2 * n, 1, "")
    yield tone("individual", 10, group, "this radio's own tone")
    yield _flag("tones.individual_call_light", 10, 1, "")
    yield tone("collect", 12, system, "the system's collect tone")
    acquisition = ToneCodec(is_duplex, tones.ACQUISITION_Q, (tones.ACQUISITION_HZ,))
    yield tone("acquisition", 14, acquisition, "from the repeater", tones.ACQUISITION_HZ)
    busy = ToneCodec(is_duplex, tones.SYSTEM_Q, (tones.BUSY_HZ, tones.ALTERNATE_BUSY_HZ))
    yield tone("busy", 16, busy, "standard or alternate", tones.BUSY_HZ)
    yield tone("special_call", 18, system, "base or telephone; without the option, group tone 1", AUTO)
    count = Number(1, GROUP_TONES)
    yield Field(
        "tones.group_tones", [31], count, AUTO, "how many are in use", 0x1C, derive=_count_group_tones
    )


def personality_fields(prom_group: object, model: object) -> Iterator[Field]:
    is_duplex = prom_group == "G5"
    yield Field(
        "radio.model", [MODEL_ADDRESS], models(prom_group, model), "CLASSIC", "bits A and B", MODEL_BITS
    )
    yield from _tone_fields(is_duplex)

    timer = OrWord(_Timer(), {NONE: 0})
    usual_timer = NONE if is_duplex else Decimal("149.5")
    yield Field("options.timer_seconds", [23], timer, usual_timer, "carrier control timer", rounds=True)
    alerts = Choice({"M0": 0b10, "M1": 0b11, "M2": 0b01, "M3": 0b00}, {"MO": "M0"})
    yield Field("options.alert", [31], alerts, "M0", "alert tones", 0x03)
    decodes = Flag(option_codes={"JD": True, "JO": False, "J0": False})
    yield Field("options.individual_decode", [30], decodes, False, "bit C, option JD or JO", 0x20)
    alarms = Choice({"individual calls": 1, "all calls": 0}, {"KA": "individual calls", "KB": "all calls"})
    yield Field("options.external_alarm", [31], alarms, "all calls", "bit D, option KA or KB", 0x80)
    yield _flag("options.call_monitor", 12, 1, "bit H")
    yield _flag("options.area_scan", 14, 1, "bit E, area select receiver scan")
    yield _flag("options.switchable_busy_tone", 16, 1, "bit K, switchable alternate busy tone")
    yield _flag("options.control_station", 31, 0x40, "bit L")
    yield _flag("options.voter", 31, 0x20, "bit M, voter compatibility")

    channels = _ChannelCount(FEWEST_CHANNELS, MOST_CHANNELS)
    yield Field("areas.channels", [30], channels, 5, "in all, with repeats; with an expander, per area", 0x1F)
    yield Field("areas.count", [20], Number(0, AREAS), 0, "number of areas", 0xF0)
    for area in range(1, AREAS + 1):
        bits = 0x0F if area % 2 else 0xF0
        yield Field(
            f"areas.area_{area}", [20 + area // 2], Number(0, MOST_PER_AREA), 0, "channels in it", bits
        )
    about = '"auto" is the sum of the other bytes'
    yield Field(
        "prom.checksum", [CHECKSUM_ADDRESS], _Checksum(), AUTO, about, derive=checksum, is_checksum=True
    )
