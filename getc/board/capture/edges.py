"""Turns a source's rows into clean edges: known levels, one row to a tick, and no glitches."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from getc.board.capture.source import UNKNOWN, Integers, Rows, Unreadable

_MOST_HELD_BACK = 50_000


@dataclass
class Flaws:
    count: int = 0
    first_tick: int = 0

    def add(self, ticks: Integers) -> None:
        if len(ticks) and not self.count:
            self.first_tick = int(ticks[0])
        self.count += len(ticks)


class Changes:
    """The first row with every level known, then each that differs from the one before."""

    def __init__(self, rows: Iterable[Rows], signals: Sequence[str]) -> None:
        self.start = self.end = 0
        self.gaps = Flaws()
        """Stretches after the start in which a level is unknown. The levels before them are held."""
        self._rows, self._signals = rows, signals

    def __iter__(self) -> Iterator[Rows]:
        last, last_known, always_unknown = -1, -1, -1
        for ticks, words in self._last_of_each_tick():
            always_unknown &= int(np.bitwise_and.reduce(words))
            self.end = int(ticks[-1])
            is_known, before = words < UNKNOWN, np.append(last, words[:-1])
            self.gaps.add(ticks[~is_known & (before >= 0) & (before < UNKNOWN)])
            last, ticks, words = int(words[-1]), ticks[is_known], words[is_known]
            if len(words):
                self.start = int(ticks[0]) if last_known < 0 else self.start
                differs = np.diff(words, prepend=last_known) != 0
                last_known = int(words[-1])
                if differs.any():
                    yield Rows(ticks[differs], words[differs])
        if last_known < 0:
            blank = [name for place, name in enumerate(self._signals) if always_unknown & UNKNOWN << place]
            if 0 < len(blank) < len(self._signals):
                raise Unreadable(f"{blank[0]} is never 0 or 1; leave it out with --signal {blank[0]}=")
            raise Unreadable("it holds no samples")

    def _last_of_each_tick(self) -> Iterator[Rows]:
        held = _no_rows()
        for rows in self._rows:
            ticks, words = _joined(held, rows)
            held, kept = Rows(ticks[-1:], words[-1:]), np.flatnonzero(np.diff(ticks))
            if len(kept):
                yield Rows(ticks[kept], words[kept])
        if len(held.ticks):
            yield held


class GlitchFilter:
    """Edges of a signal that follow within `longest_ticks` are one edge if odd in number, else none."""

    def __init__(self, signals: Sequence[str], longest_ticks: float, word: int) -> None:
        self.glitches = {signal: Flaws() for signal in signals}
        self._longest, self._word = longest_ticks, word

    def edges(self, changes: Iterable[Rows]) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Ticks, the signals' places and their levels, in order of time and then of place."""
        held = _no_rows()
        for rows in changes:
            ticks, words = _joined(held, rows)
            pauses = np.flatnonzero(np.diff(ticks) > self._longest)
            cut = int(pauses[-1]) + 1 if len(pauses) else 0
            if len(ticks) - cut > _MOST_HELD_BACK:  # unbroken noise
                cut = len(ticks)
            held = Rows(ticks[cut:], words[cut:])
            if cut:
                yield self._filtered(ticks[:cut], words[:cut])
        if len(held.ticks):
            yield self._filtered(*held)

    def _filtered(self, ticks: Integers, words: Integers) -> tuple[Integers, Integers, Integers]:
        flips = words ^ np.append(self._word, words[:-1])
        self._word = int(words[-1])
        keys, width = [], len(self.glitches)
        for place, flaws in enumerate(self.glitches.values()):
            rows = np.flatnonzero(flips & 1 << place)
            firsts = np.flatnonzero(np.diff(ticks[rows], prepend=-(2**62)) > self._longest)
            sizes = np.diff(firsts, append=len(rows))
            flaws.add(ticks[rows[firsts[sizes > 1]]])
            keys.append(rows[firsts[sizes % 2 == 1]] * width + place)
        rows, places = np.divmod(np.sort(np.concatenate(keys)), width)
        return ticks[rows], places, words[rows] >> places & 1


def _no_rows() -> Rows:
    return Rows(np.zeros(0, np.int64), np.zeros(0, np.int64))


def _joined(first: Rows, second: Rows) -> Rows:
    return Rows(np.append(first.ticks, second.ticks), np.append(first.words, second.words))
