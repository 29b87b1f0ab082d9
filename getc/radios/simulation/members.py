"""Reads the [[radio]] and [[event]] tables of the families whose radios go by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import Reader, choice, plain_key, read_table
from getc.radios.simulation.stage import Stage
from getc.scenario.sources import read_each

Radio = TypeVar("Radio")
_LONGEST_NAME = 60


def read_name(value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= _LONGEST_NAME:
        raise InvalidValue(f"expected 1 to {_LONGEST_NAME} characters in quotes, not {quoted(value)}")
    return value.strip()


def read_radios(given: Mapping[str, Any], read: Callable[[Any], Radio]) -> tuple[Radio, ...]:
    if not given.get("radio"):
        raise InvalidValue("there is no [[radio]]")
    return read_each("radio", given["radio"], read, "name")


def pick_radio(radios: Mapping[str, Radio], name: str | None) -> Radio:
    """A lone radio need not be named."""
    if name is None and len(radios) > 1:
        raise InvalidValue(f"radio is missing; name one of the {len(radios)}, such as {quoted(min(radios))}")
    if name is None:
        return next(iter(radios.values()))
    return radios[name if name in radios else one_of("radio", name, radios)]


def read_event(
    table: Any,
    stage: Stage,
    actions: Mapping[str, Mapping[str, Reader[Any]]],
    required: Mapping[str, Sequence[str]],
) -> dict[str, Any]:
    """`actions` has the readers of each `do`, beside `at` and `radio`."""
    do = {"do": choice("action", list(actions))}
    is_table = isinstance(table, Mapping)
    only_do = {key: table[key] for key in table if plain_key(key) == "do"} if is_table else table
    action = read_table(only_do, do, ["do"])["do"]
    readers = {"at": stage.read_moment, **do, "radio": read_name, **actions[action]}
    return read_table(table, readers, ["at", *required.get(action, ())])
