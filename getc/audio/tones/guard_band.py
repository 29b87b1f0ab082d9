"""The band below the voice, levelled so that the pauses in speech count for more than the speech."""

import numpy as np

from getc.audio.tones import dcs
from getc.audio.tones.streams import TINY, Decimator, Floats, MovingMean

_RATE = 1000
_CUTOFF_HZ = 250
_FILTER_SAMPLES = 44
_LEVELLING_SECONDS = 0.04
# What the filters let through from other bands, or from other times, must not be raised to full level.
_LEAKING_SHARE = 1e-3
_ECHO_SHARE = 0.02
_KEPT_SECONDS = 10


class GuardBand:
    """Keeps the last few seconds, at a power of about 1."""

    def __init__(self, voice_rate: float) -> None:
        factor = round(voice_rate / _RATE)
        self.rate = voice_rate / factor
        self._low_pass = Decimator(factor, _CUTOFF_HZ / voice_rate, _FILTER_SAMPLES)
        self._voice_power = Decimator(factor, _CUTOFF_HZ / voice_rate, _FILTER_SAMPLES)
        # Whole words do not tilt a digital code, and a triangle has little echo beyond a signal's ends.
        two_words = np.bartlett(2 * round(self.rate * dcs.WORD_BITS / dcs.BITS_PER_SECOND) + 1)
        self._offset, self._nearby_power = MovingMean(two_words), MovingMean(two_words)
        self._level = MovingMean(np.ones(round(self.rate * _LEVELLING_SECONDS) | 1))
        self._kept: Floats = np.zeros(round(_KEPT_SECONDS * self.rate))
        self._count = 0

    @property
    def now(self) -> float:
        return self._count / self.rate

    def feed(self, voice: Floats) -> None:
        low = self._low_pass.feed(voice)
        voice_power = self._voice_power.feed((voice - voice.mean()) ** 2)
        nearby_power, _, voice_power = self._nearby_power.feed(low**2, voice_power)
        offset, low, _ = self._offset.feed(low, low)
        low = low - offset
        floor = _LEAKING_SHARE * np.abs(voice_power) + _ECHO_SHARE * np.abs(nearby_power - offset**2)
        power, _, low = self._level.feed(low**2 + floor, low)
        self._kept = np.concatenate((self._kept[len(low) :], low / np.sqrt(power + TINY)))
        self._count += len(low)

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """The times and samples, as far as they are kept."""
        oldest = self._count - len(self._kept)
        first, last = (min(max(round(time * self.rate), oldest), self._count) for time in (start, end))
        return np.arange(first, last) / self.rate, self._kept[first - oldest : last - oldest]
