"""Advances from one scheduled action to the next. Nothing ticks."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any


class Timer:
    """An action that is yet to happen."""

    __slots__ = ("action", "arguments", "time")

    def __init__(self, time: int, action: Callable[..., object], arguments: tuple[Any, ...]) -> None:
        self.time, self.arguments = time, arguments
        self.action: Callable[..., object] | None = action

    def cancel(self) -> None:
        self.action = None

    @property
    def is_pending(self) -> bool:
        return self.action is not None


class Clock:
    """Actions of one moment happen in the order in which they were scheduled."""

    def __init__(self) -> None:
        self.now = 0
        self.steps = 0
        """How many actions have happened: the cost of the run."""
        self._queue: list[tuple[int, int, Timer]] = []
        self._order = count()

    def at(self, time: int, action: Callable[..., object], *arguments: Any) -> Timer:
        assert time >= self.now
        timer = Timer(time, action, arguments)
        heapq.heappush(self._queue, (time, next(self._order), timer))
        return timer

    def after(self, delay: int, action: Callable[..., object], *arguments: Any) -> Timer:
        return self.at(self.now + delay, action, *arguments)

    def run_until(self, end: int) -> None:
        """Actions at `end` itself happen too."""
        queue = self._queue
        while queue and queue[0][0] <= end:
            self.now, _, timer = heapq.heappop(queue)
            if (action := timer.action) is not None:
                timer.action = None
                self.steps += 1
                action(*timer.arguments)
        self.now = end
