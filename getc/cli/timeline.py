"""Keeps a list of happenings short enough to read, in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

_LONGEST_PATTERN = 12
_FIRST_LINES = 20
_LAST_LINES = _LONGEST_PATTERN + 2


class _Line(NamedTuple):
    cycle: int
    text: str
    events: int = 1
    refers_back: int = 0
    """For a line that stands for repeats, the number of lines that repeat."""


class Timeline:
    """Folds lines that repeat, and leaves out the middle of what is still too long."""

    def __init__(self, format_time: Callable[[int], str], first_lines: int = _FIRST_LINES) -> None:
        self.is_shortened = False
        self._format_time = format_time
        self._first_lines = first_lines
        self._first: list[_Line] = []
        self._last: deque[_Line] = deque()
        self._left_out = 0
        self._recent: list[_Line] = []  # may yet turn out to be repeats
        self._pattern: list[str] = []
        self._first_repeat: list[_Line] = []
        self._repeats = 0
        self._repeated_until = 0

    def add(self, cycle: int, text: str) -> None:
        if self._pattern and text != self._pattern[len(self._recent)]:
            self._end_repeats()
        self._recent.append(_Line(cycle, text))
        if not self._pattern:
            self._look_for_repeat()
        elif len(self._recent) == len(self._pattern):
            self._repeats, self._repeated_until = self._repeats + 1, cycle
            self._recent.clear()

    def _look_for_repeat(self) -> None:
        recent = self._recent
        texts = [line.text for line in recent]
        for length in range(1, len(recent) // 2 + 1):
            if texts[-1] == texts[-1 - length] and texts[-length:] == texts[-2 * length : -length]:
                self._keep(recent[:-length])
                self._pattern, self._first_repeat = texts[-length:], recent[-length:]
                self._repeats, self._repeated_until, self._recent = 1, recent[-1].cycle, []
                return
        if len(recent) == 2 * _LONGEST_PATTERN:
            self._keep([recent.pop(0)])

    def _end_repeats(self) -> None:
        length, self._pattern = len(self._pattern), []
        if self._repeats == 1:
            self._keep(self._first_repeat)
            return
        what = "the line above" if length == 1 else f"the {length} lines above"
        text = f"{what}, {self._repeats:,} more times until {self._format_time(self._repeated_until)}"
        self._keep([_Line(self._repeated_until, text, length * self._repeats, length)])
        self.is_shortened = True

    def _keep(self, lines: list[_Line]) -> None:
        for line in lines:
            (self._first if len(self._first) < self._first_lines else self._last).append(line)
            if len(self._last) > _LAST_LINES:
                self._leave_out_oldest()

    def _leave_out_oldest(self) -> None:
        self._left_out += self._last.popleft().events
        self.is_shortened = True

    def finish(self) -> Iterator[str]:
        if self._pattern:
            self._end_repeats()
        self._keep(self._recent)
        while self._left_out and any(line.refers_back > above for above, line in enumerate(self._last)):
            self._leave_out_oldest()
        yield from map(self._shown, self._first)
        if self._left_out:
            yield f"{'...':>12}  {self._left_out:,} left out"
        yield from map(self._shown, self._last)

    def _shown(self, line: _Line) -> str:
        return f"{'...' if line.refers_back else self._format_time(line.cycle):>12}  {line.text}"
