"""Finds notes, which are tones or pairs that hold their pitch, and gathers them into phrases."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from getc.audio.tones.spectra import HOP_SECONDS, Spectra
from getc.audio.tones.streams import TINY, Floats

Name = TypeVar("Name")

_FEWEST_FRAMES = 3
_EDGE_FRAMES = 4
_DRIFT_SHARE = 0.005
_TOUCHING_SECONDS = 0.035
_MOST_NOTES = 512


class Frames(NamedTuple):
    """What a scheme sees in each spectrum. The power is 0 where it sees nothing."""

    hz: Floats
    upper_hz: Floats
    power: Floats


@dataclass
class Note:
    start: float
    end: float
    hz: float
    upper_hz: float
    """Of a pair, or else 0."""
    purity: float
    """Its share of the power in the voice band."""
    missing: float = 0.0
    """The seconds of it that were dropouts."""

    @property
    def seconds(self) -> float:
        return self.end - self.start


def listed_as(hz: float, table: Mapping[Name, float], tolerance_percent: float) -> Name | None:
    name = min(table, key=lambda name: abs(table[name] - hz))
    return name if abs(hz / table[name] - 1) * 100 <= tolerance_percent else None


def touching(notes: Iterable[Note], longest_gap: float) -> Iterator[list[Note]]:
    group: list[Note] = []
    for note in notes:
        if group and note.start - group[-1].end > longest_gap:
            yield group
            group = []
        group.append(note)
    if group:
        yield group


class _GrowingNote:
    def __init__(self, time: float, hz: float, upper_hz: float) -> None:
        self.first = self.last = time
        self.hz, self.upper_hz = hz, upper_hz
        self.count = 0
        self._power = self._purity = 0.0
        self._head: list[float] = []
        self._tail: deque[float] = deque(maxlen=_EDGE_FRAMES)

    def add(self, time: float, hz: float, upper_hz: float, power: float, purity: float) -> None:
        self.last = time
        self.count += 1
        self._power += power
        weight = power / self._power
        self.hz += (hz - self.hz) * weight
        self.upper_hz += (upper_hz - self.upper_hz) * weight
        self._purity += (purity - self._purity) * weight
        self._tail.append(power)
        if self.count <= _EDGE_FRAMES:
            self._head.append(power)

    def finished(self) -> Note:
        start = self.first + _edge(self._head) * HOP_SECONDS
        end = self.last - _edge(list(self._tail)[::-1]) * HOP_SECONDS
        return Note(start, end, self.hz, self.upper_hz, self._purity)


def _edge(powers: list[float]) -> float:
    """In frames from the outermost. A window centred on a tone's edge holds half its power."""
    half = max(powers) / 2
    inside = next(n for n, power in enumerate(powers) if power >= half)
    if not inside:
        return -0.5
    return inside - (powers[inside] - half) / (powers[inside] - powers[inside - 1])


class PhraseFinder:
    """A phrase ends after `pause` seconds without a note. A note outlasts a gap of `dropout` seconds."""

    def __init__(self, pause: float, dropout: float, drift_hz: float = 4.0) -> None:
        self._pause, self._dropout, self._drift_hz = pause, dropout, drift_hz
        self._growing: _GrowingNote | None = None
        self._notes: list[Note] = []

    def feed(self, spectra: Spectra, frames: Frames) -> list[list[Note]]:
        phrases: list[list[Note]] = []
        seen = np.flatnonzero(frames.power > TINY)
        columns = np.array([spectra.times, *frames, frames.power / spectra.total])
        for time, hz, upper_hz, power, purity in columns[:, seen].T.tolist():
            note = self._growing
            if not (
                note
                and time - note.last < 1.5 * HOP_SECONDS
                and self._is_same_pitch(note.hz, hz)
                and self._is_same_pitch(note.upper_hz, upper_hz)
            ):
                self._finish_note()
                self._end_phrase(time, phrases)
                note = self._growing = _GrowingNote(time, hz, upper_hz)
            note.add(time, hz, upper_hz, power, purity)
        now = float(spectra.times[-1])
        if self._growing and self._growing.last < now:
            self._finish_note()
        self._end_phrase(self._growing.first if self._growing else now, phrases)
        return phrases

    def _is_same_pitch(self, hz: float, other_hz: float) -> bool:
        return abs(hz - other_hz) <= self._drift_hz or abs(hz - other_hz) <= _DRIFT_SHARE * hz

    def _end_phrase(self, now: float, phrases: list[list[Note]]) -> None:
        if self._notes and (now - self._notes[-1].end > self._pause or len(self._notes) >= _MOST_NOTES):
            phrases.append(self._notes)
            self._notes = []

    def _finish_note(self) -> None:
        growing, self._growing = self._growing, None
        if growing is None or growing.count < _FEWEST_FRAMES:
            return
        note = growing.finished()
        if note.seconds <= 0:
            return
        if self._notes:
            before = self._notes[-1]
            gap = note.start - before.end
            is_same = self._is_same_pitch(before.hz, note.hz) and self._is_same_pitch(
                before.upper_hz, note.upper_hz
            )
            if is_same and gap <= self._dropout:
                weight = note.seconds / (note.seconds + before.seconds)
                before.hz += (note.hz - before.hz) * weight
                before.purity += (note.purity - before.purity) * weight
                before.missing += gap
                before.end = note.end
                return
            # Windows that straddle a change of pitch belong to neither note.
            if not is_same and gap <= _TOUCHING_SECONDS:
                before.end = note.start = note.start - gap / 2
        self._notes.append(note)
