"""Streams 16-bit mono samples to a WAV file."""

import os
import struct
import sys
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write, display_name

SAMPLE_RATE = 48_000
MOST_SAMPLES = 12 * 3600 * SAMPLE_RATE
"""A WAV file counts its bytes in 32 bits."""

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_OTHER_FORMATS = (".flac", ".mp3", ".ogg", ".opus", ".m4a", ".aif", ".aiff", ".au")


class WavWriter:
    def __init__(self, file: BinaryIO, path: StrPath, rate: int) -> None:
        self.count = 0
        self._file, self._path, self._rate = file, path, rate

    def write(self, samples: "array[int]") -> None:
        """`samples` is an array of type "h"."""
        _check_length(self._path, self.count + len(samples), self._rate)
        if sys.byteorder == "big":
            samples = samples[:]
            samples.byteswap()
        self._file.write(samples)
        self.count += len(samples)


@contextmanager
def writing_wav(path: StrPath, rate: int = SAMPLE_RATE, expected: int | None = None) -> Iterator[WavWriter]:
    """An exception leaves `path` as it was. A pipe's header cannot be corrected, so it says `expected`."""
    if os.fspath(path).lower().endswith(_OTHER_FORMATS):
        raise InvalidValue(f"{display_name(path)}: only WAV is written, so end the name in .wav")
    expected = MOST_SAMPLES if expected is None else expected
    _check_length(path, expected, rate)
    with atomic_write(path, "wb") as file:
        start = file.tell() if file.seekable() else None
        file.write(_header(expected, rate))
        writer = WavWriter(file, path, rate)
        yield writer
        if writer.count != expected and start is not None:
            file.seek(start)
            file.write(_header(writer.count, rate))


def _check_length(path: StrPath, count: int, rate: int) -> None:
    if count > MOST_SAMPLES:
        hours = MOST_SAMPLES / rate / 3600
        raise InvalidValue(f"{display_name(path)}: too long for a WAV file: the limit is {hours:.3g}h")


def _header(count: int, rate: int) -> bytes:
    pcm_mono = (16, 1, 1, rate, 2 * rate, 2, 16)
    size = 2 * count
    return _HEADER.pack(b"RIFF", _HEADER.size - 8 + size, b"WAVE", b"fmt ", *pcm_mono, b"data", size)
