"""Short spectra of the voice band, and the strongest tone in a part of each."""

import math
from typing import NamedTuple

import numpy as np

from getc.audio.tones.streams import TINY, Floats, Windows

HOP_SECONDS = 0.008

_WINDOW_SECONDS = 0.032
_VOICE_BAND_HZ = (100, 3400)


class Peaks(NamedTuple):
    hz: Floats
    power: Floats


class Spectra:
    """A row of powers for each of `times`."""

    def __init__(self, times: Floats, powers: Floats, hz_per_bin: float) -> None:
        self.times = times
        self._powers, self._hz_per_bin = powers, hz_per_bin
        self.total = self.power_between(*_VOICE_BAND_HZ)

    def _bins(self, lowest_hz: float, highest_hz: float) -> slice:
        return slice(round(lowest_hz / self._hz_per_bin), round(highest_hz / self._hz_per_bin) + 1)

    def power_between(self, lowest_hz: float, highest_hz: float) -> Floats:
        power: Floats = self._powers[:, self._bins(lowest_hz, highest_hz)].sum(axis=1) + TINY
        return power

    def peaks(self, lowest_hz: float, highest_hz: float) -> Peaks:
        """The power is 0 where the strongest bin is only the skirt of something outside."""
        bins = self._bins(lowest_hz, highest_hz)
        strongest = self._powers[:, bins].argmax(axis=1) + bins.start
        reach = math.ceil(1.5 / _WINDOW_SECONDS / self._hz_per_bin)
        lobes = np.take_along_axis(self._powers, strongest[:, None] + np.arange(-reach, reach + 1), axis=1)
        # The top of a Hann window's lobe is close to a parabola in decibels.
        below, top, above = np.log(lobes[:, reach - 1 : reach + 2] + TINY).T
        is_peak = (top > below) & (top >= above)
        offset = (above - below) / np.where(is_peak, 2 * (2 * top - below - above), np.inf)
        return Peaks((strongest + offset) * self._hz_per_bin, lobes.sum(axis=1) * is_peak)


class Analyser:
    def __init__(self, rate: float) -> None:
        size = round(_WINDOW_SECONDS * rate)
        self._rate = rate
        self._windows = Windows(size, round(HOP_SECONDS * rate))
        self._shape = np.hanning(size)
        self._padded = 2 ** math.ceil(math.log2(1.4 * size))

    def feed(self, samples: Floats) -> Spectra:
        centres, rows = self._windows.feed(samples)
        spectra = np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * self._shape, self._padded)
        return Spectra(centres / self._rate, spectra.real**2 + spectra.imag**2, self._rate / self._padded)
