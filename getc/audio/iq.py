"""Receives one FM channel from an IQ recording, as rtl_sdr writes them."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from getc._native import ffi, lib
from getc.audio.byte_source import ByteSource, open_bytes
from getc.audio.reading import HIGHEST_RATE, Audio, Samples
from getc.common.checks import whole_number
from getc.common.errors import FileError, InvalidValue
from getc.common.files import StrPath

_LOWEST_AUDIO_RATE = 48_000
_BLOCK_BYTES = 2**18


@contextmanager
def open_iq(
    path: StrPath, *, rate: int, offset_hz: float = 0, block_bytes: int = _BLOCK_BYTES
) -> Iterator[Audio]:
    """The discriminator audio of the channel that lies `offset_hz` above the frequency tuned to."""
    rate = whole_number("the IQ sample rate", rate, HIGHEST_RATE, _LOWEST_AUDIO_RATE)
    if not abs(offset_hz) < rate / 2:
        raise InvalidValue(
            f"an offset of {offset_hz:,.0f} Hz is outside the {rate // 2:,} Hz recorded each way"
        )
    decimation = rate // _LOWEST_AUDIO_RATE
    with open_bytes(path) as source:
        if source.peek(4) in (b"RIFF", b"RF64", b"fLaC"):
            raise FileError(f"{source.name}: is a WAV or FLAC file, not the raw 8-bit IQ that rtl_sdr writes")
        blocks = _demodulated(source, rate, offset_hz, decimation, block_bytes)
        yield Audio(source.name, round(rate / decimation), blocks, not source.is_file)


def _demodulated(
    source: ByteSource, rate: int, offset_hz: float, decimation: int, block_bytes: int
) -> Iterator[Samples]:
    if not (created := lib.fm_new(rate, offset_hz, decimation)):
        raise MemoryError
    receiver = ffi.gc(created, lib.fm_free)
    while data := source.read_some(block_bytes):
        data += source.read(len(data) % 2)
        pairs = len(data) // 2
        audio = np.empty(pairs // decimation + 1, np.float32)
        yield audio[: lib.fm_receive(receiver, data, pairs, ffi.from_buffer("float[]", audio))]
