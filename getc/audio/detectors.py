"""From VOL/SQ HI, the receiver's audio, to the two kinds of data."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from getc.audio import filters
from getc.audio.bit_clock import BitClock
from getc.audio.design import Design
from getc.audio.filters import BiasTracker, Wave

# Far below any signal. Silence then reads as 1, as an idle input does.
_COMPARATOR_OFFSET = 1e-7


class LowSpeedLimiter:
    """The voice-reject filter and U31A. It gives a level for each sample; firmware finds the bits."""

    def __init__(self, design: Design) -> None:
        self._filter = filters.voice_reject(design)
        self._bias = BiasTracker(design.limiter_bias)

    def process(self, samples: Wave, *, fast: bool) -> NDArray[np.bool_]:
        return self._bias.process(self._filter.process(samples), fast=fast) + _COMPARATOR_OFFSET >= 0


class HighSpeedDetector:
    """U17A, and the clock recovery of the modem after it. It gives a bit for each tick of `clock`."""

    def __init__(self, design: Design, bit_rate: Fraction | int = 9600, start: int = 0) -> None:
        self._filter = filters.detector_input(design)
        self._bias = BiasTracker(design.detector_bias)
        self.clock = BitClock(bit_rate, start)

    def process(self, samples: Wave, *, fast: bool) -> NDArray[np.bool_]:
        centred = self._bias.process(self._filter.process(samples), fast=fast)
        return self.clock.process(centred + _COMPARATOR_OFFSET)
