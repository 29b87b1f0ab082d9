"""The public way to decode a control channel, from a file or from an array."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import numpy as np
from numpy.typing import ArrayLike

from getc.audio.reading import Audio, audio_from_array, open_audio
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.edacs.receiver import LOWEST_RATE, EdacsFrame, receive_frames


def decode_edacs(
    recording: StrPath | ArrayLike,
    *,
    rate: int | None = None,
    sample_format: str | None = None,
    audio_channel: int | str | None = None,
    iq: bool = False,
    offset_hz: float = 0,
) -> Iterator[EdacsFrame]:
    """Yield the frames in a control channel's discriminator audio, reading it as they are asked for.

    `recording` is a WAV or FLAC file, "-" for standard input, or an array of samples. Arrays, raw samples and
    `iq` files need their `rate`.
    """
    with open_recording(recording, rate, sample_format, audio_channel, iq, offset_hz) as audio:
        for frames in receive_frames(audio, audio.rate):
            yield from frames


def open_recording(
    recording: StrPath | ArrayLike,
    rate: int | None,
    sample_format: str | None,
    audio_channel: int | str | None,
    iq: bool,
    offset_hz: float,
) -> AbstractContextManager[Audio]:
    if offset_hz and not iq:
        raise InvalidValue("a tuning offset applies only to an IQ recording")
    if sample_format is not None and rate is None:
        raise InvalidValue("raw samples need their rate as well as their format")
    if not isinstance(recording, str | os.PathLike):
        if rate is None or iq or sample_format is not None:
            raise InvalidValue("an array must be audio samples, and needs its rate")
        samples = np.asarray(recording)
        return nullcontext(audio_from_array(samples, rate, lowest_rate=LOWEST_RATE, channel=audio_channel))
    if not iq:
        return open_audio(
            recording,
            lowest_rate=LOWEST_RATE,
            raw_rate=rate,
            raw_format=sample_format or "s16",
            channel=audio_channel,
        )
    if rate is None:
        raise InvalidValue("an IQ recording needs its sample rate, which is rtl_sdr's -s")
    if sample_format not in (None, "u8") or audio_channel is not None:
        raise InvalidValue(
            "an IQ recording is unsigned 8-bit pairs: it has no other format, and no audio channel"
        )
    from getc.audio.iq import open_iq

    return open_iq(recording, rate=rate, offset_hz=offset_hz)
