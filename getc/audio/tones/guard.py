"""Follows a Channel Guard tone or code from its start to its squelch-tail burst."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from getc.audio.tones.guard_band import GuardBand
from getc.audio.tones.guard_patterns import Fit, Pattern, fit_tone
from getc.audio.tones.heard import Heard
from getc.audio.tones.streams import Floats

_FIT_SECONDS = 1.5
_REACH_SECONDS = 1.2
_LEAST_SECONDS = 0.3
_LONGEST_DOUBT_SECONDS = 3.0
_EDGE_SHARE = 0.45
_BURST_PROBE_SECONDS = (0.015, 0.115)
_BURST_LEAST_SCORE = 0.62
# The cosine of the least phase step that counts as a burst: 75 degrees.
_BURST_MOST_AGREEMENT = 0.26


class _Extent(NamedTuple):
    start: float
    end: float
    fit: Fit
    agreement: float


@dataclass
class _Sighting:
    candidate: int
    score: float
    first: float
    last: float
    head: _Extent | None = None


class GuardFollower:
    def __init__(self, band: GuardBand, pattern: Pattern) -> None:
        self._band, self._pattern = band, pattern
        self._windows_done = 0
        self._sighting: _Sighting | None = None
        self._reported_until = 0.0

    def catch_up(self) -> list[Heard]:
        pattern, heard = self._pattern, []
        while (time := self._windows_done * pattern.hop_seconds) + _REACH_SECONDS <= self._band.now:
            self._windows_done += 1
            half = pattern.window_seconds / 2
            least = pattern.kept_score if self._sighting else pattern.found_score
            scores, is_well_formed = pattern.scores(self._band.between(time - half, time + half)[1], least)
            best = int(scores.argmax())
            score = float(scores[best])
            is_found = is_well_formed and score >= pattern.found_score
            if sighting := self._sighting:
                is_there = pattern.is_same(best, sighting.candidate)
                if is_found and is_there:
                    self._extend(sighting, time, best, score)
                elif time - sighting.last > _LONGEST_DOUBT_SECONDS or (
                    scores[sighting.candidate] < pattern.kept_score
                    or (is_found and score > 1.5 * scores[sighting.candidate])
                ):
                    heard += self._report(sighting)
                    self._sighting = None
            if is_found and not self._sighting:
                self._sighting = _Sighting(best, score, time, time)
        return heard

    def _extend(self, sighting: _Sighting, time: float, candidate: int, score: float) -> None:
        sighting.last = time
        # The slack lets it follow a tone that drifts.
        if score >= 0.95 * sighting.score:
            sighting.candidate, sighting.score = candidate, max(score, sighting.score)
        if sighting.head is None and time - sighting.first >= _FIT_SECONDS:
            sighting.head = self._extent(sighting.candidate, sighting.first, sighting.first + _FIT_SECONDS)

    def _extent(self, candidate: int, first: float, last: float) -> _Extent:
        """Fits the signal between two times, and sees how far each way it goes on."""
        start, end = first - 0.1, last + 0.1
        times, samples = self._band.between(first - _REACH_SECONDS, last + _REACH_SECONDS)
        # The second fit leaves out the burst, which would pull the frequency.
        for _ in range(2):
            inside = (times >= min(start, first)) & (times <= max(end, last))
            fit = self._pattern.fit(candidate, times[inside], samples[inside])
            agreement = samples * fit.wave(times)
            totals = np.cumsum(agreement - _EDGE_SHARE * agreement[inside].mean())
            middle = int(np.searchsorted(times, (first + last) / 2))
            start = float(times[totals[:middle].argmin()])
            end = float(times[middle + totals[middle:].argmax()])
        return _Extent(start, end, fit, float(agreement[(times >= start) & (times <= end)].mean()))

    def _report(self, sighting: _Sighting) -> list[Heard]:
        tail = self._extent(
            sighting.candidate, max(sighting.first, sighting.last - _FIT_SECONDS), sighting.last
        )
        head = sighting.head or tail
        start, hz = max(head.start, self._reported_until), (head.fit.hz + tail.fit.hz) / 2
        name = self._pattern.name(sighting.candidate, hz)
        length = tail.end - start
        if name is None or length < _LEAST_SECONDS or tail.agreement < self._pattern.least_agreement(length):
            return []
        burst = self._burst_seconds(tail)
        self._reported_until = tail.end + (burst or 0)
        scheme = self._pattern.scheme
        return [Heard(scheme, name.value, start, length, name.kind, (hz,), name.equivalents, burst)]

    def _burst_seconds(self, extent: _Extent) -> float | None:
        """A tone's burst is itself in another phase, and a code's is a tone at its bit rate."""
        times, samples = self._band.between(*(extent.end + after for after in _BURST_PROBE_SECONDS))
        burst = fit_tone(np.array([extent.fit.hz]), times, samples).wave
        if _agreement(samples, burst(times)) < _BURST_LEAST_SCORE:
            return None
        if _agreement(extent.fit.wave(times), burst(times)) > _BURST_MOST_AGREEMENT:
            return None
        times, samples = self._band.between(extent.end, extent.end + _REACH_SECONDS)
        seconds = float(times[np.cumsum(samples * burst(times) - 0.5).argmax()]) - extent.end
        # What goes on for longer is the next signal.
        return seconds if seconds < _REACH_SECONDS / 2 else None


def _agreement(first: Floats, second: Floats) -> float:
    return float(first @ second) / max(1, len(first))
