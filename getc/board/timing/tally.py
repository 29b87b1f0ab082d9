"""The running figures of one check, in constant memory."""

import math

from getc.board.timing.limits import Limit

_JUST_UNDER = 0.999999  # a sampled time is out by less than a period, never by a whole one


class Tally:
    """With `sample_ticks`, a time may be out by that much, and is a violation only if it must be one."""

    def __init__(self, limit: Limit, ticks_per_second: float, sample_ticks: float = 0) -> None:
        self.limit = limit
        self.sample_ticks = sample_ticks
        self.count = self.violations = self.undecided = 0
        self.total_us = 0.0
        self.min_us, self.max_us = math.inf, -math.inf
        self.worst_us = 0.0
        self.worst_tick = 0
        self._ranges_us = limit.ranges_us
        self._worst = (False, -math.inf)
        self._us_per_tick = 1e6 / ticks_per_second

    def add(self, began: int, ticks: float, *, times: int = 1, is_violation: bool = False) -> None:
        us = ticks * self._us_per_tick
        excess = self.limit.excess(us)
        if self.sample_ticks:
            is_violation = self._judge_sampled(us, self.sample_ticks, times) or is_violation
        else:
            is_violation = is_violation or excess > 0
        self.count += times
        self.violations += times * is_violation
        self.total_us += times * us
        self.min_us, self.max_us = min(self.min_us, us), max(self.max_us, us)
        if (is_violation, excess) > self._worst:
            self._worst, self.worst_us, self.worst_tick = (is_violation, excess), us, began

    def judge_mean(self, ticks: float, error_ticks: float) -> None:
        """Let a mean, which sampling blurs far less, settle what the single times left undecided."""
        self.undecided = 0
        if self._judge_sampled(ticks * self._us_per_tick, error_ticks, 1):
            self.violations = self.violations or self.count

    def _judge_sampled(self, us: float, error_ticks: float, times: int) -> bool:
        error = error_ticks * self._us_per_tick * _JUST_UNDER
        least, most = us - error, us + error
        if any(low <= least and most <= high for low, high in self._ranges_us):
            return False
        is_violation = all(most < low or high < least for low, high in self._ranges_us)
        self.undecided += times * (not is_violation)
        return is_violation

    def add_if_too_long(self, began: int, ticks: int) -> None:
        """For an interval of which only a part was seen: that can prove it too long, and nothing else."""
        us = ticks * self._us_per_tick
        if us > max(self.limit.manual_us) and self.limit.excess(us) > 0:
            self.add(began, ticks)
