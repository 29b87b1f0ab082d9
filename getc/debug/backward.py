"""Finds moments in the past by replaying copies. The target itself does not move."""

from collections.abc import Callable
from typing import TypeVar

from getc.debug.code import instruction_at
from getc.debug.forward import Halt, on_any_pc
from getc.debug.lines import line_key, line_starts, line_starts_on_stack
from getc.debug.stack import Frame, depth, frames, interrupt_level
from getc.debug.target import Runnable, Target
from getc.mcs51.history import Step, next_step_kind
from getc.mcs51.machine import Machine

LONGEST_STEP = 4

# Whatever is frequent is found in a short stretch, and whatever is rare costs little in a long one.
_FIRST_STRETCH = 256
_LONGEST_STRETCH = 2**22
_STEPS_AT_ONCE = 2000

Found = TypeVar("Found")
Arm = Callable[[Runnable, Callable[[Found], None]], object]
"""Sets hooks on a copy, which report what they find."""


class Backward:
    """Each method takes a cycle and returns an earlier one. It raises Halt if `should_halt` says so."""

    def __init__(self, target: Target, should_halt: Callable[[], object]) -> None:
        self._target = target
        self._should_halt = should_halt

    def find_last(self, arm: Arm[Found], before: int, since: int = 0) -> tuple[int, list[Found]] | None:
        """The last cycle from `since` up to but not including `before` with finds, and those finds."""
        earliest = max(self._target.start, since - LONGEST_STEP)
        end, stretch = min(before, self._target.machine.cycles), _FIRST_STRETCH
        while end > earliest:
            begin = max(end - stretch, earliest)
            if last := self._last_between(arm, begin, end, range(since, before)):
                return last
            end, stretch = begin, min(4 * stretch, _LONGEST_STRETCH)
        return None

    def _last_between(
        self, arm: Arm[Found], begin: int, end: int, wanted: range
    ) -> tuple[int, list[Found]] | None:
        copy = self._target.replay(begin)
        last: tuple[int, list[Found]] | None = None

        def found(value: Found) -> None:
            nonlocal last
            cycle = copy.machine.cycles
            if cycle in wanted:
                last = last if last and last[0] == cycle else (cycle, [])
                last[1].append(value)

        arm(copy, found)
        self._run(copy, end)
        return last

    def _run(self, copy: Runnable, limit: int, goal: Callable[[], object] = bool) -> None:
        copy.run(limit, lambda: self._should_halt() or goal())
        if self._should_halt():
            raise Halt("asked")

    def steps_before(self, cycle: int, count: int) -> list[Step]:
        """The last steps of the CPU before a cycle, oldest first."""
        copy = self._target.replay(cycle - LONGEST_STEP * count)
        machine, steps = copy.machine, []
        while machine.cycles < cycle:
            steps.append(Step(machine.cycles, machine.pc, next_step_kind(machine)))
            self._run(copy, machine.cycles + 1)
        return steps[-count:]

    def instructions(self, cycle: int, count: int = 1) -> int:
        """Counts as `Forward.instruction` does."""
        while count and (steps := self.steps_before(cycle, min(count, _STEPS_AT_ONCE) + 1)):
            # Whether an interrupt ended idle mode shows only in the step before it.
            oldest = 0 if steps[0].cycle <= self._target.start else 1
            for index in reversed(range(oldest, len(steps))):
                step, count = steps[index], count - 1
                woke = step.kind == "interrupt" and index and steps[index - 1].kind == "idle"
                if woke or step.kind in ("reset", "idle"):
                    cycle = self._start_of_wait(step.cycle + 1, in_reset=step.kind == "reset")
                    break
                cycle = step.cycle
                if not count:
                    break
        return cycle

    def _start_of_wait(self, before: int, *, in_reset: bool) -> int:
        def arm(copy: Runnable, found: Callable[[object], None]) -> None:
            if in_reset:
                copy.machine.on_signal("reset", found, edge="rising")
            else:
                copy.machine.on_access("sfr", "PCON", found)

        return self._cycle_or_start(self.find_last(arm, before))

    def instruction_over(self, cycle: int) -> int:
        start = depth(self._at(cycle))
        while True:
            cycle = self.instructions(cycle)
            machine = self._at(cycle)
            if depth(machine) <= start or cycle <= self._target.start:
                return cycle
            frame = frames(machine)[0]
            cycle = self.call_of(frame, cycle)
            if not frame.is_interrupt or next_step_kind(self._at(cycle)) != "interrupt":
                return cycle

    def call_of(self, frame: Frame, cycle: int) -> int:
        """To just before the call or interrupt, which was the last to write where its return address is."""

        def arm(copy: Runnable, found: Callable[[object], None]) -> None:
            copy.machine.on_access("iram", frame.sp, found)

        return self.instructions(self._cycle_or_start(self.find_last(arm, cycle + 1)))

    def line(self, cycle: int, *, into_calls: bool) -> int:
        """To where `Forward.line` would last have stopped."""
        machine = self._at(cycle)
        if not self._came_from_a_line(machine):
            return self.instructions(cycle) if into_calls else self.instruction_over(cycle)
        level, start = interrupt_level(machine), depth(machine)
        stops = line_starts(machine) if into_calls else line_starts_on_stack(machine)

        def arrivals_at(addresses: set[int]) -> Arm[int]:
            def arm(copy: Runnable, found: Callable[[int], None]) -> None:
                def consider() -> None:
                    twin = copy.machine
                    if not interrupt_level(twin) & ~level and (into_calls or depth(twin) <= start):
                        found(twin.pc)

                on_any_pc(copy.machine, addresses, consider)

            return arm

        last = self.find_last(arrivals_at(stops), cycle)
        if last is None:
            return self._target.start
        # A line can have several parts, or be a loop: it began at the first arrival after another line.
        line = line_key(machine, last[1][0])
        own = {address for address in stops if line_key(machine, address) == line}
        other = self.find_last(arrivals_at(stops - own), last[0])
        copy = self._target.replay(self._cycle_or_start(other))
        arrivals: list[int] = [copy.machine.pc] if copy.machine.pc in own and other is None else []
        arrivals_at(own)(copy, arrivals.append)
        if not arrivals:
            self._run(copy, last[0], arrivals.__len__)
        return copy.machine.cycles

    def _came_from_a_line(self, machine: Machine) -> bool:
        steps = self.steps_before(machine.cycles, 1)
        if not steps or steps[0].kind == "reset":
            return False
        has_line = line_key(machine, machine.pc) is not None
        if steps[0].kind != "instruction":
            return has_line and steps[0].kind == "idle"
        if line_key(machine, steps[0].pc):
            return True
        # Code without lines led here. Was it a library function, which a step passes through?
        caller = next(iter(frames(machine)), None)
        was_called_from_a_line = caller and not caller.is_interrupt and line_key(machine, caller.origin)
        has_returned = instruction_at(machine, steps[0].pc).mnemonic in ("RET", "RETI")
        return has_line and bool(has_returned or was_called_from_a_line)

    def _at(self, cycle: int) -> Machine:
        machine = self._target.machine
        return machine if cycle == machine.cycles else self._target.replay(cycle).machine

    def _cycle_or_start(self, last: tuple[int, object] | None) -> int:
        return last[0] if last else self._target.start
