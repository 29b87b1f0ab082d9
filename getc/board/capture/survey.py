"""A first look at a capture, for what must be known before judging it: its side and its sample period."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from getc.board.capture.channels import CLOCK, LOAD, SYNTH_LINES
from getc.board.capture.source import Integers, Rows

Side = Literal["latch", "j6"]

_ENOUGH_EDGES = 1000
_EDGES_IN_A_WORD = 64
_MOST_TICKS_KEPT = 20_000
_LONGEST_LEAD_US = 1000
_LEAST_ROUNDED_PERIOD = 1000  # in units of the rounding; below it, times fit a grid by chance


class Survey(NamedTuple):
    side: Side
    grid_ticks: float
    """The coarsest grid that the edges lie on. The sample period is no longer."""


def survey(changes: Iterable[Rows], signals: Sequence[str], us_per_tick: float) -> Survey:
    mask = sum(1 << signals.index(line) for line in SYNTH_LINES if line in signals)
    ticks: list[int] = []
    synth: list[tuple[int, int]] = []
    for rows in changes:
        ticks += rows.ticks[: _MOST_TICKS_KEPT - len(ticks)].tolist()
        words = rows.words & mask
        moved = np.flatnonzero(np.diff(words, prepend=synth[-1][1] if synth else -1))[:_ENOUGH_EDGES]
        synth += zip(rows.ticks[moved].tolist(), words[moved].tolist(), strict=True)
        if len(synth) > _EDGES_IN_A_WORD or (len(ticks) > _ENOUGH_EDGES and CLOCK not in signals):
            break
    return Survey(
        _side(synth, signals, _LONGEST_LEAD_US / us_per_tick),
        _grid(np.unique(np.diff(np.array(ticks[1:], np.int64)))),
    )


def _side(rows: list[tuple[int, int]], signals: Sequence[str], longest_lead: float) -> Side:
    """At the latch the lines rest at 0. The wait for the first edge counts little: the board may be off."""
    line = CLOCK if CLOCK in signals else LOAD
    if line not in signals:
        return "latch"
    ticks, words = np.array(rows, np.int64).T
    levels = words >> signals.index(line) & 1
    if line == LOAD or len(rows) < 3:
        return "j6" if levels[0] else "latch"
    lengths = np.diff(ticks).astype(np.float64)
    lengths[0] = min(lengths[0], longest_lead)
    return "j6" if np.average(levels[:-1], weights=lengths) > 0.5 else "latch"


def _grid(intervals: Integers) -> float:
    if not len(intervals):
        return 1.0
    rounding = int(np.gcd.reduce(intervals))
    # A period such as 1/30 ms is no whole number of ticks, so the times in the file are rounded.
    for parts in range(1, min(int(intervals[0]) // (rounding * _LEAST_ROUNDED_PERIOD), 200) + 1):
        period, error = intervals[0] / parts, rounding / parts
        for interval in intervals.tolist():
            count = round(interval / period)
            if abs(interval - count * period) > rounding + count * error:
                break
            if count * error < period / 4:
                period, error = interval / count, rounding / count
        else:
            return float(period)
    return float(rounding)
