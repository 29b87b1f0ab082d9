"""The bit clock and the frames, as the edges of the modems' data show them."""

from collections import deque

from getc.board.timing.pulses import Period
from getc.board.timing.tally import Tally

_LONGEST_RUN_BITS = 32
_LONGEST_RUN_SECONDS = 0.1  # bounds the table of lengths

# The runs of equal bits in 55 55 57 12 55 55, without the outer two, which join what lies beyond.
_SYNC_RUNS = (*[1] * 20, 3, 3, 1, 2, 1, 2, *[1] * 14)
_SYNC_BITS = sum(_SYNC_RUNS)
_FIRST_LONG_RUN = _SYNC_RUNS.index(3)


class BitClock:
    """The time between two edges of data, divided by the number of bits that it holds."""

    def __init__(self, tally: Tally, ticks_per_second: float) -> None:
        self._tally = tally
        self._longest = _LONGEST_RUN_SECONDS * ticks_per_second
        self._last_edges: dict[str, int] = {}
        self._runs: dict[int, list[int]] = {}
        """For each length: when it first began, and how often it came."""
        self._clock_rises: list[int] = []
        self._stretches = 0

    def data_edge(self, signal: str, tick: int, _level: int) -> None:
        last = self._last_edges.get(signal)
        self._last_edges[signal] = tick
        if last is not None and 0 < tick - last <= self._longest:
            self._runs.setdefault(tick - last, [last, 0])[1] += 1
        else:
            self._stretches += 1

    def clock_edge(self, tick: int, level: int) -> None:
        if level and len(self._clock_rises) < 2:
            self._clock_rises.append(tick)

    def cut(self) -> None:
        self._last_edges.clear()

    def finish(self) -> None:
        if not self._runs:
            return
        # The shortest run is one bit, unless the data has no lone bit. Only the clock itself can tell
        # 00110011 from 0101 at half the rate.
        bit = float(min(self._runs))
        if len(self._clock_rises) == 2:
            bit = min(bit, self._clock_rises[1] - self._clock_rises[0])
        all_ticks = all_bits = 0
        for length, (began, times) in sorted(self._runs.items()):
            bits = max(round(length / bit), 1)
            if bits > _LONGEST_RUN_BITS:
                self._stretches += times
                continue
            self._tally.add(began, length / bits, times=times)
            all_ticks, all_bits = all_ticks + length * times, all_bits + bits * times
            bit = all_ticks / all_bits  # a better ruler for the longer runs
        if self._tally.sample_ticks and all_bits:
            # Within an unbroken stretch the errors of sampling cancel, but for those at its two ends.
            self._tally.judge_mean(bit, self._tally.sample_ticks * self._stretches / all_bits)


class FrameFinder:
    """Marks each control-channel sync pattern. It goes by run lengths, so rate and polarity are free."""

    def __init__(self, period: Period) -> None:
        self._period = period
        self._runs: deque[int] = deque(maxlen=len(_SYNC_RUNS))
        self._last_edge: int | None = None

    def data_edge(self, tick: int, _level: int) -> None:
        runs, last, self._last_edge = self._runs, self._last_edge, tick
        if last is None:
            return
        runs.append(tick - last)
        if len(runs) < len(_SYNC_RUNS) or runs[_FIRST_LONG_RUN] < 2 * runs[-1]:
            return
        length = sum(runs)
        bit = length / _SYNC_BITS
        if all(abs(run - bits * bit) < bit / 2 for run, bits in zip(runs, _SYNC_RUNS, strict=True)):
            self._period.mark(tick - length - round(bit))
