"""The models' time: whole microseconds."""

from typing import Any

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.units import parse_duration_cycles

MS = 1_000
SECOND = 1_000_000
MINUTE = 60 * SECOND
LONGEST_RUN = 24 * 60 * MINUTE


def read_time(value: Any) -> int:
    no_unit = isinstance(value, int | float) and not isinstance(value, bool) and value > 0
    if no_unit or (isinstance(value, str) and "cyc" in value.lower()):
        raise InvalidValue(f'{quoted(value)} needs a unit of time, and quotes: "450ms", "2s", "5min" or "1h"')
    time = parse_duration_cycles(value, SECOND)
    if time > LONGEST_RUN:
        raise InvalidValue(f"{quoted(value)} is too long; the nearest is 24h")
    return time


def read_length(value: Any) -> int:
    """At least a millisecond, so that nothing repeats without time passing."""
    if (length := read_time(value)) < MS:
        raise InvalidValue(f"{quoted(value)} is too short; the nearest is 1ms")
    return length


def seconds(time: int) -> float:
    return time / SECOND


def show_time(time: int) -> str:
    """For a column of moments."""
    return f"{time / SECOND:.3f} s"


def show_length(length: int) -> str:
    """As it would be typed."""
    return f"{length / MS:g}ms" if 0 < length < SECOND else f"{length / SECOND:.10g}s"
