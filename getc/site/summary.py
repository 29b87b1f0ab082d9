"""The figures of a run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from msgspec import Struct

from getc.board.board import Board
from getc.scenario.model import CONSOLE_END, CYCLES_PER_SECOND, DOWNLINK
from getc.site.calls import Call
from getc.site.outside import OutsideState


class Load(Struct):
    """How much of its time each role keeps the 8031 out of idle mode."""

    busy: dict[str, int] = {}
    total: dict[str, int] = {}

    def add(self, state: OutsideState, boards: Mapping[int, Board], last: dict[int, tuple[int, int]]) -> None:
        """`last` has each board's cycles and idle cycles at the call before."""
        for number, board in boards.items():
            cpu = board._rig.cpu
            (cycles, asleep), last[number] = last[number], (cpu.state.cycles, cpu.asleep_cycles)
            # Start-up is no role, and until the tick runs the CPU never idles.
            if cpu.wires.reset or state.service.mode == "down":
                continue
            # Nor is retrying a failed synthesizer. The ends of the telephone line use none.
            if number not in (DOWNLINK, CONSOLE_END) and not board.synth.locked:
                continue
            role, cycles = _role(number, state), cpu.state.cycles - cycles
            self.total[role] = self.total.get(role, 0) + cycles
            self.busy[role] = self.busy.get(role, 0) + cycles - (cpu.asleep_cycles - asleep)


def _role(number: int, state: OutsideState) -> str:
    if number in (DOWNLINK, CONSOLE_END):
        return "downlink" if number == DOWNLINK else "console_end"
    if state.service.mode == "conventional":
        return "conventional"
    role = "control" if number == state.control else "working" if state.carriers[number].is_on_air else "idle"
    return f"{role}_in_failsoft" if state.service.mode == "failsoft" else role


def _ms(cycles: float) -> float:
    return round(cycles * 1000 / CYCLES_PER_SECOND, 1)


def _access_times(calls: Sequence[Call]) -> dict[str, float] | None:
    times = sorted(call.granted - call.requested for call in calls if call.granted is not None)
    if not times:
        return None
    percentile = times[(95 * len(times) + 99) // 100 - 1]
    return {"min": _ms(times[0]), "mean": _ms(fmean(times)), "p95": _ms(percentile), "max": _ms(times[-1])}


def summarise(state: OutsideState, load: Load) -> dict[str, Any]:
    outcomes = Counter(call.outcome for call in state.calls)
    return {
        "calls": len(state.calls),
        **{outcome: outcomes[outcome] for outcome in ("completed", "refused", "lost")},
        "in_progress": outcomes[None],
        "queued": sum(call.was_queued for call in state.calls),
        "causes": dict(Counter(call.cause for call in state.calls if call.cause).most_common()),
        "access_ms": _access_times(state.calls),
        "changeovers": [its.as_dict() | {"ms": _ms(its.cycles)} for its in state.service.changeovers],
        "cpu_percent": {
            role: round(100 * load.busy[role] / total, 1)
            for role, total in sorted(load.total.items())
            if total
        },
    }
