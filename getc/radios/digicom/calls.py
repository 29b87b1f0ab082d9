"""The tones that a DIGICOM 420 sends, and those that ring it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from getc.audio.tones.encoding import encode
from getc.audio.tones.segments import Segment, tone
from getc.audio.tones.settings import check_number
from getc.audio.tones.tables import FIVE_TONE_HZ, FIVE_TONE_MS, GROUP_SYMBOL
from getc.audio.tones.values import parse_five_tone, with_repeat_tones
from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.radios.digicom.options import LINES
from getc.radios.digicom.radio import DigicomLine, DigicomRadio

# The manual's G, P, Q and R are the tones A, B, D and E.
HANG_UP, PTT_PRESSED, PTT_RELEASED = "AE", "B", "BD"
DISTRESS_STATUS = "E" + with_repeat_tones("0100")
NUMBER_LENGTH = 5


@dataclass(frozen=True)
class CallPart:
    """A stretch of a transmission. Without tones it is bare carrier."""

    role: str
    sent: str
    """The tones' names, with E for the repeat tone."""
    segments: tuple[Segment, ...]

    @property
    def ms(self) -> int:
        return round(1000 * sum(segment.seconds for segment in self.segments))

    @property
    def tones_hz(self) -> list[float]:
        return [hz for segment in self.segments for hz in segment.hz]


class RingVerdict(NamedTuple):
    call: str | None
    """Either "individual" or "group", or None if the radio stays silent."""
    reason: str

    @property
    def rings(self) -> bool:
        return self.call is not None


def amount(radio: DigicomRadio, key: str) -> int:
    """A blank timer counts as 0."""
    return value if isinstance(value := radio.options[key], int) else 0


def scheme_of(radio: DigicomRadio) -> str:
    if radio.standard is None:
        raise InvalidValue("calling.standard is none of CCIR, ZVEI1 and ZVEI2")
    return radio.standard.lower()


def tone_option(radio: DigicomRadio, key: str, if_blank: str) -> str:
    return str(radio.options[key] or if_blank).replace("G", GROUP_SYMBOL)


def rally_symbol(radio: DigicomRadio) -> str | None:
    uses_tone = radio.options["diva.enabled"] and radio.options["diva.stop_on"] == "rally tone"
    return tone_option(radio, "diva.rally_tone", "9") if uses_tone else None


def carrier(ms: int, role: str = "carrier") -> CallPart:
    return CallPart(role, "", (Segment(ms / 1000),))


def sequence(radio: DigicomRadio, role: str, sent: str, tone_ms: float | None = None) -> CallPart:
    scheme = scheme_of(radio)
    length = FIVE_TONE_MS[scheme] if tone_ms is None else tone_ms
    return CallPart(role, sent, tuple(tone(FIVE_TONE_HZ[scheme][symbol], length) for symbol in sent))


def transmission(radio: DigicomRadio, parts: Iterable[CallPart]) -> list[CallPart]:
    """With the programmed carrier before the first sequence and between the others."""
    spaced = [carrier(amount(radio, "timers.carrier_before_ms"))]
    for part in parts:
        if spaced[-1].tones_hz and part.tones_hz:
            spaced.append(carrier(amount(radio, "timers.carrier_between_ms")))
        spaced.append(part)
    return [part for part in spaced if part.ms]


def known_line(radio: DigicomRadio, number: int) -> DigicomLine:
    if (number := whole_number("the line", number, LINES - 1)) not in radio.lines:
        nearest = min(radio.lines, key=lambda other: abs(other - number), default="none")
        raise InvalidValue(f"line {number} is forbidden in this PROM; the nearest in use is {nearest}")
    return radio.lines[number]


def call_parts(radio: DigicomRadio, line: DigicomLine, number: str) -> Iterator[CallPart]:
    options = radio.options
    if options["relay.enabled"] and line.relay_number:
        yield sequence(radio, "relay", with_repeat_tones(line.relay_number))
    if options["diva.enabled"]:
        yield carrier(amount(radio, "diva.timer_1_ms"), "timer 1")
    if (symbol := rally_symbol(radio)) is not None:
        yield sequence(radio, "rally", symbol, amount(radio, "diva.rally_tone_ms"))
    number = number.replace("G", tone_option(radio, "calling.group_tone", "G"))
    numbers = [sequence(radio, "called", with_repeat_tones(number))]
    if options["calling.send_own_number"] and radio.own_number:
        own = sequence(radio, "own", with_repeat_tones(radio.own_number))
        numbers.insert(options["calling.order"] == "N3N2N1", own)
    yield from numbers
    if line.kind.startswith("telephone"):
        yield from _dialling(radio, line)


def _dialling(radio: DigicomRadio, line: DigicomLine) -> Iterator[CallPart]:
    prefix = line.prefix if line.kind == "telephone with prefix" else ""
    digits = f"{prefix or ''}{line.telephone or ''}".replace("_", "")
    if not radio.options["controls.dtmf"]:
        yield from (sequence(radio, "dialled", GROUP_SYMBOL + digit) for digit in digits)
    elif digits:
        yield CallPart("dtmf", digits, encode("dtmf", digits).segments)


def line_tones(radio: DigicomRadio, line: int) -> list[CallPart]:
    """All that the call key sends on a line. Nothing without selective calling, or without a number."""
    programmed = known_line(radio, line)
    if not radio.options["calling.enabled"] or programmed.call_number is None:
        return []
    return transmission(radio, call_parts(radio, programmed, programmed.call_number))


def segments_of(parts: Sequence[CallPart]) -> list[Segment]:
    return [segment for part in parts for segment in part.segments]


def tones_fit(radio: DigicomRadio, table: str, tone_ms: float) -> bool:
    return all(tone_ms <= longest for _, longest in radio.receive_sequences.get(table) or [("", 0)])


def would_ring(radio: DigicomRadio, number: str, tone_ms: float | None = None) -> RingVerdict:
    """`number` is in the radio's own standard, as dialled (11223) or as sent (1E2E3). G is the tone A."""
    symbols, options, own = parse_five_tone(number), radio.options, radio.own_number
    if tone_ms is not None:
        check_number("the tones' length in ms", tone_ms, 1, 10_000)
    if not options["calling.enabled"] or own is None:
        return RingVerdict(None, "the radio has no selective calling")
    if len(symbols) != NUMBER_LENGTH:
        return RingVerdict(None, f"a call has five tones, not {len(symbols)}")
    if not tones_fit(radio, "five_tones", tone_ms or FIVE_TONE_MS[scheme_of(radio)]):
        return RingVerdict(None, "receive_sequences.five_tones does not allow tones this long")
    if symbols == own:
        return RingVerdict("individual", "it is the radio's own number")
    group = tone_option(radio, "calling.group_tone", "G")
    differing = [place for place in range(NUMBER_LENGTH) if symbols[place] != own[place]]
    if any(symbols[place] != group for place in differing):
        return RingVerdict(None, f"the radio's number is {own}, and its group tone {group.replace('A', 'G')}")
    if not options["calling.decode_group_calls"]:
        return RingVerdict(None, "it is a group call, and calling.decode_group_calls is off")
    for place in differing:
        if "ABCDE"[place] not in str(options["calling.group_digits"] or ""):
            return RingVerdict(
                None, f"calling.group_digits does not allow the group tone as digit {place + 1}"
            )
    return RingVerdict("group", f"the group tone stands for the digits that differ from {own}")
