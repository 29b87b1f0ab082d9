"""Checks on the arguments that reach the C code."""

import numbers
from collections.abc import Iterable

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name


def whole_number(what: str, value: object, highest: int, lowest: int = 0) -> int:
    """Return `value` as an int in range. A float such as 1e6 counts, and a bool only for a single bit."""
    is_whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool):
        is_whole = highest == 1
    if is_whole and lowest <= (number := int(value)) <= highest:  # type: ignore[call-overload]
        return int(number)
    raise InvalidValue(f"{what} must be a whole number from {lowest:,} to {highest:,}, not {quoted(value)}")


def one_of(what: str, value: object, choices: Iterable[str]) -> str:
    """Return the choice that `value` spells, in any case."""
    choices = list(choices)
    spelling = str(value).strip().casefold() if isinstance(value, str) else quoted(value)
    for choice in choices:
        if choice.casefold() == spelling:
            return choice
    raise unknown_name(what, value, choices)
