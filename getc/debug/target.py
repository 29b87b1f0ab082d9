"""What is being debugged. All running and all going back pass through here."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

from getc.board.events import describe_event
from getc.common.files import StrPath
from getc.common.units import MAX_CYCLES
from getc.mcs51.events import Event, StopReason
from getc.mcs51.history import DEFAULT_BYTES, History
from getc.mcs51.machine import Machine


class Runnable:
    """Machines that run on one clock. Here there is just one."""

    def __init__(self, machines: Sequence[Machine], selected: int = 0) -> None:
        self.machines = machines
        self.selected = selected
        """Which of them commands look at, step and set breakpoints in."""

    @property
    def machine(self) -> Machine:
        return self.machines[self.selected]

    def run(self, limit: int | None, done: Callable[[], object] | None = None) -> StopReason:
        """Run to the selected machine's first instruction boundary at or past cycle `limit`.

        `done` is asked after every hook and every few milliseconds. True ends the run with reason "hook".
        """
        rig = self.machine._rig
        reason = rig.run(MAX_CYCLES if limit is None else min(limit, MAX_CYCLES - 1), done=done).reason
        rig.run(self.machine.cycles)  # meets any recorded change that was made at this cycle
        return reason

    def step(self) -> None:
        self.run(self.machine.cycles + 1)


class Target(Runnable):
    """Machines with their history."""

    has_history = True

    def __init__(self, machine: Machine) -> None:
        super().__init__([machine])
        self._history = History(machine, DEFAULT_BYTES)

    @property
    def title(self) -> str:
        """Names the selected machine, where there are several."""
        return ""

    def hearing_events(self, take: Callable[[Event], None]) -> AbstractContextManager[object]:
        return self.machine.on_event(None, take)

    def describe(self, event: Event) -> str:
        return describe_event(event)

    @property
    def start(self) -> int:
        """The earliest cycle that it can go back to."""
        return self._history.start

    @property
    def history_bytes(self) -> tuple[int, int]:
        """How many the history takes, and how many it may."""
        return self._history.bytes_used, DEFAULT_BYTES

    def go_to(self, cycle: int) -> None:
        """Go back to the first instruction boundary at or after a cycle."""
        self._history.go_to(cycle)

    def replay(self, since: int) -> Runnable:
        """A copy, without hooks, as it would be after `go_to(since)`. Run, it does what the original did."""
        return Runnable([self._history.replay(since)])

    def save(self, path: StrPath) -> None:
        self.machine.save(path)

    def load(self, path: StrPath) -> None:
        """Take up what `save` wrote, with a new history."""
        from getc.board.loading import load

        old, new = self.machine, load(path, engine=self.machine.engine)
        self.close()
        if new._build == old._build:
            old.restore(new.snapshot())  # the old one has the hooks, and knows where its sources are
        else:
            self.machines = [new]
        self._history = History(self.machine, DEFAULT_BYTES)

    def close(self) -> None:
        self._history.close()


class AttendedTarget(Target):
    """Calls `attend` after each run and as TXD falls, for it to adjust the serial terminal."""

    def __init__(self, machine: Machine, attend: Callable[[Machine], object]) -> None:
        super().__init__(machine)
        self._attend = attend

    def run(self, limit: int | None, done: Callable[[], object] | None = None) -> StopReason:
        falls: list[object] = []
        with self.machine.on_signal("txd", falls.append, edge="falling"):
            while True:
                # Not from the hook: a replay has by now met the same adjustment, and so keeps its future.
                reason = super().run(limit, lambda: falls or (done and done()))
                self._attend(self.machine)
                if reason != "hook" or not falls or (done and done()):
                    return reason
                falls.clear()
