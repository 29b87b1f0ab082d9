"""The state that commands share, and the frame round every command that moves or changes the machine."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Literal

from getc.board.board import Board
from getc.debug import board_views, code_views, reports
from getc.debug.backward import Backward
from getc.debug.breakpoints import Breakpoints, Hit
from getc.debug.displays import Display
from getc.debug.forward import Forward, Halt
from getc.debug.target import Target
from getc.mcs51.machine import Machine

SCRIPT_LIMIT = "5s"
"""Long enough for the watchdog, at 2 s, to have its say."""

_BOARD_WAVES = ("synth_data", "synth_clk", "synth_ld_en", "synth_lock", "ptt", "reset", "rf_tx", "txd")
_BARE_WAVES = ("txd", "rxd", *(f"p1_{bit}" for bit in range(6)))
_HALTS = {
    "hook": "Stopped by a hook",
    "breakpoint": "Stopped by break_at",
    "illegal_opcode": "Stopped at the illegal opcode A5",
    "power_down": "The CPU has powered down",
    "stuck": "The program is waiting for something that will never come",
    "reset": "A reset cut the command short",
}


class Session:
    def __init__(self, target: Target) -> None:
        self.target = target
        self.breakpoints = Breakpoints()
        self.limit: int | Literal["auto"] | None = "auto"
        """Cycles that one command may run for. "auto" is none for a person, and SCRIPT_LIMIT otherwise."""
        self.is_interactive = False
        self.is_interrupted = False
        self.has_quit = False
        self.on_progress: Callable[[], object] = bool
        """Called every few milliseconds of a run, when the machine can be looked at."""
        self.displays: dict[int, Display] = {}
        self.last_display_number = 0
        self.frame_number = 0
        """As in the backtrace. Every stop selects the innermost again."""
        self.next_to_list: tuple[str, int] | None = None
        self.wave_span = target.machine.clock.cycles("2ms")
        self.chosen_waves: tuple[str, ...] = ()

    @property
    def machine(self) -> Machine:
        return self.target.machine

    @property
    def waves(self) -> tuple[str, ...]:
        return self.chosen_waves or (_BOARD_WAVES if isinstance(self.machine, Board) else _BARE_WAVES)

    @property
    def limit_cycles(self) -> int | None:
        if self.limit != "auto":
            return self.limit
        return None if self.is_interactive else self.machine.clock.cycles(SCRIPT_LIMIT)

    def where(self, previous: int | None = None, *, with_instruction: bool = False) -> Iterator[str]:
        self.next_to_list, self.frame_number = None, 0
        time = reports.time_line(self.machine, self.machine.cycles if previous is None else previous)
        yield f"{self.target.title}, {time}" if self.target.title else time
        yield from code_views.position(self.machine, with_instruction=with_instruction)
        yield from self.display_lines()

    def display_lines(self) -> list[str]:
        """Those of the selected board."""
        return [
            each.line(self.machine) for each in self.displays.values() if each.board == self.target.selected
        ]

    def go_forward(
        self, move: Callable[[Forward], object], *, passes: int = 1, with_instruction: bool = False
    ) -> Iterator[str]:
        """Make a move, which any breakpoint ends, and report. It goes on past `passes` - 1 breakpoints."""
        machine, began, limit = self.machine, self.machine.cycles, self.limit_cycles
        # At a site the links never rest, and the controllers take what is sent on them.
        terminals = {} if self.target.title else board_views.terminals(machine)
        heard = {name: board_views.count_heard(end) for name, end in terminals.items()}
        events, reason = reports.EventDigest(), ""
        hits: list[Hit] = []

        def should_halt() -> bool:
            self.on_progress()
            return bool(hits) or self.is_interrupted

        with self._listening(hits, events):
            forward = Forward(self.target, None if limit is None else began + limit, should_halt)
            for passes_left in reversed(range(passes)):
                try:
                    move(forward)
                except Halt as halt:
                    reason = halt.reason
                if not (hits and passes_left) or self.is_interrupted:
                    break
                self._pass_over(hits)
        yield from events.lines(self.target)
        for name, count in heard.items():
            yield from board_views.serial_lines(machine, name, count)
        if hits:
            yield from self._hit_lines(hits)
        elif reason == "cycles":
            yield f"Stopped at the limit of {machine.clock.format(limit or 0)}; 'set limit' changes it"
        elif reason:
            yield _HALTS.get(reason, "Interrupted")
        yield from self.where(began, with_instruction=with_instruction)

    def _pass_over(self, hits: list[Hit]) -> None:
        self.breakpoints.count(hits)
        hits.clear()

    def go_back(
        self,
        find: Callable[[Backward, int], int],
        times: int = 1,
        *,
        heeding_breakpoints: bool = True,
        with_instruction: bool = False,
    ) -> Iterator[str]:
        """Go to the cycle that `find` gives for the present one, or to a breakpoint on the way there."""
        target, began, events = self.target, self.machine.cycles, self.machine.events
        backward = Backward(target, lambda: self.is_interrupted)
        hits: list[Hit] = []
        with suppress(Halt):
            for _ in range(times):
                now = self.machine.cycles
                cycle = max(find(backward, now), target.start)
                if heeding_breakpoints and self.breakpoints.enabled:
                    cycle, hits = backward.find_last(self.breakpoints.arm, now, cycle) or (cycle, [])
                target.go_to(cycle)
                if hits or cycle == target.start:
                    break
        undone = reports.EventDigest()
        for event in events:
            if event.cycle > self.machine.cycles:
                undone.add(event)
        yield from undone.lines(self.target, " (undone)")
        if hits:
            yield from self._hit_lines(hits)
        elif self.is_interrupted:
            yield "Interrupted"
        elif self.machine.cycles == target.start:
            yield "This is the start of the history"
        yield from self.where(began, with_instruction=with_instruction)

    def change(self, action: Callable[[], object]) -> list[str]:
        """Do something to the machine, and report what it set off at once."""
        events = reports.EventDigest()
        hits: list[Hit] = []
        with self._listening(hits, events):
            action()
        return [*events.lines(self.target), *self._hit_lines(hits)]

    def _listening(self, hits: list[Hit], events: reports.EventDigest) -> ExitStack:
        def take(hit: Hit) -> None:
            if hit.breakpoint.to_ignore and not hit.problem:
                hit.breakpoint.to_ignore -= 1
                hit.breakpoint.hits += 1
            else:
                hits.append(hit)

        hooks = self.breakpoints.arm(self.target, take)
        hooks.enter_context(self.target.hearing_events(events.add))
        return hooks

    def _hit_lines(self, hits: list[Hit]) -> Iterator[str]:
        # Boards can stop together, and then the one that was being looked at stays selected.
        selected = self.target.selected
        for hit in sorted(self.breakpoints.count(hits), key=lambda hit: hit.breakpoint.board == selected):
            self.target.selected = hit.breakpoint.board
            yield from reports.hit_lines(self.target, hit)
