"""Conversions between time and machine cycles."""

import math
import numbers
from dataclasses import dataclass
from fractions import Fraction

from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.units import MAX_CYCLES, format_duration, parse_duration_cycles

CLOCKS_PER_CYCLE = 12

Time = int | str
"""Machine cycles, or text with a unit such as "50ms"."""


@dataclass(frozen=True)
class Clock:
    crystal_hz: int

    @property
    def cycles_per_second(self) -> Fraction:
        return Fraction(self.crystal_hz, CLOCKS_PER_CYCLE)

    def cycles(self, time: Time) -> int:
        """A number of cycles, or a duration such as "50ms" rounded up to whole ones."""
        if isinstance(time, str):
            return parse_duration_cycles(time, self.cycles_per_second)
        return whole_number("a number of cycles", time, MAX_CYCLES)

    def cycles_in_ms(self, ms: float) -> int:
        if not isinstance(ms, numbers.Real) or isinstance(ms, bool) or not 0 <= ms < 1e15:
            raise InvalidValue(f"milliseconds must be a number from 0 to 1e15, not {quoted(ms)}")
        return min(math.ceil(Fraction(str(ms)) * self.cycles_per_second / 1000), MAX_CYCLES)

    def microseconds(self, cycles: int) -> float:
        return cycles * CLOCKS_PER_CYCLE * 1_000_000 / self.crystal_hz

    def format(self, cycles: int) -> str:
        """Such as "40.1 us" or "20.00 ms"."""
        return format_duration(cycles, self.cycles_per_second)
