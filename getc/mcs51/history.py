"""Going backwards. Runs are deterministic, so the past is a few checkpoints and a replay from one."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Literal, NamedTuple, Self, TypeVar

from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.units import MAX_CYCLES
from getc.mcs51.clock import Time
from getc.mcs51.devices import Answers
from getc.mcs51.events import Access
from getc.mcs51.machine import Machine
from getc.mcs51.signals import Edge
from getc.mcs51.snapshot import Snapshot, jump_to_snapshot, take_snapshot

DEFAULT_BYTES = 64 * 2**20
MOST_STEPS = 100_000

# Cycles really run, since skipped ones cost a replay nothing. About a millisecond's worth.
_CHECKPOINT_WORK = 2**18
_WORK_OF_A_SLICE = 2**8
# Whoever goes back once will go back again, so a long replay leaves a checkpoint this near its end.
_NEARBY_CYCLES = 4096
_LONGEST_STEP = 4
_IDLE_OR_POWER_DOWN = 0x03
_BYTES_BESIDE_CONTENT = 1000

Found = TypeVar("Found")


class Step(NamedTuple):
    """A step of the CPU, which began at `cycle` with PC at `pc`."""

    cycle: int
    pc: int
    kind: Literal["instruction", "interrupt", "idle", "reset"]


class _Checkpoint(NamedTuple):
    snapshot: Snapshot
    is_input: bool
    """Something outside changed the machine here, so a replay must take this state and not work it out."""

    @property
    def size(self) -> int:
        snapshot = self.snapshot
        contents = (*snapshot._parts.values(), *snapshot._queues)
        return sum(map(len, contents)) + 8 * len(snapshot._events) + _BYTES_BESIDE_CONTENT


def _cycle_of(checkpoint: _Checkpoint) -> int:
    return checkpoint.snapshot.cycles


class _Replay:
    """Makes a machine meet each recorded input again when it reaches its cycle."""

    def __init__(self, machine: Machine, checkpoints: list[_Checkpoint]) -> None:
        # Not the machine itself: it refers to this, and a loop would delay freeing both.
        self._rig, self._parts = machine._rig, machine._parts
        self._checkpoints = checkpoints
        self.met = -1

    def before_slice(self, limit: int) -> int:
        now = self._rig.state.cycles
        after = bisect_right(self._checkpoints, now, key=_cycle_of)
        here = self._checkpoints[after - 1]
        if here.is_input and _cycle_of(here) == now != self.met:
            self.met = now
            jump_to_snapshot(self._rig, here.snapshot, self._parts)
            return int(now)  # so that hooks hear of it at once
        return min(limit, _cycle_of(self._checkpoints[after])) if after < len(self._checkpoints) else limit

    def after_slice(self) -> None:
        pass

    def forget(self) -> None:
        pass


class History:
    """Records a machine from now on, with every change made to it from outside.

    After going back, running forward meets the same changes again, unless a new one is made: that discards
    the old future. Past `limit_bytes`, old checkpoints are thinned, and at last the oldest are dropped.
    """

    def __init__(self, machine: Machine, limit_bytes: int = DEFAULT_BYTES) -> None:
        if machine._rig.is_in_site:
            raise InvalidValue("a board of a site cannot go back alone; use the site's snapshots")
        if machine._rig.slice_listener:
            raise InvalidValue(
                "this machine already has a history: close it, or in pytest mark getc(history=False)"
            )
        self._machine = machine
        self._limit_bytes = whole_number("limit_bytes", limit_bytes, 2**40, 2**16)
        self._checkpoints: list[_Checkpoint] = []
        self._bytes = 0
        self._work = self._skipped = 0
        self._replay = _Replay(machine, self._checkpoints)
        self._answers = machine._rig.answers = Answers()
        self._expected = _state_of(machine)
        self._add(self._expected, is_input=True)
        machine._rig.slice_listener = _Listener(self._before_slice, self._after_slice, self._forget)

    def close(self) -> None:
        """Stop recording."""
        rig = self._machine._rig
        rig.slice_listener, rig.answers, rig.replayed_until = None, None, -1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def start(self) -> int:
        """The earliest cycle that it can go back to."""
        self._notice_changes()
        return _cycle_of(self._checkpoints[0])

    @property
    def bytes_used(self) -> int:
        return self._bytes + self._answers.size

    # ---- moving

    def go_to(self, time: Time) -> None:
        """Go back to the first instruction boundary at or after a time, counted from power-on."""
        cycle = self._machine.clock.cycles(time)
        if not self.start <= cycle <= self._machine.cycles:
            span = f"{self.start:,} to {self._machine.cycles:,}"
            raise InvalidValue(f"cycle {cycle:,} is outside the history, which is of cycles {span}")
        twin = self.replay(cycle)
        rig = self._machine._rig
        rig.replayed_until = max(rig.replayed_until, self._machine.cycles)
        self._machine.restore(_state_of(twin))
        self._expected = _state_of(self._machine)
        self._replay.met = _replay_of(twin).met

    def step_back(self, count: int = 1) -> int:
        """Undo that many steps, or as many as there are, and return how many."""
        steps = self.last_steps(count)
        if steps:
            self.go_to(steps[0].cycle)
        return len(steps)

    # ---- looking

    def replay(self, since: int) -> Machine:
        """A copy of the machine as it was at cycle `since`. Run it, and it does what the machine did."""
        since = min(max(since, self.start), self._machine.cycles)
        twin = self._machine._twin()
        after = bisect_right(self._checkpoints, since, key=_cycle_of)
        self._rewind(twin, after - 1)
        if since - twin.cycles > 16 * _NEARBY_CYCLES and self._bytes < self._limit_bytes * 15 // 16:
            twin._rig.run(since - _NEARBY_CYCLES)
            self._checkpoints.insert(after, _Checkpoint(_state_of(twin), is_input=False))
            self._bytes += self._checkpoints[after].size
        twin._rig.run(since)
        return twin

    def last_steps(self, count: int) -> list[Step]:
        """The steps that led to the present, oldest first."""
        count, now = whole_number("a number of steps", count, MOST_STEPS), self._machine.cycles
        twin = self.replay(now - _LONGEST_STEP * count)
        steps: list[Step] = []
        while count and twin.cycles < now:
            twin._rig.run(twin.cycles)  # meets any input made here
            steps.append(Step(twin.cycles, twin.pc, next_step_kind(twin)))
            twin.step()
        return steps[-count:]

    def find_last(
        self, arm: Callable[[Machine, Callable[[Found], None]], object], *, including_now: bool = False
    ) -> tuple[int, Found] | None:
        """Search the past. `arm(copy, found)` sets hooks on a copy of the machine that call `found(value)`.

        Returns the cycle and value of the last such call, or None. The machine itself does not move.
        """
        self._notice_changes()
        now, twin = self._machine.cycles, self._machine._twin()
        latest: list[tuple[int, Found]] = []

        def found(value: Found) -> None:
            if twin.cycles < now or including_now:
                latest[:] = [(twin.cycles, value)]

        arm(twin, found)
        end = now
        for index in reversed(range(bisect_right(self._checkpoints, now, key=_cycle_of))):
            self._rewind(twin, index)
            twin._rig.run(end)
            twin._rig.run(end)  # meets any input made there
            if latest:
                return latest[0]
            end = _cycle_of(self._checkpoints[index])
        return None

    def last_write(self, space: Literal["iram", "sfr", "xram"], address: int | str) -> Access | None:
        """The last time that an instruction wrote a byte."""
        last: tuple[int, Access] | None
        last = self.find_last(lambda twin, found: twin.on_access(space, address, found), including_now=True)
        return last[1] if last else None

    def last_edge(self, signal: str) -> tuple[Edge, Step | None] | None:
        """The last change of a signal, and the step in which it came. For a latch bit, that is its writer."""
        last: tuple[int, Edge] | None
        last = self.find_last(lambda twin, found: twin.on_signal(signal, found), including_now=True)
        if last is None:
            return None
        cycle, edge = last
        twin, step = self.replay(cycle - _LONGEST_STEP), None
        while twin.cycles < cycle:
            step = Step(twin.cycles, twin.pc, next_step_kind(twin))
            twin.step()
        # If the signal has not changed by the end of that step, an input made there changed it.
        return edge, step if twin.signals[edge.signal] == edge.level else None

    def _rewind(self, twin: Machine, index: int) -> None:
        snapshot = self._checkpoints[index].snapshot
        twin.restore(snapshot)
        twin._rig.answers, twin._rig.replayed_until = self._answers, MAX_CYCLES
        twin._rig.slice_listener = replay = _Replay(twin, self._checkpoints)
        replay.met = snapshot.cycles

    # ---- recording

    def _before_slice(self, limit: int) -> int:
        self._notice_changes()
        self._skipped = self._machine._rig.cpu.skipped_cycles
        return self._replay.before_slice(limit)

    def _after_slice(self) -> None:
        before, now = self._expected, _state_of(self._machine)
        self._expected = now
        self._work += now.cycles - before.cycles - (self._machine._rig.cpu.skipped_cycles - self._skipped)
        self._work += _WORK_OF_A_SLICE
        if self._machine._rig.was_changed:  # by a device, in the course of answering
            self._note_input(now, now.cycles)
        elif self._work >= _CHECKPOINT_WORK and now.cycles > _cycle_of(self._checkpoints[-1]):
            self._add(now, is_input=False)

    def _notice_changes(self) -> None:
        now, expected = _state_of(self._machine), self._expected
        if (now._parts, now._queues) == (expected._parts, expected._queues):
            return
        self._expected = now
        # A restore to another time leaves nothing that is known to lead here.
        self._note_input(now, now.cycles if now.cycles == expected.cycles else 0)

    def _forget(self) -> None:
        self._expected = _state_of(self._machine)
        self._note_input(self._expected, 0)

    def _note_input(self, now: Snapshot, first_void: int) -> None:
        self._machine._rig.replayed_until = -1
        self._answers.keep_only(-1, now.cycles if first_void else -1)
        while self._checkpoints and _cycle_of(self._checkpoints[-1]) >= first_void:
            self._bytes -= self._checkpoints.pop().size
        self._add(now, is_input=True)

    def _add(self, snapshot: Snapshot, *, is_input: bool) -> None:
        checkpoints = self._checkpoints
        checkpoints.append(_Checkpoint(snapshot, is_input))
        self._replay.met = snapshot.cycles
        self._work = 0
        self._bytes += checkpoints[-1].size
        if self.bytes_used <= self._limit_bytes:
            return
        older = len(checkpoints) // 2
        checkpoints[:older] = [old for i, old in enumerate(checkpoints[:older]) if old.is_input or i % 2 == 0]
        self._bytes = sum(checkpoint.size for checkpoint in checkpoints)
        while self.bytes_used > self._limit_bytes * 7 // 8 and len(checkpoints) > 1:
            self._bytes -= checkpoints.pop(0).size
            self._answers.keep_only(_cycle_of(checkpoints[0]), MAX_CYCLES)


class _Listener(NamedTuple):
    before_slice: Callable[[int], int]
    after_slice: Callable[[], None]
    forget: Callable[[], None]


def _state_of(machine: Machine) -> Snapshot:
    """Without its devices, which stay in the present while their answers are replayed."""
    return take_snapshot(machine._rig, machine._build, machine._parts)


def _replay_of(twin: Machine) -> _Replay:
    replay = twin._rig.slice_listener
    assert isinstance(replay, _Replay)
    return replay


def next_step_kind(machine: Machine) -> Literal["instruction", "interrupt", "idle", "reset"]:
    """What `step` would do."""
    rig = machine._rig
    if rig.cpu.wires.reset:
        return "reset"
    if rig.state.entering:
        return "interrupt"
    return "idle" if machine.sfr["PCON"] & _IDLE_OR_POWER_DOWN else "instruction"
