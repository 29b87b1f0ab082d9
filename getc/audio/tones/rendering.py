"""Turns segments into samples, or into a WAV file."""

import math
from array import array
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from getc.audio.tones import dcs
from getc.audio.tones.encoding import encode
from getc.audio.tones.segments import Segment
from getc.audio.tones.settings import SettingValues, settings_from
from getc.audio.wav import SAMPLE_RATE, writing_wav
from getc.common.checks import whole_number
from getc.common.files import StrPath

LOWEST_RATE = 8000
HIGHEST_RATE = 384_000
FULL_DEVIATION = 0.7
"""The peak of a segment of level 1, which leaves room to mix in Channel Guard or a busy tone."""

_BLOCK_SAMPLES = 2**16
# Sloping edges keep a digital code below the voice band.
_EDGE_BITS = 0.7


def encode_tones(
    scheme: str, value: str | float, *, rate: int = SAMPLE_RATE, settings: SettingValues | None = None
) -> NDArray[np.float32]:
    """The samples of a tone, code or call, with no silence round it. Full deviation is 0.7.

    `scheme` and `value` are as for `getc tone encode`. `settings` changes assumptions by name.
    """
    return render(encode(scheme, value, settings_from(settings)).segments, rate)


def render_blocks(
    segments: Iterable[Segment], rate: int = SAMPLE_RATE, peak: float = FULL_DEVIATION
) -> Iterator[NDArray[np.float32]]:
    rate = _checked(rate)
    seconds, done = 0.0, 0
    phases: list[float] = []
    for segment in segments:
        # Rounding the running total keeps a long list from drifting.
        seconds += segment.seconds
        count = round(seconds * rate) - done
        done += count
        carried = (phases + [0.0] * len(segment.hz))[: len(segment.hz)]
        phases = [phase + math.radians(segment.phase_step) for phase in carried]
        for start in range(0, count, _BLOCK_SAMPLES):
            times = np.arange(start, min(start + _BLOCK_SAMPLES, count)) / rate
            wave = np.zeros(len(times)) if segment.word is None else code_wave(segment.word, times)
            for hz, phase in zip(segment.hz, phases, strict=True):
                wave += np.sin(math.tau * hz * times + phase) / len(segment.hz)
            yield (wave * (peak * segment.level)).astype(np.float32)
        phases = [
            phase + math.tau * (hz * count / rate % 1) for hz, phase in zip(segment.hz, phases, strict=True)
        ]


def render(
    segments: Iterable[Segment], rate: int = SAMPLE_RATE, peak: float = FULL_DEVIATION
) -> NDArray[np.float32]:
    return np.concatenate([np.empty(0, np.float32), *render_blocks(segments, rate, peak)])


def write_wav(
    path: StrPath, segments: Iterable[Segment], rate: int = SAMPLE_RATE, peak: float = FULL_DEVIATION
) -> None:
    """16-bit mono, in constant memory. A failure leaves `path` as it was."""
    segments, rate = list(segments), _checked(rate)
    with writing_wav(path, rate, round(sum(segment.seconds for segment in segments) * rate)) as wav:
        for block in render_blocks(segments, rate, peak):
            wav.write(array("h", np.rint(block.clip(-1, 1) * 32767).astype(np.int16).tobytes()))


def _checked(rate: int) -> int:
    return whole_number("the sample rate", rate, HIGHEST_RATE, LOWEST_RATE)


def code_wave(word: int, times: NDArray[np.float64]) -> NDArray[np.float64]:
    levels = np.array([1.0 if word >> bit & 1 else -1.0 for bit in range(dcs.WORD_BITS)])
    position = times * dcs.BITS_PER_SECOND
    edge = np.rint(position).astype(np.int64)
    before, after = levels[(edge - 1) % dcs.WORD_BITS], levels[edge % dcs.WORD_BITS]
    slope = np.sin(np.pi * np.clip((position - edge) / _EDGE_BITS, -0.5, 0.5))
    wave: NDArray[np.float64] = (after + before + (after - before) * slope) / 2
    return wave
