"""Reads a scenario from a TOML file, or from a mapping of the same shape."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, get_args

from msgspec.structs import replace

from getc.common.errors import Error, FileError, InvalidValue
from getc.common.files import StrPath, display_name
from getc.common.text import quoted
from getc.common.toml import parse_toml
from getc.common.toml_table import (
    Misplaced,
    Reader,
    as_list,
    choice,
    flag,
    number,
    placed,
    plain_key,
    read_table,
    whole,
)
from getc.common.units import parse_frequency_hz
from getc.scenario.actions import (
    board_reader,
    read_action,
    read_group,
    read_length,
    read_radio_id,
    read_time,
    show_time,
)
from getc.scenario.locating import has_item
from getc.scenario.model import (
    HIGHEST_GROUP,
    HIGHEST_RADIO,
    HIGHEST_SITE_ID,
    MOST_CHANNELS,
    MOST_EVENTS,
    AnyAction,
    BitErrors,
    BoardSetup,
    Radio,
    Scenario,
    Traffic,
    Trunking,
)
from getc.scenario.sources import path_reader, read_each, scenario_text, version_reader

SCENARIO_VERSION = 1
STORY = Path(__file__).with_name("story.toml")

ScenarioSource = Scenario | StrPath | Mapping[str, Any]

_MOST_CALLS_PER_SECOND = 100
_SHARES = ("to_radio", "to_telephone", "to_console", "from_console", "data", "voice_guard", "emergency")

Item = TypeVar("Item")


def read_scenario(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> Scenario:
    """`changes` are top-level keys that take the place of the source's."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return _read(_changed(source, changes), Path())
    if not isinstance(source, str | os.PathLike):
        raise InvalidValue(f"a scenario is a path or a mapping, not {quoted(source)}")
    with scenario_text(source, set(map(plain_key, changes or ()))) as text:
        # Parsing that many would take seconds.
        if has_item(text, "event", MOST_EVENTS):
            raise _too_many_events()
        return _read(_changed(parse_toml(text), changes), Path(source).parent)


@contextmanager
def blaming(source: ScenarioSource | None) -> Iterator[None]:
    """For what proves wrong only as the site is built, such as a board's image: name the scenario's file."""
    try:
        yield
    except Error as error:
        if not isinstance(source, str | os.PathLike):
            raise
        raise FileError(f"{display_name(source)}: {error}") from None


def _changed(table: Mapping[str, Any], changes: Mapping[str, Any] | None) -> dict[str, Any]:
    replaced = set(map(plain_key, changes or ()))
    return {key: value for key, value in table.items() if plain_key(key) not in replaced} | {
        **(changes or {})
    }


def _too_many_events() -> Misplaced:
    error = InvalidValue(f"too many events; the limit is {MOST_EVENTS:,}")
    return placed(error, f"[[event]] number {MOST_EVENTS + 1:,}", "event", MOST_EVENTS)


def _read(table: Mapping[str, Any], folder: Path) -> Scenario:
    values = read_table(table, _TOP_READERS)
    values.pop("version", None)
    boards, radios, events = (values.pop(key, ()) for key in ("board", "radio", "event"))
    if len(events) > MOST_EVENTS:
        raise _too_many_events()
    site = Scenario(**values)
    if site.traffic and not site.downlink and (site.traffic.to_console or site.traffic.from_console):
        error = InvalidValue("console calls need the console, and the site has downlink = false")
        raise placed(error, "traffic", "traffic")
    return replace(
        site,
        boards=_read_each("board", boards, lambda board: _read_board(board, site, folder), "channel"),
        radios=_read_each("radio", radios, lambda radio: _read_radio(radio, site), "id"),
        events=tuple(
            sorted(_read_each("event", events, lambda event: _read_event(event, site, folder)), key=_time_of)
        ),
    )


def _time_of(action: AnyAction) -> int:
    return action.at


def _read_each(name: str, tables: Any, read: Callable[[Any], Item], unique: str = "") -> tuple[Item, ...]:
    return read_each(name, tables, read, unique, TOP_KEYS[: TOP_KEYS.index("bit_errors")])


def _read_call_sign(value: Any) -> str:
    call_sign = value.replace(" ", "").replace("-", "") if isinstance(value, str) else ""
    if not re.fullmatch("[A-Za-z0-9]{1,7}", call_sign):
        raise InvalidValue(f"expected 1 to 7 letters and digits, not {quoted(value)}")
    return call_sign.upper()


def _read_bit_errors(table: Any) -> BitErrors:
    return BitErrors(**read_table(table, dict.fromkeys(BitErrors.__struct_fields__, number(0, 0.5))))


def _read_traffic(table: Any) -> Traffic:
    readers = {
        "calls_per_second": number(0.001, _MOST_CALLS_PER_SECOND),
        "radios": whole(2, HIGHEST_RADIO),
        "groups": whole(1, HIGHEST_GROUP),
        "length": read_length,
        "start": read_time,
        "stop": read_time,
        **dict.fromkeys(_SHARES, number(0, 1)),
    }
    traffic = Traffic(**read_table(table, readers))
    for names in (_SHARES[:3], _SHARES[4:6]):
        if sum(getattr(traffic, name) for name in names) > 1 + 1e-9:
            raise InvalidValue(f"{' + '.join(names)} is more than 1")
    if traffic.stop is not None and traffic.stop <= traffic.start:
        raise InvalidValue(f"stop must come after start, which is {show_time(traffic.start)}")
    return traffic


def _read_board(table: Any, site: Scenario, folder: Path) -> BoardSetup:
    def read_jumpers(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise InvalidValue(f'expected a table such as {{J13 = "open"}}, not {quoted(value)}')
        return dict(value)

    readers = {
        "channel": board_reader(site),
        "image": path_reader(folder),
        "frequency": parse_frequency_hz,
        "failsoft": flag,
        "jumpers": read_jumpers,
        "profile": path_reader(folder),
    }
    return BoardSetup(**read_table(table, readers, ["channel"]))


def _read_radio(table: Any, site: Scenario) -> Radio:
    readers = {
        "id": read_radio_id,
        "group": read_group,
        "switched_on": read_time,
        "conventional_channel": whole(1, site.channels),
    }
    return Radio(**read_table(table, readers, ["id"]))


def _read_event(table: Any, site: Scenario, folder: Path) -> AnyAction:
    action = read_action(table, site, folder=folder)
    if action.at > site.duration:
        end = show_time(site.duration)
        error = InvalidValue(f"{show_time(action.at)} is after the end; the nearest is the duration, {end}")
        raise placed(error, "at", "at")
    return action


_TOP_READERS: dict[str, Reader[Any]] = {
    "version": version_reader(SCENARIO_VERSION),
    "site_id": whole(0, HIGHEST_SITE_ID),
    "channels": whole(1, MOST_CHANNELS),
    "duration": read_length,
    "seed": whole(0, 2**63 - 1),
    "downlink": flag,
    "trunking": choice("kind of trunking", get_args(Trunking)),
    "call_sign": _read_call_sign,
    "bit_errors": _read_bit_errors,
    "traffic": _read_traffic,
    "board": as_list,
    "radio": as_list,
    "event": as_list,
}
TOP_KEYS = tuple(_TOP_READERS)
