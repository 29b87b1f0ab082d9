"""Runs one case in several ways, and explains the first difference.

GETC_FUZZ_SCALE multiplies the number of cases. GETC_FUZZ_SEED is the first seed.
"""

import math
import os
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pytest

import getc
from getc._native import lib
from getc.mcs51.events import Event
from getc.mcs51.hooks import LevelChange, Recorder
from getc.mcs51.machine import Machine
from getc.mcs51.snapshot import Snapshot

SCALE = float(os.environ.get("GETC_FUZZ_SCALE", "1"))
FIRST_SEED = int(os.environ.get("GETC_FUZZ_SEED", "0"))

NATIVE_SETUPS = ("default", "no skipping", "no predecoding", "plain")
"""The last has neither shortcut. The one other setup is "python"."""

_FINAL_STOPS = ("illegal_opcode", "power_down")


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + math.ceil(count * SCALE))


@dataclass(frozen=True)
class Case:
    """A program and its surroundings. With `board`, it holds the arguments for a Board."""

    seed: int
    code: bytes = field(repr=False)
    cpu: str
    prepare: Callable[[Any, random.Random], None] = field(repr=False, default=lambda *_: None)
    board: dict[str, Any] | None = field(repr=False, default=None)

    def build(self, setup: str) -> Machine:
        options = {
            "cpu": self.cpu,
            "engine": "python" if setup == "python" else "native",
            "skip_idle": setup not in ("no skipping", "plain"),
            "format": "bin",
        }
        if self.board is None:
            machine = getc.Machine(self.code, **options)
        else:
            machine = getc.Board(self.code, **options, **self.board)
        machine._rig.cpu.predecode = setup not in ("no predecoding", "plain")
        rng = random.Random(self.seed)
        machine.iram[:] = rng.randbytes(len(machine.iram))
        machine._parts["xram"][:0x800] = rng.randbytes(0x800)
        self.prepare(machine, rng)
        return machine

    def checkpoints(self, count: int, last: int) -> list[int]:
        """Cycles at which to compare, so that a wrong value is seen before it is overwritten."""
        return [*sorted(random.Random(self.seed).sample(range(1, last), count - 1)), last]


class Outcome(NamedTuple):
    snapshots: list[Snapshot]
    events: list[Event]
    trace: list[LevelChange] | None


def record_signals(machine: Machine, trace: list[LevelChange]) -> Any:
    return machine._rig.hooks.add(Recorder(list(machine.signals._table.values()), trace.extend))


def run_to(machine: Machine, cycle: int, run: Callable[[int], Any] | None = None) -> None:
    """Go on past any stop that can be passed. `run` may do less than the cycles it is given."""
    while machine.cycles < cycle:
        if (run or machine.run)(cycle - machine.cycles).reason in _FINAL_STOPS:
            return


def observe(
    machine: Machine,
    checkpoints: Sequence[int],
    run: Callable[[int], Any] | None = None,
    *,
    traced: bool = True,
) -> Outcome:
    trace: list[LevelChange] = []
    if traced:
        record_signals(machine, trace)
    snapshots = []
    for cycle in checkpoints:
        run_to(machine, cycle, run)
        snapshots.append(machine.snapshot())
    return Outcome(snapshots, machine.events, trace if traced else None)


def check_setups(case: Case, checkpoints: Sequence[int], judge: str) -> Machine:
    """Every native setup must do what `judge` does. Returns the machine that had all its shortcuts."""
    expected = observe(case.build(judge), checkpoints)
    machines = {setup: case.build(setup) for setup in NATIVE_SETUPS if setup != judge}
    for setup, machine in machines.items():
        assert_same(expected, observe(machine, checkpoints), f"{case}: {judge} against {setup}")
    if case.board is not None:  # its modems take shortcuts of their own while nobody traces them
        untraced = observe(case.build("default"), checkpoints, traced=False)
        assert_same(expected, untraced, f"{case}: {judge} against untraced")
    return machines["default"]


def assert_same(expected: Outcome, actual: Outcome, what: str) -> None:
    __tracebackhide__ = True
    lines = []
    for one, other in zip(expected.snapshots, actual.snapshots, strict=True):
        if _contents(one) != _contents(other) and (fields := list(_state_differences(one, other))):
            lines += [f"state at cycle {one.cycles}:", *fields[:12]]
            break
    lines += _first_difference("event", expected.events, actual.events)
    if expected.trace is not None and actual.trace is not None:
        lines += _first_difference("level change", expected.trace, actual.trace)
    if lines:
        pytest.fail("\n  ".join([what, *lines]))


def assert_same_items(name: str, expected: Sequence[Any], actual: Sequence[Any], case: Case) -> None:
    __tracebackhide__ = True
    if expected != actual:
        pytest.fail("\n  ".join([str(case), *_first_difference(name, expected, actual)]))


def _first_difference(name: str, expected: Sequence[Any], actual: Sequence[Any]) -> list[str]:
    if expected == actual:
        return []
    pairs = enumerate(zip([*expected, "nothing"], [*actual, "nothing"], strict=False))
    return [next(f"{name} {number}: {one} != {other}" for number, (one, other) in pairs if one != other)]


def _contents(snapshot: Snapshot) -> object:
    """Far quicker to compare than the fields, but it includes padding."""
    cpu = snapshot._parts["cpu"]
    return snapshot._queues, snapshot._parts | {"cpu": cpu[: lib.MCS51_CELLS_KEPT] + cpu[lib.MCS51_CELLS :]}


def _state_differences(one: Snapshot, other: Snapshot) -> Iterator[str]:
    for part in one._parts:
        yield from _differences(part, one._fields(part), other._fields(part))
    yield from _differences("queues", one._queues, other._queues)


def _differences(path: str, one: Any, other: Any) -> Iterator[str]:
    if one == other:
        return
    if isinstance(one, dict):
        for name in one:
            yield from _differences(f"{path}.{name}", one[name], other[name])
    elif isinstance(one, int):
        yield f"{path}: {one:#x} != {other:#x}"
    elif len(one) != len(other):
        yield f"{path}: length {len(one)} != {len(other)}"
    else:
        for index, pair in enumerate(zip(one, other, strict=True)):
            is_sfr = path == "cpu.cell" and index >= lib.MCS51_CELL_SFR
            name = f"SFR {index - lib.MCS51_CELL_SFR + 0x80:#x}" if is_sfr else f"{path}[{index:#x}]"
            yield from _differences(name, *pair)
