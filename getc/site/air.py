"""One radio channel: what radios make of the board's bits, and what the board gets from the radios."""

import random
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from msgspec import Struct

from getc.edacs.codewords import COPIES_BITS, FRAME_BITS, FRAME_SYNC, differing_bits, word_from_bits
from getc.site.formats import BURST_BITS, SYNC_WORD, Burst, CallId, burst_from_bits
from getc.site.timebase import TICK_BITS

_AFTER_SYNC_WORD = FRAME_SYNC[32:]
_MOST_WRONG_SYNC_BITS = 8  # where a frame is expected

_TONE = "11110000"
_DOT_TICKS = 4
_LONGEST_CALL_SIGN_TICKS = 1000
_MORSE = dict(
    zip(
        [
            ".-",
            "-...",
            "-.-.",
            "-..",
            ".",
            "..-.",
            "--.",
            "....",
            "..",
            ".---",
            "-.-",
            ".-..",
            "--",
            "-.",
            "---",
            ".--.",
            "--.-",
            ".-.",
            "...",
            "-",
            "..-",
            "...-",
            ".--",
            "-..-",
            "-.--",
            "--..",
            "-----",
            ".----",
            "..---",
            "...--",
            "....-",
            ".....",
            "-....",
            "--...",
            "---..",
            "----.",
        ],
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
        strict=True,
    )
)


class Frame(NamedTuple):
    start: int
    """The number of its first bit, counted from power-on."""
    first: int | None
    second: int | None


class HeardBurst(NamedTuple):
    kind: int
    call: CallId


class Carrier(Struct):
    is_on_air: bool = False
    bits: str = ""
    """Received, and not yet understood."""
    expects_frame: bool = False
    tones: str = ""
    """A character for each tick since Morse began: 1 for tone."""
    hang: CallId | None = None
    """The call whose hang time this is."""
    inbound: list[tuple[int, str]] = []
    """What radios have begun or are about to send, each with the number of its first bit."""
    low_speed_until: int = 0

    def hear(self, bits: str, end: int) -> Iterator[Frame | HeardBurst]:
        """Take a tick's bits, the last of which is number `end` - 1."""
        is_tone = bits.count(_TONE) > TICK_BITS // len(_TONE) // 2
        if (is_tone or self.tones) and len(self.tones) < _LONGEST_CALL_SIGN_TICKS:
            self.tones += "01"[is_tone]
        self.bits += bits
        while (heard := self._next(end)) is not None:
            if isinstance(heard, HeardBurst) and heard.kind != Burst.PAYLOAD:
                self.hang = heard.call if heard.kind == Burst.HANG else None
            yield heard

    def _next(self, end: int) -> Frame | HeardBurst | None:
        if self.expects_frame:
            if len(self.bits) < FRAME_BITS:
                return None
            if differing_bits(self.bits[: len(FRAME_SYNC)], FRAME_SYNC) <= _MOST_WRONG_SYNC_BITS:
                return self._take_frame(len(FRAME_SYNC), end)
            self.expects_frame = False
        while (found := self.bits.find(SYNC_WORD)) >= 0:
            self.bits = self.bits[found:]
            body = len(SYNC_WORD)
            if len(self.bits) < body + BURST_BITS:
                return None
            if differing_bits(self.bits[body : 2 * body], _AFTER_SYNC_WORD) <= 1:
                return self._take_frame(2 * body, end) if len(self.bits) >= 2 * body + BURST_BITS else None
            if burst := burst_from_bits(self.bits[body : body + BURST_BITS]):
                self.bits = self.bits[body + BURST_BITS :]
                return HeardBurst(*burst)
            self.bits = self.bits[1:]
        self.bits = self.bits[1 - len(SYNC_WORD) :]
        return None

    def _take_frame(self, words_at: int, end: int) -> Frame:
        middle, after = words_at + COPIES_BITS, words_at + 2 * COPIES_BITS
        first, second = word_from_bits(self.bits[words_at:middle]), word_from_bits(self.bits[middle:after])
        self.bits, self.expects_frame = self.bits[after:], True
        return Frame(end - len(self.bits) - FRAME_BITS, first, second)

    def go_off_air(self) -> str:
        """Returns the Morse that it carried, if any."""
        marks = ""
        for tone, ticks in groupby(self.tones):
            is_long = len(list(ticks)) > 2 * _DOT_TICKS
            marks += ".-"[is_long] if tone == "1" else " " * is_long
        self.is_on_air, self.bits, self.expects_frame, self.tones, self.hang = False, "", False, "", None
        return "".join(_MORSE.get(letter, "?") for letter in marks.split())

    def inbound_bits(self, start: int, noise: random.Random) -> str:
        """The tick that begins at bit `start`. Where radios overlap, the receiver gets noise."""
        sent = levels = overlap = 0
        for first, bits in self.inbound:
            skip = start - first
            piece = bits[max(skip, 0) : max(skip + TICK_BITS, 0)]
            shift = TICK_BITS - max(-skip, 0) - len(piece)
            if piece:
                mask = (1 << len(piece)) - 1 << shift
                overlap |= sent & mask
                sent |= mask
                levels |= int(piece, 2) << shift
        self.inbound = [
            (first, bits) for first, bits in self.inbound if first + len(bits) > start + TICK_BITS
        ]
        if overlap:
            levels ^= noise.getrandbits(TICK_BITS) & overlap
        return f"{levels | ~sent & (1 << TICK_BITS) - 1:0{TICK_BITS}b}"
