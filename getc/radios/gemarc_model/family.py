"""Builds the repeaters and radios of a scenario whose model is "gemarc"."""

import warnings
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from getc.common.errors import InputWarning, InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import Reader, as_list, placed, plain_key, read_table, whole
from getc.common.units import format_mhz
from getc.radios.gemarc_model import gemarc_v, rules, tmx
from getc.radios.gemarc_model.air import Air
from getc.radios.gemarc_model.panel import speaker_of
from getc.radios.gemarc_model.programming import read_busy_tone, read_channel
from getc.radios.gemarc_model.radio import Radio
from getc.radios.gemarc_model.repeater import Repeater, RepeaterSetup
from getc.radios.gemarc_model.settings import Settings
from getc.radios.gemarc_model.summary import GemarcSystem
from getc.radios.gemarc_model.users import Users, read_name, read_traffic
from getc.radios.simulation.running import SHARED_KEYS
from getc.radios.simulation.settings import read_settings
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import read_length
from getc.scenario.sources import read_each

STORY = Path(__file__).with_name("story.toml")

_MOST_RADIOS = 5000
_READERS: dict[str, Reader[Any]] = {
    **dict.fromkeys(SHARED_KEYS, str),  # never given here, but a misspelling may be nearest to one
    "settings": lambda table: read_settings(Settings, table),
    "traffic": read_traffic,
    **dict.fromkeys(("repeater", "radio", "event"), as_list),
}


def build(table: Mapping[str, Any], stage: Stage) -> GemarcSystem:
    values = read_table(table, _READERS)
    for key in ("repeater", "radio"):
        if not values.get(key):
            raise InvalidValue(f"there is no [[{key}]]; `getc radio story` prints an example")
    builder = _Builder(Air(stage, values.get("settings", Settings())))
    setups = read_each("repeater", values["repeater"], builder.read_repeater, top_keys=SHARED_KEYS)
    repeaters = builder.add_repeaters(setups)
    radios = [*chain(*read_each("radio", values["radio"], builder.read_radios, top_keys=SHARED_KEYS))]
    for radio in radios:
        radio.power_on()
    users = Users(stage, radios, repeaters)
    read_each("event", values.get("event", ()), users.schedule, top_keys=SHARED_KEYS)
    if "traffic" in values:
        users.start_traffic(values["traffic"])
    return GemarcSystem(stage, radios, repeaters)


class _Builder:
    def __init__(self, air: Air) -> None:
        self._air = air
        self._names: set[str] = set()
        self._pairs: set[tuple[int, float]] = set()
        self._channels: dict[int, None] = {}
        self._radio_count = 0

    def _claim(self, name: str) -> str:
        if name in self._names:
            raise placed(InvalidValue(f"{quoted(name)} has been given already"), "name", "name")
        self._names.add(name)
        return name

    def read_repeater(self, table: Any) -> RepeaterSetup:
        readers = {
            "name": read_name,
            "frequency": read_channel,
            "busy_tone": read_busy_tone,
            "collect_length": read_length,
        }
        values = read_table(table, readers, ["frequency"])
        pair = values["frequency"], values.get("busy_tone", rules.BUSY_TONES_HZ["standard"])
        if pair in self._pairs:
            error = InvalidValue(f"{format_mhz(pair[0])} has a repeater with this busy tone already")
            raise placed(error, "frequency", "frequency")
        self._pairs.add(pair)
        self._channels[pair[0]] = None
        name = self._claim(values.get("name", f"repeater {len(self._pairs)}"))
        return RepeaterSetup(name, *pair, values.get("collect_length", 0))

    def add_repeaters(self, setups: tuple[RepeaterSetup, ...]) -> list[Repeater]:
        count = min(max(len(self._channels), rules.FEWEST_COLLECT_CHANNELS), rules.TMX_MOST_CHANNELS)
        usual = count * self._air.settings.collect_per_channel
        return [
            Repeater(its._replace(collect_length=its.collect_length or usual), self._air) for its in setups
        ]

    def read_radios(self, table: Any) -> list[Radio]:
        air, shared = self._air, {"name": read_name, "count": whole(1, _MOST_RADIOS)}
        if isinstance(table, Mapping) and {"personality", "frequencies"} & set(map(plain_key, table)):
            values = read_table(
                table, shared | dict.fromkeys(tmx.READERS, _refuse) | gemarc_v.readers(air.stage), ["name"]
            )
            programming = gemarc_v.prom_programming(values, air.settings)
        else:
            values = read_table(
                table, shared | tmx.READERS | {"personality": str, "frequencies": str}, ["name"]
            )
            programming = tmx.tmx_programming(values, list(self._channels), air.settings)
        channels = [*chain(*programming.originate_areas, *programming.scan_areas)]
        if channels and not any(channel in self._channels for channel in channels):
            text = f"no repeater is on any of its channels, such as {format_mhz(channels[0])}"
            warnings.warn(f"radio {quoted(values['name'])}: {text}", InputWarning, stacklevel=1)
        names = [f"{values['name']} {n + 1}" for n in range(values.get("count", 0))] or [values["name"]]
        self._radio_count += len(names)
        if self._radio_count > _MOST_RADIOS:
            raise InvalidValue(f"too many radios; the limit is {_MOST_RADIOS:,}")
        for name in names:
            self._claim(speaker_of(self._claim(name)))
        return [Radio(name, programming, air) for name in names]


def _refuse(_value: Any) -> None:
    raise InvalidValue("is only for a TMX-8415; a GE-MARC V radio has all its programming in its PROMs")
