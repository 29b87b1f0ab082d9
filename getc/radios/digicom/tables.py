"""The PROM's tables: channels, talons, relays, receive sequences and programmed lines."""

from collections.abc import Iterator

from getc.radios.digicom import codecs
from getc.radios.digicom.codecs import BLANK, DIGITS, DecimalNumber, Digits, Frequency, or_blank
from getc.radios.digicom.options import BANDS, CELL, LINES
from getc.radios.sheets.codecs import Choice, Codec, Number, OrWord, Value, names
from getc.radios.sheets.fields import Field

CHANNELS = 256
RELAYS = 16
RELAY_CODES = 100
FORBIDDEN = "forbidden"
LINE_KINDS = names(FORBIDDEN, "radio", "telephone", "telephone with prefix")
MINI_GAP = "in use"

_FIRST_LINE = 0x550
_KEYPAD_LINE_PITCH, _MINI_LINE_PITCH = 32, 13
# The group tone is 0C in a line, and the telephone filler 0B.
_CALL_NUMBER = Digits(5, DIGITS + "??G")
_DIALLED = DIGITS + "?_"

TALONS = tuple(
    Field(
        f"talons.slot_{slot}",
        [0x4A0 + 2 * slot, 0x4A1 + 2 * slot],
        or_blank(Number(0, 0xFFFE), 2),
        talon,
        name,
        steers=True,
    )
    for slot, (name, _, talon) in enumerate(BANDS)
)


def channel_fields(talon: int, step_hz: int, rx_offset_hz: int) -> Iterator[Field]:
    transmit = OrWord(Frequency(talon, step_hz), {FORBIDDEN: 0xFFFF})
    receive = OrWord(Frequency(talon, step_hz, rx_offset_hz), {FORBIDDEN: 0xFFFF})
    for n in range(CHANNELS):
        yield Field(f"channels.{n}.tx_mhz", [4 * n, 4 * n + 1], transmit, FORBIDDEN, presence="sparse")
        yield Field(f"channels.{n}.rx_mhz", [4 * n + 2, 4 * n + 3], receive, FORBIDDEN, presence="sparse")


def relay_fields() -> Iterator[Field]:
    for code in range(RELAY_CODES):
        yield Field(
            f"relay_codes.{code}", [0x400 + code], or_blank(Number(0, RELAYS - 1)), BLANK, presence="sparse"
        )
    for n in range(RELAYS):
        tones = range(0x4B0 + n, 0x500, RELAYS)
        yield Field(f"relay_numbers.{n}", tones, or_blank(Digits(5), 5), BLANK, presence="sparse")


def sequence_fields() -> Iterator[Field]:
    sequences = (
        ("ptt_release", "PQ", "P 110, Q 210"),
        ("hang_up", "GR", "G 110, R 210"),
        ("four_tones", "UXXX", "U 110, X 110, X 110, X 210"),
        ("five_tones", "XXXXX", "X 110, X 110, X 110, X 110, X 210"),
    )
    size = codecs.SEQUENCE_BYTES
    for n, (name, french, usual) in enumerate(sequences):
        start = 0x500 + size * n
        codec = or_blank(codecs.ToneSequence(1 << n), size)
        yield Field(f"receive_sequences.{name}", range(start, start + size), codec, usual, french)


def line_fields(is_mini_10: bool, has_long_relays: bool) -> Iterator[Field]:
    relay: tuple[str, int, Codec, str] = (
        "relay",
        2,
        DecimalNumber(2, RELAY_CODES - 1),
        "RELAIS: its code, 0 for none",
    )
    if has_long_relays and not is_mini_10:
        relay = ("relay", 5, Digits(5), "RELAIS: its number")
    call_number = ("call_number", 5, _CALL_NUMBER, "AS")
    channel = ("channel", 3, DecimalNumber(3, CHANNELS - 1), "CANAL")
    parts: list[tuple[str, int, Codec, str]] = [
        ("prefix", 7, Digits(7, _DIALLED, "_"), "PREFIXE"),
        ("telephone", 8, Digits(8, _DIALLED, "_"), "TELEPHONE"),
        call_number,
    ]
    if is_mini_10:
        parts = [call_number, ("state", 3, Choice({MINI_GAP: 0}), "TROU: three zeros in a line that is used")]
    for n in range(LINES):
        kind: Value = FORBIDDEN if n else "radio"
        yield Field(f"line_{n}.kind", [0x475 + n // 4], LINE_KINDS, kind, "LIGNE", 3 << 2 * (n % 4))
        name_start = 0x690 + codecs.NAME_LENGTH * n
        name_bytes = range(name_start, name_start + codecs.NAME_LENGTH)
        yield Field(f"line_{n}.name", name_bytes, codecs.LineName(), "", "LIGNE ALPHANUMERIQUE")
        start = _FIRST_LINE + n * (_MINI_LINE_PITCH if is_mini_10 else _KEYPAD_LINE_PITCH)
        for name, length, codec, about in (*parts, relay, channel):
            yield Field(
                f"line_{n}.{name}", range(start, start + length), or_blank(codec, length), BLANK, about
            )
            start += length
        yield Field(f"line_{n}.cell", [0x800 + n], CELL, BLANK, "CELLULE, for multi-cell DIVA")
