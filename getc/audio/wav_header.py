"""Finds the samples in a WAV file. libsndfile believes the stated length, which recorders get wrong."""

import re
import struct
from typing import NamedTuple

from getc.audio.byte_source import ByteSource

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SAMPLE_FORMATS = {
    (_INTEGER, 1): "u8",
    (_INTEGER, 2): "s16",
    (_INTEGER, 3): "s24",
    (_INTEGER, 4): "s32",
    (_FLOAT, 4): "f32",
    (_FLOAT, 8): "f64",
}
_LONGEST_HEADER = 2**24
# Programs that write to a pipe state a length of 0, or of about 2 or 4 GB.
_LEAST_PLACEHOLDER = 0x7FFF_0000
# A chunk's name and a length under 16 MB, or a music player's tag. The first byte may be padding.
_METADATA = re.compile(rb"(?s).?(?:[A-Za-z_][\w ]{3}...\0|ID3[\2-\4]\0|TAG[ -~\0]{5})")
METADATA_MARK_BYTES = 9


class WavHeader(NamedTuple):
    rate: int
    channels: int
    sample_format: str | None
    """None if the samples are compressed."""
    data_bytes: int
    raw: bytes
    """All that comes before the samples."""

    @property
    def states_length(self) -> bool:
        return 0 < self.data_bytes < _LEAST_PLACEHOLDER


def is_metadata(after_samples: bytes) -> bool:
    return _METADATA.match(after_samples) is not None


def read_wav_header(source: ByteSource) -> WavHeader | None:
    """Read up to the first sample. If this is no ordinary WAV header, read nothing and return None."""
    raw = bytearray(source.read(12))
    layout = None
    is_wav = raw[:4] == b"RIFF" and raw[8:] == b"WAVE"
    while is_wav:
        raw += (start := source.read(8))
        name, size = start[:4], int.from_bytes(start[4:], "little")
        if len(start) == 8 and name == b"data" and layout:
            return WavHeader(*layout, size, bytes(raw))
        if len(start) < 8 or not name.isascii() or b"\0" in name or len(raw) + size > _LONGEST_HEADER:
            break
        raw += (body := source.read(size + size % 2))
        if name == b"fmt " and len(body) >= 16:
            layout = _layout(body)
    source.put_back(bytes(raw))
    return None


def _layout(chunk: bytes) -> tuple[int, int, str | None] | None:
    encoding, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(chunk[24:26], "little")
    return (rate, channels, _SAMPLE_FORMATS.get((encoding, (bits + 7) // 8))) if channels else None
