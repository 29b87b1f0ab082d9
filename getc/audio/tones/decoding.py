"""Finds the values of one scheme, or of all, in audio of any length."""

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from getc.audio.reading import HIGHEST_RATE, Audio, audio_from_array, open_audio
from getc.audio.tones.encoding import SCHEMES
from getc.audio.tones.guard import GuardFollower
from getc.audio.tones.guard_band import GuardBand
from getc.audio.tones.guard_patterns import CodePattern, TonePattern
from getc.audio.tones.heard import Heard
from getc.audio.tones.rendering import LOWEST_RATE
from getc.audio.tones.settings import SettingValues, ToneSettings, settings_from
from getc.audio.tones.streams import Decimator, Floats, even_pieces
from getc.audio.tones.voice_band import VoiceBandListener
from getc.common.checks import one_of, whole_number
from getc.common.errors import InvalidValue
from getc.common.files import StrPath

_GUARD_SCHEMES = {"ctcss", "dcs"}
_PIECE_SECONDS = 0.5
_SILENT_PIECES_AT_END = 5
_VOICE_CUTOFF_HZ = 3900
_VOICE_FILTER_SAMPLES = 14


def schemes_named(scheme: str) -> tuple[str, ...]:
    scheme = one_of("tone scheme", scheme, [*SCHEMES, "all"])
    return SCHEMES if scheme == "all" else (scheme,)


def decode_tones(
    scheme: str,
    recording: StrPath | ArrayLike,
    *,
    rate: int | None = None,
    sample_format: str | None = None,
    audio_channel: int | str | None = None,
    settings: SettingValues | None = None,
) -> list[Heard]:
    """The tones, codes and calls of `scheme`, or of "all", in order of their starts.

    `recording` is a WAV or FLAC file, "-" for standard input, or an array of samples. Arrays and raw samples
    need their `rate`. `settings` changes assumptions by name.
    """
    schemes_named(scheme)
    checked = settings_from(settings)
    with open_recording(recording, rate, sample_format, audio_channel) as audio:
        return sorted(decode_blocks(scheme, audio, audio.rate, checked), key=lambda heard: heard.start)


def open_recording(
    recording: StrPath | ArrayLike, rate: int | None, sample_format: str | None, channel: int | str | None
) -> AbstractContextManager[Audio]:
    if sample_format is not None and rate is None:
        raise InvalidValue("raw samples need their rate as well as their format")
    if isinstance(recording, str | os.PathLike):
        raw_format = sample_format or "s16"
        return open_audio(
            recording, lowest_rate=LOWEST_RATE, raw_rate=rate, raw_format=raw_format, channel=channel
        )
    if rate is None or sample_format is not None:
        raise InvalidValue("an array needs its rate, and has no sample format")
    try:
        samples = np.asarray(recording)
    except ValueError:
        raise InvalidValue("the rows of samples must all be of one length") from None
    return nullcontext(audio_from_array(samples, rate, lowest_rate=LOWEST_RATE, channel=channel))


def decode(
    scheme: str, samples: NDArray[Any], rate: int, settings: ToneSettings | None = None
) -> list[Heard]:
    """In order of their starts."""
    audio = audio_from_array(samples, rate, lowest_rate=LOWEST_RATE)
    return sorted(decode_blocks(scheme, audio, audio.rate, settings), key=lambda heard: heard.start)


def decode_blocks(
    scheme: str, blocks: Iterable[Floats], rate: int, settings: ToneSettings | None = None
) -> Iterator[Heard]:
    """Gives each value soon after it ends. Memory does not grow with the length of the audio."""
    schemes, settings = schemes_named(scheme), settings or ToneSettings()
    rate = whole_number("the sample rate", rate, HIGHEST_RATE, LOWEST_RATE)
    factor = rate // LOWEST_RATE
    voice_rate = rate / factor
    decimator = Decimator(factor, _VOICE_CUTOFF_HZ / rate, _VOICE_FILTER_SAMPLES)
    listener = VoiceBandListener(voice_rate, schemes, settings) if set(schemes) - _GUARD_SCHEMES else None
    band = GuardBand(voice_rate)
    followers = []
    if "ctcss" in schemes:
        followers.append(GuardFollower(band, TonePattern(band.rate, settings)))
    if "dcs" in schemes:
        followers.append(GuardFollower(band, CodePattern(band.rate)))

    size = round(_PIECE_SECONDS * rate)
    silence = repeat(np.zeros(size, np.float32), _SILENT_PIECES_AT_END)
    for piece in chain(even_pieces(blocks, size), silence):
        voice = decimator.feed(piece)
        heard = listener.feed(voice) if listener else []
        if followers:
            band.feed(voice)
            heard += [found for follower in followers for found in follower.catch_up()]
        yield from sorted(heard, key=lambda found: found.start)
