"""Going forward by instruction, line or function. Each runs at full speed to hooks that it sets."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack

from getc.debug.code import instruction_at
from getc.debug.lines import line_key, line_starts, line_starts_on_stack
from getc.debug.stack import Frame, depth, frames, interrupt_level
from getc.debug.target import Runnable
from getc.mcs51.history import next_step_kind
from getc.mcs51.hooks import Hook, PcWatch
from getc.mcs51.machine import Machine
from getc.mcs51.registers import VECTORS_8032


class Halt(Exception):
    """Something else ended a movement before it reached its goal."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


def on_any_pc(machine: Machine, addresses: Iterable[int], callback: Callable[[], object]) -> Hook:
    return machine._rig.hooks.add(PcWatch(frozenset(addresses), callback))


class Forward:
    """The movements of one command. They raise Halt at cycle `limit`, or once `should_halt` says so."""

    def __init__(self, target: Runnable, limit: int | None, should_halt: Callable[[], object]) -> None:
        self._target = target
        self._machine = target.machine
        self._limit = limit
        self._should_halt = should_halt

    def run(self, cycles: int | None = None, goal: Callable[[], object] = bool) -> None:
        """Run for a time, which then replaces the limit, or until `goal`."""
        limit = self._limit if cycles is None else self._machine.cycles + cycles
        reason = self._target.run(limit, lambda: self._should_halt() or goal())
        if self._should_halt():
            raise Halt("asked")
        if not goal() and (reason != "cycles" or cycles is None):
            raise Halt(reason)

    def to_edge(self, signal: str, level: int) -> None:
        edges: list[object] = []
        with self._machine.on_signal(signal, edges.append, edge="rising" if level else "falling"):
            self.run(goal=edges.__len__)

    def instruction(self) -> None:
        """A whole reset is one step, and so is idle mode with the interrupt that ends it."""
        match next_step_kind(self._machine):
            case "reset":
                self.to_edge("reset", 0)
            case "idle":
                self._to_any(VECTORS_8032.values())
            case _:
                self.run(1)

    def instruction_over(self) -> None:
        """One instruction, with any call that it makes and any interrupt that comes first."""
        machine, start = self._machine, depth(self._machine)
        while True:
            kind = next_step_kind(machine)
            is_call = kind == "instruction" and instruction_at(machine, machine.pc).is_call
            self.instruction()
            if (is_call or kind in ("interrupt", "idle")) and depth(machine) > start:
                self.out_of(frames(machine)[0])
            if kind != "interrupt":
                return

    def out_of(self, frame: Frame) -> None:
        self._to_any([frame.return_address], lambda: self._has_left(frame))

    def line(self, *, into_calls: bool, only_onward: bool = False) -> None:
        """To the start of another C line, past interrupts. Where there are no lines, one instruction."""
        machine = self._machine
        here = line_key(machine, machine.pc)
        if here is None or next_step_kind(machine) == "reset":
            self._without_lines(into_calls, only_onward)
            return
        stack, level, start, pc = frames(machine), interrupt_level(machine), depth(machine), machine.pc
        candidates = line_starts(machine) if into_calls else line_starts_on_stack(machine)
        stops = {address for address in candidates if line_key(machine, address) != here}
        if only_onward and (function := machine.symbols.function_at(pc)):
            stops -= set(range(function.start, pc))
        # A caller's line is run to its end, but code without lines, or that was interrupted, is not.
        exits = {
            frame.return_address: frame
            for frame in stack
            if frame.is_interrupt or line_key(machine, frame.origin) is None
        }

        def has_arrived() -> bool:
            if machine.pc in exits and self._has_left(exits[machine.pc]):
                return True
            is_in_new_handler = interrupt_level(machine) & ~level
            return machine.pc in stops and not is_in_new_handler and (into_calls or depth(machine) <= start)

        self._to_any(stops | exits.keys(), has_arrived)

    def _without_lines(self, into_calls: bool, only_onward: bool) -> None:
        machine = self._machine
        instruction, start = instruction_at(machine, machine.pc), depth(machine)
        if into_calls:
            self.instruction()
            return
        self.instruction_over()
        went_back = machine.pc == instruction.target and machine.pc <= instruction.address
        if only_onward and went_back and instruction.falls_through and depth(machine) == start:
            self.to_address(instruction.next_address, in_this_frame=True)

    def to_address(self, address: int, *, in_this_frame: bool) -> None:
        """Or until the present function returns."""
        machine, start = self._machine, depth(self._machine)
        frame = next(iter(frames(machine)), None)

        def has_arrived() -> bool:
            if frame and machine.pc == frame.return_address and self._has_left(frame):
                return True
            return machine.pc == address and (not in_this_frame or depth(machine) <= start)

        self._to_any([address, frame.return_address] if frame else [address], has_arrived)

    def _has_left(self, frame: Frame) -> bool:
        return self._machine.sfr["SP"] < frame.sp

    def _to_any(self, addresses: Iterable[int], has_arrived: Callable[[], bool] = lambda: True) -> None:
        machine = self._machine
        arrivals: list[None] = []
        resets: list[object] = []
        with ExitStack() as hooks:
            hooks.enter_context(
                on_any_pc(machine, addresses, lambda: arrivals.append(None) if has_arrived() else None)
            )
            # After a reset, the call or line that is being waited for will never end.
            if "reset" in machine.signals:
                hooks.enter_context(machine.on_signal("reset", resets.append, edge="rising"))
            self.run(goal=lambda: arrivals or resets)
        if resets:
            raise Halt("reset")
