"""Where a machine's cycles go, how deep its stack gets, and how long its interrupts wait."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from getc._native import ffi
from getc.common.errors import InvalidValue
from getc.common.tables import text_table
from getc.mcs51.disassembler import decode
from getc.mcs51.registers import VECTORS_8032

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine


class FunctionCost(NamedTuple):
    """`cycles` leaves out what the function calls. A jump to it is not among its `calls`."""

    cycles: int
    calls: int


class Stretch(NamedTuple):
    """It lasted `cycles`, from cycle `start`, and began at address `pc`."""

    cycles: int
    start: int
    pc: int


class StackPeak(NamedTuple):
    sp: int
    pc: int


class CycleProfile:
    def __init__(self, machine: "Machine") -> None:
        self._c = ffi.new("observe_profile_t *")
        self._c.highest_sp, self._c.highest_sp_pc = machine.registers["SP"], machine.pc
        self._code, self._symbols, self._clock = bytes(machine.code), machine.symbols, machine.clock
        self._stack_limit = len(machine.iram) - 1

    @property
    def functions(self) -> dict[str, FunctionCost]:
        """Costliest first. A handler's cycles include the interrupt's entry and the jump at its vector."""
        cycles, calls = (
            {address: count for address, count in enumerate(ffi.unpack(table, len(table))) if count}
            for table in (self._c.cycles, self._c.calls)
        )
        for vector in VECTORS_8032.values():
            jump = decode(self._code, vector)
            if vector and vector in calls and jump.target is not None and not jump.falls_through:
                for counts in (cycles, calls):
                    counts[jump.target] = counts.get(jump.target, 0) + counts.pop(vector, 0)
        entries = sorted({0, *calls})
        spent, entered = Counter[str](), Counter[str]()
        for counts, totals in ((cycles, spent), (calls, entered)):
            for address, count in counts.items():
                totals[self._owner(address, entries)] += count
        return {name: FunctionCost(count, entered[name]) for name, count in spent.most_common()}

    def _owner(self, address: int, entries: list[int]) -> str:
        """A C function, or else the last symbol or call target before the address."""
        if function := self._symbols.function_at(address):
            is_first = self._symbols.address_of(function.name) == function.start
            return function.name if is_first else f"{function.module}:{function.name}"
        entry, nearest = entries[bisect_right(entries, address) - 1], self._symbols.nearest(address)
        if nearest and address - nearest[1] >= entry:
            return nearest[0]
        return f"0x{entry:04X}" if entry else "(reset)"

    @property
    def idle_cycles(self) -> int:
        """Those in idle or power-down mode."""
        return int(self._c.asleep_cycles)

    @property
    def deepest_stack(self) -> StackPeak:
        """The highest value of SP, and the instruction that first reached it."""
        return StackPeak(self._c.highest_sp, self._c.highest_sp_pc)

    @property
    def longest_interrupts_off(self) -> Stretch | None:
        """From an instruction that cleared EA through the one that set it again."""
        return _stretch(self._c.interrupts_off)

    @property
    def longest_handler(self) -> Stretch | None:
        """From an interrupt's entry through its RETI, with any handlers that interrupted it."""
        return _stretch(self._c.in_handler)

    def table(self) -> str:
        costs = [(name, cost.cycles, f"{cost.calls:,}") for name, cost in self.functions.items()]
        costs += [("(idle)", self.idle_cycles, "")] * bool(self.idle_cycles)
        total = sum(cycles for _, cycles, _ in costs)
        rows = [
            (name, f"{cycles:,}", f"{cycles / total:.1%}", calls) for name, cycles, calls in costs if cycles
        ]
        sp, pc = self.deepest_stack
        spare = self._stack_limit - sp
        room = f"{spare} bytes to spare" if spare >= 0 else "past the end of RAM"
        return "\n".join(
            [
                text_table([("Function", "Cycles", "Share", "Calls"), *rows], "<>>>"),
                "",
                f"Deepest stack: SP 0x{sp:02X}, {room}, at {self._symbols.describe(pc)}",
                f"Longest with interrupts off: {self._describe(self.longest_interrupts_off)}",
                f"Longest handler: {self._describe(self.longest_handler)}",
            ]
        )

    def _describe(self, stretch: Stretch | None) -> str:
        if stretch is None:
            return "none"
        jump = decode(self._code, stretch.pc)
        is_vector = stretch.pc in VECTORS_8032.values() and not jump.falls_through
        place = self._symbols.describe(jump.target or stretch.pc if is_vector else stretch.pc)
        return f"{stretch.cycles:,} cycles ({self._clock.format(stretch.cycles)}), from {place}"


def _stretch(span: Any) -> Stretch | None:
    return Stretch(span.longest, span.longest_since, span.longest_pc) if span.longest else None


@contextmanager
def measure_cycles(machine: "Machine") -> Iterator[CycleProfile]:
    hooks = machine._rig.hooks
    if hooks.profile:
        raise InvalidValue("this machine's cycles are already being profiled")
    profile = CycleProfile(machine)
    hooks.observe(profile=profile._c)
    try:
        yield profile
    finally:
        hooks.observe(profile=ffi.NULL)
