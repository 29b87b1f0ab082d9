"""Reads one [[event]] of a scenario."""

import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import Reader, as_list, choice, flag, plain_key, read_table, whole
from getc.common.units import format_duration, parse_duration_cycles
from getc.scenario.model import (
    CONSOLE_END,
    CYCLES_PER_SECOND,
    DOWNLINK,
    HIGHEST_GROUP,
    HIGHEST_RADIO,
    LONGEST_DURATION,
    AnyAction,
    AskSite,
    Fail,
    Identify,
    Part,
    Patch,
    PlaceCall,
    Repair,
    Scenario,
    Service,
)
from getc.scenario.sources import path_reader

MOST_GROUPS_IN_A_PATCH = 8

ACTIONS = ("call", "fail", "repair", "patch", "unpatch", "identify", "ask-site")
_NEED_A_CHANNEL = ("board", "synthesizer")
_TAKE_A_CHANNEL = (*_NEED_A_CHANNEL, "master-link", "backup-link", "backup-serial-link", "sync-line")

read_radio_id = whole(1, HIGHEST_RADIO)
read_group = whole(0, HIGHEST_GROUP)


def read_time(value: Any) -> int:
    cycles = _cycles(value) if isinstance(value, str) else parse_duration_cycles(value, CYCLES_PER_SECOND)
    if cycles > LONGEST_DURATION:
        raise InvalidValue(f"{quoted(value)} is too long; the nearest is the limit, 24h")
    return cycles


@lru_cache(maxsize=256)
def _cycles(text: str) -> int:
    return parse_duration_cycles(text, CYCLES_PER_SECOND)


def read_length(value: Any) -> int:
    if not (cycles := read_time(value)):
        raise InvalidValue("must be longer than 0; the nearest is '1 cycle'")
    return cycles


def show_time(cycles: int) -> str:
    return format_duration(cycles, CYCLES_PER_SECOND)


def board_reader(scenario: Scenario) -> Reader[int]:
    """For the number of any of the site's boards."""

    def read(value: Any) -> int:
        if type(value) is not int or value <= scenario.channels:
            return whole(1, scenario.channels)(value)
        others = (DOWNLINK, CONSOLE_END) if scenario.downlink else ()
        if value not in others:
            nearest = min((scenario.channels, *others), key=lambda board: abs(board - value))
            boards = f"1 to {scenario.channels}" + f", {DOWNLINK} and {CONSOLE_END}" * scenario.downlink
            raise InvalidValue(f"there is no board {quoted(value)}, only {boards}; the nearest is {nearest}")
        return value

    return read


def read_action(
    table: object, scenario: Scenario, now: int | None = None, folder: Path = Path()
) -> AnyAction:
    """With `now`, `at` may be left out. Paths start from `folder`."""
    if not isinstance(table, Mapping):
        raise InvalidValue(f"expected a table with at and do, not {quoted(table)}")
    do = read_table({key: table[key] for key in table if plain_key(key) == "do"}, _DO, ["do"])["do"]
    readers = {"at": read_time, **_DO, **_readers_of(do, scenario, folder)}
    required = {"fail": ["what"], "repair": ["what"], "patch": ["patch", "groups"], "unpatch": ["patch"]}.get(
        do, []
    )
    values = {"at": now} | read_table(table, readers, required if now is not None else ["at", *required])
    del values["do"]
    action = _build(do, values)
    uses_console = do in ("patch", "unpatch", "ask-site") or values.get("what") == "telephone-line"
    if isinstance(action, PlaceCall):
        uses_console = not action.radio or action.to == "console"
    if uses_console and not scenario.downlink:
        raise InvalidValue("this needs the console, and the site has downlink = false")
    return action


_DO = {"do": choice("action", ACTIONS)}
_CALL: dict[str, Reader[Any]] = {
    "radio": read_radio_id,
    "from": choice("caller", ["console"]),
    "group": read_group,
    "to_radio": read_radio_id,
    "to": choice("destination", ["telephone", "console"]),
    "service": choice("service", get_args(Service)),
    "emergency": flag,
    "length": read_length,
}


def _readers_of(do: str, scenario: Scenario, folder: Path) -> Mapping[str, Reader[Any]]:
    if do in ("fail", "repair"):
        return {"what": choice("part", get_args(Part)), "channel": board_reader(scenario)}
    if do == "identify":
        return {"channel": whole(1, scenario.channels)}
    if do in ("patch", "unpatch"):
        return {"patch": read_group, "groups": _read_groups} if do == "patch" else {"patch": read_group}
    return _CALL | {"voice": path_reader(folder)} if do == "call" else {}


def _read_groups(value: Any) -> tuple[int, ...]:
    groups = tuple(dict.fromkeys(map(read_group, as_list(value))))
    if not 1 <= len(groups) <= MOST_GROUPS_IN_A_PATCH:
        raise InvalidValue(f"a patch has 1 to {MOST_GROUPS_IN_A_PATCH} groups, not {len(groups)}")
    return groups


def _build(do: str, values: dict[str, Any]) -> AnyAction:
    if do == "call":
        return _build_call(values)
    if do in ("fail", "repair"):
        what = values["what"]
        if what in _NEED_A_CHANNEL and "channel" not in values:
            raise InvalidValue(f"channel is missing: say which {what}")
        if what not in _TAKE_A_CHANNEL and "channel" in values:
            raise InvalidValue(f"{what} takes no channel")
        return Fail(**values) if do == "fail" else Repair(**values)
    if do in ("patch", "unpatch"):
        return Patch(at=values["at"], patch=values["patch"], groups=values.get("groups", ()))
    return Identify(**values) if do == "identify" else AskSite(**values)


def _build_call(values: dict[str, Any]) -> PlaceCall:
    if ("radio" in values) == ("from" in values):
        raise InvalidValue('a call needs either radio, or from = "console"')
    if sum(key in values for key in ("group", "to_radio", "to")) != 1:
        raise InvalidValue('a call needs one of group, to_radio, to = "telephone" and to = "console"')
    if values.pop("from", None):
        values["radio"] = 0
        if "to" in values:
            raise InvalidValue("the console calls a group or to_radio")
    if "group" in values:
        values |= {"to": "group", "callee": values.pop("group")}
    elif "to_radio" in values:
        values |= {"to": "radio", "callee": values.pop("to_radio")}
        if values["callee"] == values["radio"]:
            raise InvalidValue(f"radio {values['radio']} cannot call itself")
    if "voice" in values:
        if values.get("service", "voice") != "voice":
            raise InvalidValue(f"a {values['service']} call has no voice")
        values = {"length": 0} | values | {"voice": os.path.abspath(values["voice"])}
    return PlaceCall(**values)
