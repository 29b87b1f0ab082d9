"""Follows the three synthesizer lines as the exciter's shift register does."""

from dataclasses import dataclass
from typing import Literal

from getc._native import lib
from getc.board.capture.channels import CLOCK, DATA, LOAD

WORD_BITS = 32
PAUSE_US = 5000.0
"""Longer than a whole word, so no word is under way after it."""

_MOST_LISTED = 20_000
_MOST_TRACED = 16
_MOST_EDGES_TRACED = 200

Trace = list[tuple[float, str, int]]
"""Microseconds, the line and its level, from a load's first clock to the fall of LD EN."""


@dataclass(frozen=True, slots=True)
class Load:
    """A rise of SYNTH LD EN. With fewer than 32 clocks before it, the word is not known."""

    at_us: float
    clocks: int
    status: Literal["whole", "short", "cut off"]
    word: int | None = None
    r: int | None = None
    n: int | None = None
    a: int | None = None
    hz: int | None = None


class LoadDecoder:
    def __init__(self, levels: dict[str, int], start_us: float, reference_hz: int) -> None:
        self.loads: list[Load] = []
        """Every load up to 20,000; then, up to as many again, those that differ from the one before."""
        self.traces: list[Trace] = []
        self.count = 0
        # With the board off, every line at J6 is low, which is active.
        self.began_in_load = bool(levels[LOAD]) and not (levels[CLOCK] and levels[DATA])
        self._levels, self._reference_hz = dict(levels), reference_hz
        self._start_us = start_us
        self._may_be_cut_off = True
        self._shift = self._clocks = 0
        self._r: int | None = None
        self._trace: Trace = []

    @property
    def is_in_load(self) -> bool:
        return bool(self._clocks or (self._levels[LOAD] and self.count))

    def edge(self, us: float, line: str, level: int) -> None:
        self._levels[line] = level
        if line == CLOCK and level:
            if not self._clocks:
                self._may_be_cut_off &= us - self._start_us < PAUSE_US
                self._trace = []
            self._shift = (self._shift << 1 | self._levels[DATA]) & 0xFFFFFFFF
            self._clocks += 1
        if len(self._trace) < _MOST_EDGES_TRACED:
            self._trace.append((us, line, level))
        if line == LOAD and level:
            self._keep(self._load(us))
            self._clocks, self._may_be_cut_off = 0, False
        elif line == LOAD:
            self._trace = []

    def _load(self, us: float) -> Load:
        at_us, word = round(us, 3), self._shift
        if self._clocks < WORD_BITS:
            is_cut_off = self._may_be_cut_off and (self._clocks or us - self._start_us < PAUSE_US)
            return Load(at_us, self._clocks, "cut off" if is_cut_off else "short")
        if word & 1:  # without the control bit, R keeps its value
            self._r = word >> 18
        n, a = word >> 8 & 0x3FF, word >> 1 & 0x7F
        hz = lib.synth_hz(self._reference_hz, self._r, n, a) if self._r else None
        return Load(at_us, self._clocks, "whole", word, self._r, n, a, hz)

    def _keep(self, load: Load) -> None:
        self.count += 1
        if len(self.traces) < _MOST_TRACED:
            self.traces.append(self._trace)
        if len(self.loads) < _MOST_LISTED or (
            len(self.loads) < 2 * _MOST_LISTED
            and (load.word, load.clocks) != (self.loads[-1].word, self.loads[-1].clocks)
        ):
            self.loads.append(load)
