"""Recovers a sender's bit clock, and hands its bits to a receiver that has a clock of its own."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from getc.audio.filters import Average, Wave
from getc.audio.wav import SAMPLE_RATE

# Short enough to lock within a burst's 16 bits of dotting.
_AVERAGED_BITS = 12
# How well the recent zero crossings agree on a phase, from 0 to 1.
_LOCKS_ABOVE, _UNLOCKS_BELOW = 0.55, 0.3
# So that lock ends about 100 bits after the last crossing.
_LEAST_CROSSINGS_PER_BIT = 1e-4
_MOST_DRIFT_BITS = 2


class BitClock:
    """Gives one bit for each tick of the receiver's clock, about two bits late.

    Tick n is at n / `bit_rate` seconds, and the first sample is number `start`. While it is locked, the
    sender may gain or lose up to two bits. Further than that, or out of lock, a bit is dropped or repeated.
    """

    def __init__(self, bit_rate: Fraction | int, start: int = 0) -> None:
        self._period = SAMPLE_RATE / Fraction(bit_rate)
        self._position = start
        self.next_tick = math.ceil(start / self._period)
        self._recent = np.zeros(math.ceil((2 * _MOST_DRIFT_BITS + 1) * self._period))
        self._phasor, self._crossings = Average(), Average()
        self._offset = 0.0
        self._is_locked = False

    def process(self, samples: Wave) -> NDArray[np.bool_]:
        """`samples` are centred on 0, and 1 is positive."""
        period, start, known = self._period, self._position, np.concatenate((self._recent, samples))
        self._position += len(samples)
        ticks = np.arange(self.next_tick, math.ceil(self._position / period))
        self.next_tick += len(ticks)
        tick_samples, remainders = np.divmod(ticks * period.numerator, period.denominator)
        tick_samples -= start

        phasors, crossings = self._measure(known[len(self._recent) - 1 :], start)
        phasors, crossings = phasors[tick_samples], crossings[tick_samples]
        agreement = np.abs(phasors) / (crossings + _LEAST_CROSSINGS_PER_BIT / float(period))
        # The middle of a bit is opposite its edges.
        offsets = self._follow(np.angle(-phasors) / (2 * np.pi), agreement)

        places = tick_samples + remainders / period.denominator + (offsets - _MOST_DRIFT_BITS) * float(period)
        levels = np.interp(places, np.arange(-len(self._recent), len(samples)), known)
        self._recent = known[len(samples) :]
        return levels >= 0

    def _measure(self, samples: Wave, start: int) -> tuple[NDArray[np.complex128], Wave]:
        """Running means of the zero crossings: as points on the circle of one bit, and as a count."""
        before, after = samples[:-1], samples[1:]
        has_crossed = (before < 0) != (after < 0)
        at = np.flatnonzero(has_crossed)
        period = self._period
        whole = (start + at - 1) * period.denominator % period.numerator / period.denominator
        phasors = np.zeros(len(after), np.complex128)
        phasors[at] = np.exp(2j * np.pi * (whole + before[at] / (before[at] - after[at])) / float(period))
        seconds = float(_AVERAGED_BITS * period / SAMPLE_RATE)
        return self._phasor.process(phasors, seconds), self._crossings.process(1.0 * has_crossed, seconds)

    def _follow(self, phases: Wave, agreement: Wave) -> Wave:
        """How far each bit's middle is from its tick, in bits."""
        offset, is_locked, offsets = self._offset, self._is_locked, []
        for phase, agrees in zip(phases.tolist(), agreement.tolist(), strict=True):
            is_locked = agrees > (_UNLOCKS_BELOW if is_locked else _LOCKS_ABOVE)
            offset = phase + round(offset - phase)
            if not is_locked or abs(offset) >= _MOST_DRIFT_BITS:
                offset = phase
            offsets.append(offset)
        self._offset, self._is_locked = offset, is_locked
        return np.array(offsets)
