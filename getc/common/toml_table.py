"""Reads the keys of one TOML table, with errors that name the place and the nearest valid value."""

import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from getc.common.errors import Error, InvalidValue
from getc.common.text import quoted, unknown_name

Value = TypeVar("Value")
Reader = Callable[[Any], Value]


Route = tuple[str | int, ...]
"""The keys, and the positions in lists, that lead to a value: ("event", 0, "at")."""


class Misplaced(InvalidValue):
    """An error that knows where in the scenario it is."""

    route: Route = ()


def placed(error: Error, place: str, *route: str | int) -> Misplaced:
    outer = Misplaced(f"{place}: {error}" if place else str(error))
    outer.route = route + (error.route if isinstance(error, Misplaced) else ())
    return outer


@contextmanager
def at_place(place: str) -> Iterator[None]:
    try:
        yield
    except Error as error:
        raise InvalidValue(f"{place}: {error}") from None


def plain_key(typed: object) -> str:
    """In keys, - and _ are the same, and so is case."""
    return str(typed).strip().lower().replace("-", "_")


def read_table(
    table: object, readers: Mapping[str, Reader[Any]], required: Sequence[str] = ()
) -> dict[str, Any]:
    """The keys that are there, each through its reader."""
    if not isinstance(table, Mapping):
        raise InvalidValue(f"expected a table of keys and values, not {quoted(table)}")
    values = {}
    for typed, value in table.items():
        key = typed if typed in readers else plain_key(typed)
        if key not in readers:
            raise placed(unknown_name("key", typed, readers), "", key)
        if key in values:
            raise placed(InvalidValue(f"{key} is given twice"), "", key)
        try:
            values[key] = readers[key](value)
        except Error as error:
            raise placed(error, key, key) from None
    for key in required:
        if key not in values:
            raise InvalidValue(f"{key} is missing")
    return values


def whole(lowest: int, highest: int) -> Reader[int]:
    def read(value: Any) -> int:
        if not isinstance(value, numbers.Integral) or isinstance(value, bool):
            expected = f"expected a whole number from {lowest} to {highest}, not {quoted(value)}"
            if (meant := _as_number(value)) is None:
                raise InvalidValue(expected)
            raise InvalidValue(f"{expected}; the nearest is {round(min(max(meant, lowest), highest))}")
        if not lowest <= int(value) <= highest:
            nearest = lowest if int(value) < lowest else highest
            raise InvalidValue(f"{quoted(value)} is outside {lowest} to {highest}; the nearest is {nearest}")
        return int(value)

    return read


def number(lowest: float, highest: float) -> Reader[float]:
    def read(value: Any) -> float:
        if not isinstance(value, int | float) or isinstance(value, bool) or value != value:
            expected = f"expected a number from {lowest:g} to {highest:g}, not {quoted(value)}"
            if (meant := _as_number(value)) is None:
                raise InvalidValue(expected)
            raise InvalidValue(f"{expected}; the nearest is {min(max(meant, lowest), highest):g}")
        if not lowest <= value <= highest:
            nearest = lowest if value < lowest else highest
            raise InvalidValue(
                f"{quoted(value)} is outside {lowest:g} to {highest:g}; the nearest is {nearest:g}"
            )
        return float(value)

    return read


def _as_number(value: Any) -> float | None:
    """What a fraction, or a number in quotes, comes to."""
    if not isinstance(value, str | float):
        return None
    try:
        meant = float(value.strip().removesuffix("%")) if isinstance(value, str) else value
    except ValueError:
        return None
    return None if meant != meant else meant / 100 if "%" in str(value) else meant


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
