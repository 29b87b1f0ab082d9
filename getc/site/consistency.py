"""The models trust their state, so one from a file must be one that a run could reach."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import astuple

from getc.mcs51.saving import require
from getc.scenario.model import (
    DOWNLINK,
    HIGHEST_GROUP,
    HIGHEST_RADIO,
    HIGHEST_SITE_ID,
    MOST_CHANNELS,
    Patch,
    PlaceCall,
    Scenario,
)
from getc.site.calls import Call
from getc.site.formats import CallId
from getc.site.outside import OutsideState

_OFF_CHANNEL = ("waiting", "requested", "queued", "done")


def _all_within(values: Iterable[float], lowest: float, highest: float) -> bool:
    return all(lowest <= value <= highest for value in values)


def require_possible_scenario(scenario: Scenario) -> None:
    require(1 <= scenario.channels <= MOST_CHANNELS, "it has an impossible number of channels")
    homes = (radio.conventional_channel or 1 for radio in scenario.radios)
    require(
        0 <= scenario.site_id <= HIGHEST_SITE_ID
        and len(scenario.call_sign.encode()) <= 7
        and _all_within(astuple(scenario.bit_errors), 0, 0.5)
        and _all_within(homes, 1, scenario.channels),
        "its scenario is impossible",
    )
    if traffic := scenario.traffic:
        to = (traffic.to_radio, traffic.to_telephone, traffic.to_console, traffic.from_console)
        require(
            0.001 <= traffic.calls_per_second <= 1000
            and 2 <= traffic.radios <= HIGHEST_RADIO
            and 1 <= traffic.groups <= HIGHEST_GROUP
            and _all_within((*to, traffic.data, traffic.voice_guard), 0, 1)
            and (scenario.downlink or not traffic.from_console),
            "its traffic is impossible",
        )
    _require_sane_numbers(scenario, scenario)


def require_possible_state(state: OutsideState, scenario: Scenario) -> None:
    channels, controllers = range(1, scenario.channels + 1), state.controllers
    require(state.carriers.keys() == set(channels), "it has the wrong channels")
    require(state.control in (0, *channels), "its control channel is impossible")
    for carrier in state.carriers.values():
        bits = carrier.bits + "".join(bits for _, bits in carrier.inbound)
        require(not bits.strip("01"), "a channel carries something other than bits")
    for caller in state.callers:
        is_placed = caller.channel in channels or (not caller.channel and caller.phase in _OFF_CHANNEL)
        require(1 <= caller.number <= len(state.calls) and is_placed, "a caller's state is impossible")
        require(scenario.downlink or caller.id.caller, "it has a call from a console that is not there")
    reporters = {*channels, *[DOWNLINK] * scenario.downlink}
    require(
        len(controllers.is_alive) == 2
        and controllers.reports.keys() <= reporters
        and controllers.control in (0, *reporters)
        and all(its.controller in (0, 1) and its.state < 16 for its in controllers.reports.values()),
        "the site controllers' state is impossible",
    )
    patches = [number for group, its in state.console.patches.items() for number in (group, its.patch)]
    patches += [patch for patch, _ in state.listeners.patches.values()]
    require(_all_within(patches, 0, HIGHEST_GROUP), "a patch is impossible")
    _require_sane_numbers(state, scenario)


def _require_sane_numbers(value: object, scenario: Scenario) -> None:
    """Everywhere in it, numbers fit the fields of messages and C structs."""
    if isinstance(value, int):
        require(0 <= value < 2**63, "a number is out of range")
    elif isinstance(value, CallId):
        require(0 <= value.flags <= 0xFF and _all_within(value, 0, 0xFFFF), "a call's IDs are impossible")
    elif isinstance(value, Struct | dict | list | tuple):
        parts = astuple(value) if isinstance(value, Struct) else value
        for part in parts.values() if isinstance(parts, dict) else parts:
            _require_sane_numbers(part, scenario)
    if isinstance(value, PlaceCall | Call):
        require(max(value.radio, value.callee) <= HIGHEST_RADIO, "a call's IDs are impossible")
        require(scenario.downlink or value.radio, "it has a call from a console that is not there")
    elif isinstance(value, Patch):
        require(max((value.patch, *value.groups)) <= HIGHEST_GROUP, "a patch is impossible")
