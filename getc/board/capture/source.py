"""What the readers of capture files have in common."""

import codecs
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

UNKNOWN = 1 << 16
"""Stands for a channel's level in `Rows.words` where the file gives none."""

TEXT_BLOCK_BYTES = 256 * 1024
_LONGEST_LINE = 1024 * 1024
_RATE = re.compile(r"([0-9]+(?:[.,][0-9]+)?(?:e[0-9])?) *([kmg]?)(?:hz|sa?/s|sps)?", re.IGNORECASE)


class Unreadable(Exception):
    """The place and the cause, without the file's name."""


class Rows(NamedTuple):
    """Bit n of a word is the level of the nth chosen channel, from that tick on."""

    ticks: Integers
    words: Integers


class Source(ABC):
    """A file whose header has been read. Its rows can be read once."""

    format: str
    names: list[str]
    ticks_per_second: float
    sample_rate: float | None
    """None if the file does not say."""
    cut_line: int | None = None
    """Once the rows are read: the number of a last line that was left out because it is cut short."""

    @abstractmethod
    def rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        """At least the first row, the last, and each in which a chosen channel changes."""


class TextSource(Source):
    def __init__(self, text: "TextBlocks") -> None:
        self._text = text

    def rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        try:
            yield from self._rows(channels)
        except Unreadable:
            if self._text.unended_line is None:
                raise
            self.cut_line = self._text.unended_line

    @abstractmethod
    def _rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        """Must finish with each block before it takes the next."""


def read_rate(text: str) -> float | None:
    """Hertz, from such as "24 MHz", "500k" or "1 MS/s"."""
    if not (found := _RATE.fullmatch(text.strip())):
        return None
    rate = float(found[1].replace(",", ".")) * {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[found[2].lower()]
    return rate if math.isfinite(rate) and 1 <= rate <= 1e15 else None


def changing(values: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Marks the first, the last, and each that differs from the one before."""
    marks = np.ones(len(values), dtype=np.bool_)
    marks[1:-1] = values[1:-1] != values[:-2]
    return marks


class TextBlocks:
    """Whole lines in UTF-8, each ending in LF, with the number of the first."""

    def __init__(self, file: BinaryIO) -> None:
        self.unended_line: int | None = None
        """Set when a last line that had no line end is given, in a block of its own."""
        blocks = self._read(file)
        if (first := next(blocks, None)) is None:
            raise Unreadable("the file is empty")
        self.beginning = first[1]
        self.blocks = chain([first], blocks)

    def _read(self, file: BinaryIO) -> Iterator[tuple[int, bytes]]:
        line, rest = 1, b""
        for piece in _utf8_pieces(file):
            text = rest + piece
            # A final CR may be half of a CRLF.
            cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            block, rest = _with_lf(text[:cut]), text[cut:]
            if block:
                yield line, block
                line += block.count(b"\n")
            if len(rest) > _LONGEST_LINE:
                raise Unreadable(f"line {line}: longer than 1 MB, so this is not VCD or CSV")
        if last := rest.rstrip(b"\r\x1a"):
            self.unended_line = None if b"\r" in rest else line
            yield line, last + b"\n"


def _with_lf(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _utf8_pieces(file: BinaryIO) -> Iterator[bytes]:
    pieces = iter(lambda: file.read(TEXT_BLOCK_BYTES), b"")
    mark = file.read(3)
    file.seek(3 if mark == codecs.BOM_UTF8 else 0)
    if mark.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return (text.encode() for text in codecs.iterdecode(pieces, "utf-16", "replace"))
    return pieces
