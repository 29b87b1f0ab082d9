"""Reads the keys of one TOML table, with errors that name the place and the nearest valid value."""

import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from getc.common.errors import Error, InvalidValue
from getc.common.text import quoted, unknown_name

Value = TypeVar("Value")
Reader = Callable[[Any], Value]


@contextmanager
def at_place(place: str) -> Iterator[None]:
    try:
        yield
    except Error as error:
        raise InvalidValue(f"{place}: {error}") from None


def read_table(
    table: object, readers: Mapping[str, Reader[Any]], required: Sequence[str] = ()
) -> dict[str, Any]:
    """The keys that are there, each through its reader. In keys, - and _ are the same, and so is case."""
    if not isinstance(table, Mapping):
        raise InvalidValue(f"expected a table of keys and values, not {quoted(table)}")
    values = {}
    for typed, value in table.items():
        key = typed if typed in readers else str(typed).strip().lower().replace("-", "_")
        if key not in readers:
            raise unknown_name("key", typed, readers)
        if key in values:
            raise InvalidValue(f"{key} is given twice")
        try:
            values[key] = readers[key](value)
        except Error as error:
            raise InvalidValue(f"{key}: {error}") from None
    for key in required:
        if key not in values:
            raise InvalidValue(f"{key} is missing")
    return values


def whole(lowest: int, highest: int) -> Reader[int]:
    def read(value: Any) -> int:
        if not isinstance(value, numbers.Integral) or isinstance(value, bool):
            raise InvalidValue(f"expected a whole number from {lowest} to {highest}, not {quoted(value)}")
        if not lowest <= int(value) <= highest:
            nearest = lowest if int(value) < lowest else highest
            raise InvalidValue(f"{quoted(value)} is outside {lowest} to {highest}; the nearest is {nearest}")
        return int(value)

    return read


def number(lowest: float, highest: float) -> Reader[float]:
    def read(value: Any) -> float:
        if not isinstance(value, int | float) or isinstance(value, bool) or value != value:
            raise InvalidValue(f"expected a number from {lowest:g} to {highest:g}, not {quoted(value)}")
        if not lowest <= value <= highest:
            nearest = lowest if value < lowest else highest
            raise InvalidValue(
                f"{quoted(value)} is outside {lowest:g} to {highest:g}; the nearest is {nearest:g}"
            )
        return float(value)

    return read


def choice(what: str, choices: Sequence[str]) -> Reader[str]:
    def read(value: Any) -> str:
        spelling = "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else None
        if spelling not in choices:
            raise unknown_name(what, value, choices)
        return str(spelling)

    return read


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InvalidValue(f"expected true or false, not {quoted(value)}")
    return value


def as_list(value: Any) -> Sequence[Any]:
    """[event] with single brackets is taken as a list of one."""
    if isinstance(value, Mapping):
        return [value]
    if not isinstance(value, list | tuple):
        raise InvalidValue(f"expected a list, not {quoted(value)}")
    return value
