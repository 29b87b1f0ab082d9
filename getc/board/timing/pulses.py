"""Widths, periods, and the synthesizer's set-up and hold."""

from getc.board.timing.tally import Tally


class Width:
    """How long a signal stays at its active level."""

    def __init__(self, tally: Tally, active_level: int, level: int | None, start: int) -> None:
        self._tally = tally
        self._active_level = active_level
        self._since = start if level == active_level else None
        self._saw_beginning = False

    def edge(self, tick: int, level: int) -> None:
        if level == self._active_level:
            self._since, self._saw_beginning = tick, True
        elif self._since is not None and self._saw_beginning:
            self._tally.add(self._since, tick - self._since)
            self._since = None
        else:
            self.cut(tick)

    def cut(self, tick: int) -> None:
        if self._since is not None:
            self._tally.add_if_too_long(self._since, tick - self._since)
        self._since = None


class Period:
    """The time from each mark to the next."""

    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        self._last: int | None = None

    def mark(self, tick: int) -> None:
        if self._last is not None:
            self._tally.add(self._last, tick - self._last)
        self._last = tick

    def cut(self) -> None:
        self._last = None


class SetupAndHold:
    """Both show only where data changes between two bits of a word, so the second bit's clock judges them."""

    def __init__(self, setup: Tally, hold: Tally) -> None:
        self._setup = setup
        self._hold = hold
        self._fall: int | None = None
        self._first_change: int | None = None
        self._last_change = 0

    def data_edge(self, tick: int, _level: int) -> None:
        if self._first_change is None:
            self._first_change = tick
        self._last_change = tick

    def clock_edge(self, tick: int, level: int) -> None:
        if not level:
            self._fall = tick
            return
        if self._fall is not None and self._first_change is not None:
            self._setup.add(self._last_change, tick - self._last_change)
            # Negative if the data changed while the clock was still high.
            self._hold.add(min(self._fall, self._first_change), self._first_change - self._fall)
        self.end_word()

    def end_word(self) -> None:
        self._fall = self._first_change = None
