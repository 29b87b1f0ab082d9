"""Reads the programming of a TMX-8415, within the limits of LBI-31553."""

from collections.abc import Mapping, Sequence
from typing import Any

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import Reader, as_list, flag, placed, read_table
from getc.common.units import format_mhz
from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.programming import Group, Programming, read_busy_tone, read_channel, read_code
from getc.radios.gemarc_model.settings import Settings
from getc.radios.simulation.times import read_length, read_time, show_length


def _read_channels(value: Any) -> tuple[int, ...]:
    channels = tuple(map(read_channel, as_list(value)))
    if len(channels) > rules.TMX_MOST_CHANNELS:
        raise InvalidValue(f"{len(channels)} are too many; a TMX-8415 holds {rules.TMX_MOST_CHANNELS}")
    return channels


def _read_group(value: Any) -> Group:
    if not isinstance(value, Mapping):
        return Group(read_code(value))
    values = read_table(value, {"tones": read_code, "originate": flag, "decode": flag}, ["tones"])
    return Group(values.pop("tones"), **values)


def _read_groups(value: Any) -> tuple[Group, ...]:
    is_one = isinstance(value, str) or {type(item) for item in as_list(value)} in (
        {int},
        {float},
        {int, float},
    )
    groups = tuple(map(_read_group, [value] if is_one else as_list(value)))
    if not 1 <= len(groups) <= rules.TMX_MOST_GROUPS:
        raise InvalidValue(f"a TMX-8415 holds 1 to {rules.TMX_MOST_GROUPS} groups, not {len(groups)}")
    if (collects := len({group.code[0] for group in groups})) > rules.TMX_MOST_GROUP_COLLECTS:
        raise InvalidValue(
            f"{collects} collect tones are too many; the limit is {rules.TMX_MOST_GROUP_COLLECTS}"
        )
    return groups


def _read_timer(value: Any) -> int | None:
    if value is False or (isinstance(value, str) and value.strip().lower() in ("off", "none")):
        return None
    step, time = rules.TMX_TIMER_STEP, read_time(value)
    if time % step or not step <= time <= rules.TMX_LONGEST_TIMER:
        nearest = show_length(min(max(round(time / step) * step, step), rules.TMX_LONGEST_TIMER))
        raise InvalidValue(
            f'{quoted(value)} is not "off", or 30s to 450s in steps of 30s; the nearest is {nearest}'
        )
    return time


_SUBSETS = ("originate_channels", "decode_channels", "silent_channels")
READERS: dict[str, Reader[Any]] = {
    "channels": _read_channels,
    **dict.fromkeys(_SUBSETS, _read_channels),
    "groups": _read_groups,
    "individual": lambda value: Group(read_code(value), originate=False),
    "collect_length": read_length,
    "busy_tone": read_busy_tone,
    "timer": _read_timer,
    "retry": flag,
}


def tmx_programming(values: Mapping[str, Any], system: Sequence[int], settings: Settings) -> Programming:
    """Without a list of its own, the radio has all the channels of the `system`."""
    if "groups" not in values:
        raise InvalidValue("groups is missing; or for a GE-MARC V radio, personality and frequencies")
    channels = values.get("channels", tuple(system))
    if not 1 <= len(channels) <= rules.TMX_MOST_CHANNELS:
        error = InvalidValue(
            f"a TMX-8415 needs a list of 1 to {rules.TMX_MOST_CHANNELS}, not {len(channels)}"
        )
        raise placed(error, "channels", "channels")
    for key in _SUBSETS:
        for hz in set(values.get(key, ())) - set(channels):
            nearest = format_mhz(min(channels, key=lambda channel: abs(channel - hz)))
            error = InvalidValue(
                f"{format_mhz(hz)} is not one of the radio's channels; the nearest is {nearest}"
            )
            raise placed(error, key, key)
    covering = max(len(channels), rules.FEWEST_COLLECT_CHANNELS) * settings.collect_per_channel
    return Programming(
        kind="TMX-8415",
        originate_areas=(values.get("originate_channels", channels),),
        scan_areas=(values.get("decode_channels", channels),),
        groups=values["groups"],
        individual=values.get("individual"),
        collect_length=values.get("collect_length", covering),
        busy_hz=values.get("busy_tone", rules.BUSY_TONES_HZ["standard"]),
        timer=values.get("timer"),
        timer_warning=rules.TMX_TIMER_WARNING,
        alert_notes=rules.TMX_ALERT_NOTES,
        silent_channels=frozenset(values.get("silent_channels", ())),
        retry=values.get("retry", False),
    )
