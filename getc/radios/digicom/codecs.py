"""How the DIGICOM 420 codes frequencies, digits, names and tone sequences."""

import re
from dataclasses import dataclass

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.units import format_mhz
from getc.radios.sheets.codecs import (
    Codec,
    Number,
    OrWord,
    Value,
    megahertz,
    nearest_steps,
    read_hz,
    the_nearest,
)

BLANK = "blank"
DIGITS = "0123456789"
NAME_LENGTH = 8
SEQUENCE_BYTES = 16

_HIGHEST_WORD = 9999
_NAME = re.compile(r"[0-9A-Z=+\-/*>< ]*")
_SEQUENCE_TONES = DIGITS + "GPUQRX"
_TONE_DURATION = Number(10, 2550, 10, "ms")


def or_blank(codec: Codec, length: int = 1) -> OrWord:
    """With "blank" for bytes left erased."""
    return OrWord(codec, {BLANK: (1 << 8 * length) - 1})


@dataclass(frozen=True)
class Frequency:
    """Four BCD digits that count steps above the talon."""

    talon: int
    step_hz: int
    offset_hz: int = 0
    hint = "MHz"

    def _hz(self, word: int) -> int:
        return (self.talon + word) * self.step_hz - self.offset_hz

    def decode(self, code: int) -> Value | None:
        return megahertz(self._hz(int(f"{code:x}"))) if f"{code:x}".isdigit() else None

    def encode(self, value: object) -> int:
        hz = read_hz(value)
        word, rest = divmod(hz - self._hz(0), self.step_hz)
        if rest or not 1 <= word <= _HIGHEST_WORD:
            nearest = [format_mhz(self._hz(n)) for n in nearest_steps(word, 1, _HIGHEST_WORD)]
            band = f"{format_mhz(self._hz(1))} to {format_mhz(self._hz(_HIGHEST_WORD))} MHz"
            raise InvalidValue(
                f"{format_mhz(hz)} MHz is not a {self.step_hz / 1000:g} kHz step from {band}; "
                + the_nearest([*nearest], "MHz")
            )
        return int(str(word), 16)


def _text(value: object) -> str:
    if not isinstance(value, str | int) or isinstance(value, bool):
        raise InvalidValue(f"expected text in quotes, not {quoted(value)}")
    return (value if isinstance(value, str) else quoted(value)).upper()


@dataclass(frozen=True)
class Digits:
    """One digit a byte. A symbol's code is its position in `symbols`, where ? marks a gap."""

    length: int
    symbols: str = DIGITS
    filler: str = ""

    @property
    def hint(self) -> str:
        return (
            f"{'up to ' if self.filler else ''}{self.length} digits{' or G' if 'G' in self.symbols else ''}"
        )

    def decode(self, code: int) -> Value | None:
        data = code.to_bytes(self.length)
        if max(data) >= len(self.symbols):
            return None
        return "".join(self.symbols[byte] for byte in data).rstrip(self.filler)

    def encode(self, value: object) -> int:
        text = _text(value).replace(" ", "")
        if self.filler:
            # The filler is shown as _ so that the hyphens of a telephone number can be dropped.
            text = text.replace("-", "").ljust(self.length, self.filler)
        if len(text) != self.length or not set(text) <= set(self.symbols) - {"?"}:
            raise InvalidValue(f"expected {self.hint} in quotes, not {quoted(value)}")
        return int.from_bytes(bytes(map(self.symbols.index, text)))


@dataclass(frozen=True)
class DecimalNumber:
    """A number stored as one digit a byte."""

    length: int
    highest: int

    @property
    def hint(self) -> str:
        return Number(0, self.highest).hint

    def decode(self, code: int) -> Value | None:
        return None if (text := Digits(self.length).decode(code)) is None else int(text)

    def encode(self, value: object) -> int:
        return Digits(self.length).encode(str(Number(0, self.highest).encode(value)).zfill(self.length))


class OwnNumber:
    """Digits ABCDE, packed as BA DC 0E."""

    hint = "5 digits"

    def decode(self, code: int) -> Value | None:
        b, a, d, c, _, e = list(f"{code:06x}")
        return a + b + c + d + e

    def encode(self, value: object) -> int:
        a, b, c, d, e = Digits(5).encode(value).to_bytes(5)
        return int(f"{b}{a}{d}{c}0{e}", 16)


@dataclass(frozen=True)
class Positions:
    """Some of a number's digits, by letter: one bit each, and with `is_counted` their count below them."""

    letters: str
    is_counted: bool = False

    @property
    def hint(self) -> str:
        return f'any of the letters {self.letters}, or ""'

    def decode(self, code: int) -> Value | None:
        bits = f"{code >> 3 if self.is_counted else code:0{len(self.letters)}b}"
        return "".join(letter for letter, bit in zip(self.letters, bits, strict=True) if bit == "1")

    def encode(self, value: object) -> int:
        chosen = set(_text(value)) - set(" ,")
        if not chosen <= set(self.letters):
            raise InvalidValue(f"expected {self.hint}, not {quoted(value)}")
        bits = int("".join(str(int(letter in chosen)) for letter in self.letters), 2)
        return bits << 3 | len(chosen) if self.is_counted else bits


class LineName:
    hint = 'up to 8 of A-Z 0-9 =+-/*>< and space, or "blank"'
    _ERASED = (1 << 8 * NAME_LENGTH) - 1

    def decode(self, code: int) -> Value | None:
        return BLANK if code == self._ERASED else code.to_bytes(NAME_LENGTH).decode("latin-1").rstrip(" ")

    def encode(self, value: object) -> int:
        name = _text(value)
        if name == BLANK.upper():
            return self._ERASED
        if len(name) > NAME_LENGTH or not _NAME.fullmatch(name) or not str(value).isascii():
            raise InvalidValue(f"expected {self.hint}, not {quoted(value)}")
        return int.from_bytes(name.ljust(NAME_LENGTH).encode())


@dataclass(frozen=True)
class ToneSequence:
    """A count, each tone with its longest duration, and the sequence's own code."""

    sequence_code: int
    hint = "tones with their longest ms"

    def decode(self, code: int) -> Value | None:
        count, *data = code.to_bytes(SEQUENCE_BYTES)
        pairs = list(zip(data[0::2], data[1::2], strict=False))[:count]
        if any(tone >= len(_SEQUENCE_TONES) for tone, _ in pairs):
            return None
        return ", ".join(f"{_SEQUENCE_TONES[tone]} {10 * duration}" for tone, duration in pairs)

    def encode(self, value: object) -> int:
        parts = [re.fullmatch(rf"\s*([{_SEQUENCE_TONES}])\s+(.+)", part) for part in _text(value).split(",")]
        if not all(parts) or 2 * len(parts) + 2 > SEQUENCE_BYTES:
            raise InvalidValue(
                f'expected up to 7 tones from 0-9 G P U Q R X, as in "P 110, Q 210", not {quoted(value)}'
            )
        data = [len(parts)]
        for part in filter(None, parts):
            data += [_SEQUENCE_TONES.index(part[1]), _TONE_DURATION.encode(part[2])]
        return int.from_bytes(bytes([*data, self.sequence_code]).ljust(SEQUENCE_BYTES, b"\xff"))
