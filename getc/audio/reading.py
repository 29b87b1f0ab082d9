"""Reads a recording or a live pipe in blocks, as one channel of float32 with full scale at 1."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from getc.audio.byte_source import ByteSource, open_bytes
from getc.audio.wav_header import METADATA_MARK_BYTES, WavHeader, is_metadata, read_wav_header
from getc.common.checks import one_of, whole_number
from getc.common.errors import FileError, InputWarning, InvalidValue
from getc.common.files import StrPath

Samples = NDArray[np.float32]

HIGHEST_RATE = 10_000_000
RAW_SAMPLE_BYTES = {"u8": 1, "s8": 1, "s16": 2, "s24": 3, "s32": 4, "f32": 4, "f64": 8}

_BLOCK_SAMPLES = 2**16
_CHANNEL_NAMES = {"left": 1, "right": 2}
_MOST_CHANNELS = 64
_CHOICE_SAMPLES = 512
_POWER_RATIO_TO_SWITCH = 2
# Above any scale in use, and low enough that squares and sums stay finite.
_LARGEST_SAMPLE = 1e12
_UNKNOWN_LENGTH = 2**62


@dataclass(frozen=True)
class Audio:
    """Iterate over it once, for blocks of samples. Their lengths vary."""

    name: str
    """As messages show it."""
    rate: int
    blocks: Iterator[Samples]
    is_live: bool
    """It comes from a pipe or a device, so results should be shown as they come."""

    def __iter__(self) -> Iterator[Samples]:
        return self.blocks


@contextmanager
def open_audio(
    path: StrPath,
    *,
    lowest_rate: int,
    raw_rate: int | None = None,
    raw_format: str = "s16",
    channel: int | str | None = None,
    block_samples: int = _BLOCK_SAMPLES,
) -> Iterator[Audio]:
    """Open a WAV or FLAC file, or standard input for "-".

    With `raw_rate`, input without a header is mono little-endian samples. `channel` is "left", "right" or a
    number from 1. The default is the loudest channel: a mix would cancel if one is the other's inverse.
    """
    raw_format = one_of("sample format", raw_format, RAW_SAMPLE_BYTES)
    with ExitStack() as stack:
        source = stack.enter_context(open_bytes(path))
        header = read_wav_header(source)
        if raw_rate is not None and header is None and source.peek(4) not in (b"fLaC", b"RF64", b"RIFX"):
            rate, channels = whole_number("the sample rate", raw_rate, HIGHEST_RATE, 1), 1
            rows = _unpacked(_rest(source, block_samples * RAW_SAMPLE_BYTES[raw_format]), raw_format, 1)
        elif header and header.sample_format and not _is_whole_file(source, header):
            rate, channels = header.rate, header.channels
            pieces = _wav_data(source, header, block_samples * RAW_SAMPLE_BYTES[header.sample_format])
            rows = _unpacked(pieces, header.sample_format, channels)
        else:
            sound = _open_sound_file(source, header, stack)
            rate, channels = sound.samplerate, sound.channels
            is_cut = header is not None and source.is_file and _bytes_after_data(source, header) < 0
            rows = _sound_file_rows(sound, source.name, block_samples, is_cut=is_cut)

        if raw_rate not in (None, rate):
            _warn(f"{source.name}: its header gives the rate as {rate:,} Hz, so {raw_rate:,} is ignored")
        if rate < lowest_rate:
            raise FileError(f"{source.name}: {rate:,} Hz is too low a sample rate; {lowest_rate:,} is needed")
        if rate > HIGHEST_RATE:
            raise FileError(f"{source.name}: {rate:,} Hz is too high a sample rate for audio")
        yield Audio(source.name, rate, _mono(rows, channels, channel, source.name), not source.is_file)


def audio_from_array(
    samples: NDArray[Any], rate: int, *, lowest_rate: int, channel: int | str | None = None
) -> Audio:
    """`samples` keep their scale. Stereo has a column for each channel."""
    rate = whole_number("the sample rate", rate, HIGHEST_RATE, lowest_rate)
    rows = samples[:, np.newaxis] if samples.ndim == 1 else samples
    if rows.dtype.kind not in "iuf" or rows.ndim != 2 or not 0 < rows.shape[1] <= _MOST_CHANNELS:
        raise InvalidValue("samples must be real numbers: one list of them, or a column for each channel")
    blocks = (_as_float32(rows[at : at + _BLOCK_SAMPLES]) for at in range(0, len(rows), _BLOCK_SAMPLES))
    return Audio("the array", rate, _mono(blocks, rows.shape[1], channel, "the array"), is_live=False)


def _as_float32(values: NDArray[Any]) -> Samples:
    with np.errstate(all="ignore"):
        return _harmless(values.astype(np.float32))


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def _warn_of_cut(name: str, seconds: float) -> None:
    _warn(f"{name}: is cut short or damaged after {seconds:.2f} s; reading that much")


def _harmless(rows: Samples) -> Samples:
    # NaN fails both comparisons.
    if not (rows.min(initial=0) >= -_LARGEST_SAMPLE and rows.max(initial=0) <= _LARGEST_SAMPLE):
        return np.where(np.abs(rows) <= _LARGEST_SAMPLE, rows, np.float32(0))
    return rows


def _bytes_after_data(source: ByteSource, header: WavHeader) -> int:
    return os.fstat(source.descriptor).st_size - len(header.raw) - header.data_bytes


def _is_whole_file(source: ByteSource, header: WavHeader) -> bool:
    riff_bytes = 8 + int.from_bytes(header.raw[4:8], "little")
    return (
        source.is_file
        and _bytes_after_data(source, header) in (0, 1)
        and riff_bytes >= len(header.raw) + header.data_bytes
    )


def _rest(source: ByteSource, piece_bytes: int) -> Iterator[bytes]:
    while piece := source.read_some(piece_bytes):
        yield piece


def _wav_data(source: ByteSource, header: WavHeader, piece_bytes: int) -> Iterator[bytes]:
    """The samples that are there, whatever length the header states."""
    # A writer to a pipe cannot know the length, so that is no fault.
    should_be_right = source.is_file or header.states_length
    left = header.data_bytes
    while left and (piece := source.read_some(min(left, piece_bytes))):
        left -= len(piece)
        yield piece
    if left and header.states_length:
        bytes_per_second = header.rate * header.channels * RAW_SAMPLE_BYTES[header.sample_format or ""]
        _warn_of_cut(source.name, (header.data_bytes - left) / bytes_per_second)
        return
    following = source.peek(METADATA_MARK_BYTES)
    has_more = len(following) == METADATA_MARK_BYTES and not is_metadata(following)
    if (left or has_more) and should_be_right:
        _warn(f"{source.name}: its header gives the wrong length; reading to the end")
    if has_more:
        yield from _rest(source, piece_bytes)


def _unpacked(pieces: Iterable[bytes], sample_format: str, channels: int) -> Iterator[Samples]:
    row_bytes = channels * RAW_SAMPLE_BYTES[sample_format]
    data = b""
    for piece in pieces:
        data += piece
        if whole := len(data) - len(data) % row_bytes:
            yield _samples(data[:whole], sample_format).reshape(-1, channels)
            data = data[whole:]


def _samples(data: bytes, sample_format: str) -> Samples:
    width = RAW_SAMPLE_BYTES[sample_format]
    if sample_format.startswith("f"):
        return _as_float32(np.frombuffer(data, f"<f{width}"))
    if sample_format == "u8":
        return (np.frombuffer(data, np.uint8).astype(np.float32) - np.float32(128)) / np.float32(128)
    if sample_format == "s24":
        widened = np.zeros((len(data) // 3, 4), np.uint8)
        widened[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        data, width = widened.tobytes(), 4
    return np.frombuffer(data, f"<i{width}").astype(np.float32) * np.float32(2.0 ** (1 - 8 * width))


def _open_sound_file(source: ByteSource, header: WavHeader | None, stack: ExitStack) -> Any:
    import soundfile

    class ForwardOnly(soundfile.SoundFile):  # type: ignore[misc]
        # Otherwise every read ends with a seek, which fails in a FLAC file of wrong or unknown length.
        def seekable(self) -> bool:
            return False

    not_audio = f"{source.name}: is not a WAV or FLAC recording"
    start = header.raw if header else source.peek(4)
    descriptor = source.descriptor
    if not source.is_file:
        if not start.startswith((b"fLaC", b"RIFF", b"RF64", b"RIFX")):
            raise FileError(f"{not_audio}; for raw samples, give their rate")
        from tempfile import TemporaryFile

        # libsndfile must be able to seek in these.
        copy = stack.enter_context(TemporaryFile())  # noqa: SIM115
        copy.write(header.raw if header else b"")
        copy.writelines(_rest(source, _BLOCK_SAMPLES))
        copy.flush()
        descriptor = copy.fileno()
    os.lseek(descriptor, 0, os.SEEK_SET)
    try:
        # It gets a descriptor of its own, because it closes that even when it fails.
        return stack.enter_context(ForwardOnly(os.dup(descriptor)))
    except soundfile.SoundFileError as error:
        if start.startswith((b"fLaC", b"RIFF")):
            raise FileError(f"{not_audio}, or its header is damaged") from error
        raise FileError(f"{not_audio}; for raw samples, give their rate") from error


def _sound_file_rows(sound: Any, name: str, block_samples: int, *, is_cut: bool) -> Iterator[Samples]:
    import soundfile

    shape = (max(1, block_samples // sound.channels), sound.channels)
    is_float = sound.subtype in ("FLOAT", "DOUBLE")
    total, failed = 0, False
    while not failed:
        # A read that fails does not say how far it got, but the NaNs that it leaves do.
        rows = np.full(shape, np.nan, np.float32)
        failed = True
        with suppress(soundfile.SoundFileError):
            rows, failed = sound.read(out=rows), False
        if failed:
            rows = rows[~np.isnan(rows).any(axis=1)]
        if not len(rows):
            break
        total += len(rows)
        yield _harmless(rows) if is_float else rows
    if is_cut or (total < sound.frames and (failed or sound.frames < _UNKNOWN_LENGTH)):
        _warn_of_cut(name, total / sound.samplerate)


def _mono(rows: Iterator[Samples], channels: int, choice: int | str | None, name: str) -> Iterator[Samples]:
    if choice is None and channels > 1:
        return _loudest_channel(rows, channels)
    if isinstance(choice, str):
        numbers = {str(number): number for number in range(1, max(channels, 2) + 1)}
        choice = (_CHANNEL_NAMES | numbers)[one_of("audio channel", choice, _CHANNEL_NAMES | numbers)]
    number = 1 if choice is None else choice
    if not 1 <= number <= channels:
        raise InvalidValue(f"{name}: has no audio channel {number}; it has {channels}")
    return (np.ascontiguousarray(block[:, number - 1]) for block in rows)


def _loudest_channel(rows: Iterator[Samples], channels: int) -> Iterator[Samples]:
    """Follows the channel with the most power so far, judged at places that do not depend on the blocks."""
    held = np.empty((channels, 0), np.float32)
    totals = np.zeros((channels, 1))
    chosen = 0
    for block in rows:
        held = np.concatenate((held, block.T), axis=1)
        if not (count := held.shape[1] // _CHOICE_SAMPLES):
            continue
        ready, held = np.split(held, [count * _CHOICE_SAMPLES], axis=1)
        windows = np.ascontiguousarray(ready).reshape(channels, count, _CHOICE_SAMPLES)
        totals = np.concatenate((totals[:, -1:], windows.var(axis=2)), axis=1).cumsum(axis=1)[:, 1:]
        choices = np.full(count, chosen)
        loudest = totals.max(axis=0)
        at = 0
        while (outdone := np.flatnonzero(loudest[at:] > _POWER_RATIO_TO_SWITCH * totals[chosen, at:])).size:
            at += int(outdone[0])
            choices[at:] = chosen = int(totals[:, at].argmax())
        yield windows[choices, np.arange(count)].ravel()
    if held.size:
        yield np.ascontiguousarray(held[chosen])
