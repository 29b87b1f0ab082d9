"""Turns timed tones into audio, a second at a time."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from getc.audio.tones.rendering import code_wave
from getc.audio.wav import SAMPLE_RATE, writing_wav
from getc.common.files import StrPath
from getc.radios.simulation.records import Tone
from getc.radios.simulation.times import SECOND

_EDGE = SAMPLE_RATE // 1000
"""Each tone rises and falls over this many samples, so that it does not click."""


def write_tones(path: StrPath, tones: Iterable[Tone], duration: int) -> None:
    with writing_wav(path, expected=_sample(duration)) as wav:
        for block in _blocks(tones, _sample(duration)):
            wav.write(block)


def _sample(time: int) -> int:
    return time * SAMPLE_RATE // SECOND


def _blocks(tones: Iterable[Tone], count: int) -> Iterator["array[int]"]:
    spans = [(_sample(tone.start), count if tone.end is None else _sample(tone.end), tone) for tone in tones]
    to_come = sorted(spans, key=lambda span: -span[0])
    sounding: list[tuple[int, int, Tone]] = []
    for first in range(0, count, SAMPLE_RATE):
        last = min(first + SAMPLE_RATE, count)
        while to_come and to_come[-1][0] < last:
            sounding.append(to_come.pop())
        sounding = [span for span in sounding if span[1] > first]
        mix = np.zeros(last - first)
        for start, end, tone in sounding:
            low, high = max(start, first), min(end, last)
            age = np.arange(low - start, high - start)
            envelope = np.minimum(np.minimum(age, end - start - age) / _EDGE, 1)
            if tone.word is None:
                wave = np.sin(2 * np.pi * (tone.hz / SAMPLE_RATE * age + tone.phase))
            else:
                wave = code_wave(tone.word, age / SAMPLE_RATE)
            mix[low - first : high - first] += tone.level * envelope * wave
        yield array("h", np.rint(np.clip(mix, -1, 1) * 32767).astype(np.int16).tobytes())
