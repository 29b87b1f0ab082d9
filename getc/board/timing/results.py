"""What was found for one check, and how a figure differs from a baseline's."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from getc.board.timing.tally import Tally

Status = Literal["pass", "violation", "not seen", "absent", "not captured", "too slow", "undecided"]
"""The last three are for captures."""


@dataclass(frozen=True)
class Check:
    """Times are in microseconds, and None where nothing was measured."""

    status: Status
    manual_us: tuple[float, ...]
    tolerance_percent: float | None
    count: int = 0
    violations: int = 0
    min_us: float | None = None
    mean_us: float | None = None
    max_us: float | None = None
    worst_us: float | None = None
    worst_at_us: float | None = None
    """When the worst case began, from power-on."""

    @classmethod
    def _of(cls, tally: Tally, ticks_per_second: float, *, is_required: bool) -> Self:
        manual_us, tolerance = tuple(map(to_ns, tally.limit.manual_us)), tally.limit.tolerance_percent
        if not tally.count:
            return cls("not seen" if is_required else "absent", manual_us, tolerance)
        return cls(
            "violation" if tally.violations else "pass",
            manual_us,
            tolerance,
            count=tally.count,
            violations=tally.violations,
            min_us=to_ns(tally.min_us),
            mean_us=to_ns(tally.total_us / tally.count),
            max_us=to_ns(tally.max_us),
            worst_us=to_ns(tally.worst_us),
            worst_at_us=to_ns(tally.worst_tick * 1e6 / ticks_per_second),
        )

    @property
    def passed(self) -> bool:
        return self.status in ("pass", "absent", "not captured")

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"manual_us": list(self.manual_us)}


@dataclass(frozen=True)
class Change:
    """A figure that moved, or with no `figure` a whole check that vanished or is new."""

    check: str
    status: Literal["moved", "drifted", "vanished", "new"]
    figure: str | None = None
    baseline_us: float | None = None
    now_us: float | None = None


@dataclass(frozen=True)
class Comparison:
    drift_percent: float
    changes: tuple[Change, ...]

    @property
    def passed(self) -> bool:
        return all(change.status in ("moved", "new") for change in self.changes)

    def as_dict(self) -> dict[str, Any]:
        changes = [asdict(change) for change in self.changes]
        return {"passed": self.passed, "drift_percent": self.drift_percent, "changes": changes}


def to_ns(us: float) -> float:
    """Round microseconds to the nanosecond."""
    return round(us, 3)
