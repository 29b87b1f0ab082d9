"""Plays a recording of any sample rate at 48 kHz, as many samples at a time as are asked for."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from scipy import signal

from getc.audio.filters import Wave
from getc.audio.reading import Samples
from getc.audio.wav import SAMPLE_RATE

# This bounds the filter's length. Every usual rate is exact, and no other is more than 25 ppm out.
_LARGEST_DENOMINATOR = 20_000
_ZERO_CROSSINGS = 16
_STRETCH_SECONDS = 0.1


class Playback:
    def __init__(self, blocks: Iterable[Samples], rate: int) -> None:
        self._blocks: Iterator[Samples | Wave]
        self._blocks = iter(blocks) if rate == SAMPLE_RATE else _resampled(blocks, rate)
        self._held: Wave = np.zeros(0)

    def read(self, count: int) -> Wave:
        """Fewer than `count` only at the end."""
        pieces, length = [self._held], len(self._held)
        while length < count and (block := next(self._blocks, None)) is not None:
            pieces.append(block.astype(np.float64))
            length += len(block)
        samples = np.concatenate(pieces) if len(pieces) > 1 else self._held
        self._held = samples[count:]
        return samples[:count]


def _resampled(blocks: Iterable[Samples], rate: int) -> Iterator[Wave]:
    """In stretches that do not depend on the blocks, each with enough of its neighbours for the filter."""
    up, down = Fraction(SAMPLE_RATE, rate).limit_denominator(_LARGEST_DENOMINATOR).as_integer_ratio()
    half_length = _ZERO_CROSSINGS * max(up, down)
    taps = signal.firwin(2 * half_length + 1, 1 / max(up, down), window=("kaiser", 7))
    margin = down * math.ceil(half_length / up / down)
    stretch = down * math.ceil(rate * _STRETCH_SECONDS / down)

    def converted(samples: Wave) -> Wave:
        whole: Wave = signal.resample_poly(samples, up, down, window=taps)
        return whole[margin * up // down :]

    held = np.zeros(margin)
    for block in blocks:
        held = np.concatenate((held, block))
        while len(held) >= stretch + 2 * margin:
            yield converted(held[: stretch + 2 * margin])[: stretch * up // down]
            held = held[stretch:]
    yield converted(held)
