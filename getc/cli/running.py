"""Runs a machine for a command: in steps, with a progress bar, and so that Ctrl-C ends it cleanly."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Literal, NamedTuple, Protocol

from getc.mcs51.clock import Clock
from getc.mcs51.events import Stop, StopReason

# In emulated time, so that what happens between steps is the same in every run.
LONGEST_STEP_CYCLES = 2**17

_SECONDS_BEFORE_PROGRESS = 0.5
_SECONDS_TO_WIND_UP = 0.25
_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGQUIT")


class Runnable(Protocol):
    """What a runner needs of a machine, or of a site."""

    clock: Clock

    @property
    def cycles(self) -> int: ...
    def run(self, cycles: int, until_pc: int | None, /) -> Stop: ...
    def stop(self) -> None: ...


class Outcome(NamedTuple):
    stop: StopReason | Literal["interrupted"]
    wall_seconds: float


@contextmanager
def handling(name: str, handler: Callable[[int], object]) -> Iterator[None]:
    """Handle a signal during the block, unless it is absent, or ignored as it is under nohup."""
    number = getattr(signal, name, None)
    previous = None if number is None else signal.getsignal(number)
    if (
        not number
        or previous in (None, signal.SIG_IGN)
        or threading.current_thread() != threading.main_thread()
    ):
        yield
        return
    signal.signal(number, lambda number, _frame: handler(number))
    try:
        yield
    finally:
        signal.signal(number, previous)


class Runner:
    def __init__(self, machine: Runnable) -> None:
        self._machine = machine
        self._interrupted_at: float | None = None

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        """Ctrl-C ends the run between instructions. Other signals unwind, so that nothing is left behind."""
        with ExitStack() as handlers:
            handlers.enter_context(handling("SIGINT", self._interrupt))
            for name in _ENDING_SIGNALS:
                handlers.enter_context(handling(name, lambda number: sys.exit(128 + number)))
            yield

    def _interrupt(self, _number: int) -> None:
        # timeout(1) sends two at once. One that comes later means that output is blocked.
        if self._interrupted_at is None:
            self._interrupted_at = time.monotonic()
        elif time.monotonic() - self._interrupted_at > _SECONDS_TO_WIND_UP:
            raise KeyboardInterrupt
        self._machine.stop()

    def run(
        self,
        limit: int,
        until_pc: int | None = None,
        *,
        before_step: Callable[[], int] = lambda: LONGEST_STEP_CYCLES,
        show_progress: bool = True,
    ) -> Outcome:
        """Run to cycle `limit`. `before_step` returns the number of cycles until its next call."""
        machine, began = self._machine, time.perf_counter()
        show_progress = show_progress and sys.stderr is not None and sys.stderr.isatty()
        show: Callable[[], None] | None = None
        with ExitStack() as cleanup:
            while self._interrupted_at is None:
                reason = machine.run(max(min(before_step(), limit - machine.cycles), 0), until_pc).reason
                if self._interrupted_at is None and (reason != "cycles" or machine.cycles >= limit):
                    return Outcome(reason, time.perf_counter() - began)
                if show:
                    show()
                elif show_progress and time.perf_counter() - began > _SECONDS_BEFORE_PROGRESS:
                    show = cleanup.enter_context(_progress_bar(machine, limit))
        return Outcome("interrupted", time.perf_counter() - began)


@contextmanager
def _progress_bar(machine: Runnable, limit: int) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn())
    console, whole = Console(stderr=True), machine.clock.format(limit)
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task, next_drawing = bar.add_task("", total=limit), 0.0

        def show() -> None:
            nonlocal next_drawing
            if (now := time.perf_counter()) >= next_drawing:
                next_drawing, done = now + 0.1, f"{machine.clock.format(machine.cycles)} of {whole}"
                bar.update(task, completed=machine.cycles, description=done, refresh=True)

        yield show
