"""A site's state beside its boards', as plain data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import msgspec

from getc.board.board import Board
from getc.board.loading import machine_from_data
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.mcs51.saving import event_from_data, require
from getc.mcs51.snapshot import Snapshot
from getc.mcs51.snapshot import restore_snapshot as restore_board
from getc.scenario.model import Scenario
from getc.site.building import setups_of
from getc.site.consistency import require_possible_scenario, require_possible_state
from getc.site.events import SITE_KINDS
from getc.site.outside import OutsideState
from getc.site.summary import Load
from getc.site.timebase import TICK_CYCLES

if TYPE_CHECKING:
    from getc.site.site import Site


@dataclass(frozen=True)
class SiteSnapshot:
    """For `restore`, on any site with the same scenario. Two are equal if the sites would act alike."""

    cycles: int
    _scenario: Scenario = field(repr=False, hash=False)
    _boards: dict[int, Snapshot] = field(repr=False, hash=False)
    _rest: dict[str, Any] = field(repr=False, hash=False)


def _as_data(value: object) -> Any:
    """As JSON would give it back, so that a checksum is the same before and after."""
    return msgspec.json.decode(msgspec.json.encode(value))


def _from_data(data: Any, kind: Any) -> Any:
    try:
        return msgspec.json.decode(msgspec.json.encode(data), type=kind)
    except msgspec.MsgspecError as error:
        raise ValueError(str(error)) from None


def _rest_to_data(site: "Site") -> dict[str, Any]:
    outside = site._outside
    unsampled = {
        number: (site._load_marks[number][0], board._rig.cpu.asleep_cycles - site._load_marks[number][1])
        for number, board in site._boards.items()
    }
    rest = {
        "rack": site._rack.to_data(),
        "outside": outside.state,
        "random": [outside.noise.getstate()[1], outside.chance.getstate()[1]],
        "events": [event.as_dict() for event in site._log.kept],
        "early_events": [event.as_dict() for event in site._log.early],
        "load": site._load,
        "load_marks": unsampled,
    }
    data: dict[str, Any] = _as_data(rest)
    return data


def _adopt(site: "Site", rest: dict[str, Any]) -> None:
    outside, state = site._outside, _from_data(rest["outside"], OutsideState)
    site._rack.adopt(rest["rack"])
    require(
        0 <= site.cycles - state.now < TICK_CYCLES and state.now % TICK_CYCLES == 0, "its clocks disagree"
    )
    # In the order of their numbers, however the file has them.
    state.carriers = dict(sorted(state.carriers.items()))
    outside.adopt(state)
    for generator, numbers in zip((outside.noise, outside.chance), rest["random"], strict=True):
        generator.setstate((generator.VERSION, tuple(numbers), None))
    site._log.kept.clear()
    site._log.kept.extend(event_from_data(**event) for event in rest["events"])
    site._log.early[:] = [event_from_data(**event) for event in rest["early_events"]]
    site._load = _from_data(rest["load"], Load)
    for number, board in site._boards.items():
        cycles, board._rig.cpu.asleep_cycles = rest["load_marks"][str(number)]
        site._load_marks[number] = (int(cycles), 0)


def take_snapshot(site: "Site") -> SiteSnapshot:
    with site._rack.lock:
        boards = {number: board.snapshot() for number, board in site._boards.items()}
        return SiteSnapshot(site.cycles, site._scenario, boards, _rest_to_data(site))


def restore_snapshot(site: "Site", snapshot: SiteSnapshot) -> None:
    if not isinstance(snapshot, SiteSnapshot):
        raise InvalidValue(f"restore takes what snapshot() returned, not {quoted(snapshot)}")
    if snapshot._scenario != site._scenario:
        raise InvalidValue("the snapshot is of a site with another scenario")
    for number, board in site._boards.items():
        board._check_restorable(snapshot._boards[number])
    with site._rack.lock:
        for number, board in site._boards.items():
            restore_board(board._rig, snapshot._boards[number], board._parts)
        _adopt(site, snapshot._rest)


def site_to_data(site: "Site") -> dict[str, Any]:
    with site._rack.lock:
        return {
            "kind": "site",
            "scenario": _as_data(site._scenario),
            "boards": {str(number): board._to_data() for number, board in site._boards.items()},
            "state": _rest_to_data(site),
        }


def build_from_data(site: "Site", data: dict[str, Any]) -> None:
    scenario = _from_data(data["scenario"], Scenario)
    require_possible_scenario(scenario)
    boards = {number: machine_from_data(data["boards"][str(number)]) for number in setups_of(scenario)}
    require(
        len(boards) <= 22 and all(isinstance(board, Board) for board in boards.values()), "a board is missing"
    )
    site._assemble(scenario, boards)
    _adopt(site, data["state"])
    require_possible_state(site._outside.state, scenario)
    events = [*site._log.kept, *site._log.early]
    require(
        all(its.kind in SITE_KINDS and isinstance(its.details.get("board", 0), int) for its in events),
        "an event is malformed",
    )
    require(site._load.busy.keys() == site._load.total.keys(), "its CPU times are incomplete")
