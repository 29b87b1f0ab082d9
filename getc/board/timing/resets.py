"""Reset release and watchdog service."""

from getc.board.timing.tally import Tally


class Resets:
    """A reset that nothing requested is the watchdog's. Which it was is settled when it ends."""

    def __init__(self, release: Tally, watchdog: Tally, in_reset: bool, start: int) -> None:
        self.services = 0
        self.watchdog_resets = 0
        self._release = release
        self._watchdog = watchdog
        self._was_requested = False
        self._request_ended: int | None = None
        self._waiting_since = None if in_reset else start
        self._saw_beginning = False
        self._cut_by_reset: tuple[int, int] | None = None
        self._longest_partial = (0, 0)
        """Length and beginning. It matters only if no whole interval is as long."""
        self._longest_whole = 0

    def request_edge(self, tick: int, level: int) -> None:
        self._was_requested = True
        self._request_ended = None if level else tick

    def reset_edge(self, tick: int, level: int) -> None:
        if level:
            if self._waiting_since is not None:
                self._cut_by_reset = (tick - self._waiting_since, self._waiting_since)
            self._waiting_since = None
            return
        if self._request_ended is not None:
            self._release.add(self._request_ended, tick - self._request_ended)
        self._settle_cause()
        self._waiting_since, self._saw_beginning = tick, True

    def service_edge(self, tick: int, _level: int) -> None:
        if self._waiting_since is None:
            return
        self.services += 1
        if self._saw_beginning:
            self._add_whole(tick - self._waiting_since, self._waiting_since)
        else:
            self._add_partial(tick - self._waiting_since, self._waiting_since)
        self._waiting_since, self._saw_beginning = tick, True

    def finish(self, end: int) -> None:
        self._settle_cause()
        if self._waiting_since is not None:
            self._add_partial(end - self._waiting_since, self._waiting_since)
        length, began = self._longest_partial
        if length > self._longest_whole and self.services:
            self._watchdog.add(began, length)
        elif length > self._longest_whole:
            self._watchdog.add_if_too_long(began, length)

    def _settle_cause(self) -> None:
        if self._cut_by_reset and self._was_requested:
            self._add_partial(*self._cut_by_reset)
        elif self._cut_by_reset:
            self.watchdog_resets += 1
            self._add_whole(*self._cut_by_reset, is_violation=True)
        self._cut_by_reset = self._request_ended = None
        self._was_requested = False

    def _add_whole(self, length: int, began: int, *, is_violation: bool = False) -> None:
        self._watchdog.add(began, length, is_violation=is_violation)
        self._longest_whole = max(self._longest_whole, length)

    def _add_partial(self, length: int, began: int) -> None:
        self._longest_partial = max(self._longest_partial, (length, began))
