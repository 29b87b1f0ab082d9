"""The running figures of one check, in constant memory."""

import math

from getc.board.timing.limits import Limit


class Tally:
    def __init__(self, limit: Limit, ticks_per_second: float) -> None:
        self.limit = limit
        self.count = self.violations = 0
        self.total_us = 0.0
        self.min_us, self.max_us = math.inf, -math.inf
        self.worst_us = 0.0
        self.worst_tick = 0
        self._worst = (False, -math.inf)
        self._us_per_tick = 1e6 / ticks_per_second

    def add(self, began: int, ticks: float, *, times: int = 1, is_violation: bool = False) -> None:
        us = ticks * self._us_per_tick
        excess = self.limit.excess(us)
        is_violation = is_violation or excess > 0
        self.count += times
        self.violations += times * is_violation
        self.total_us += times * us
        self.min_us, self.max_us = min(self.min_us, us), max(self.max_us, us)
        if (is_violation, excess) > self._worst:
            self._worst, self.worst_us, self.worst_tick = (is_violation, excess), us, began

    def add_if_too_long(self, began: int, ticks: int) -> None:
        """For an interval of which only a part was seen: that can prove it too long, and nothing else."""
        us = ticks * self._us_per_tick
        if us > max(self.limit.manual_us) and self.limit.excess(us) > 0:
            self.add(began, ticks)
