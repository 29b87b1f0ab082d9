"""The outcome of a measurement."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from getc.board.timing import baseline, text
from getc.board.timing.limits import parse_percent
from getc.board.timing.results import Check, Comparison
from getc.common.files import StrPath


@dataclass(frozen=True)
class TimingReport:
    """Its fields are those of `getc timing --json`. `print` gives the command's table."""

    checks: Mapping[str, Check]
    duration_us: float
    watchdog_resets: int
    stop: str
    """Why the run ended: "cycles" if it ran its time."""
    pc: int

    @property
    def passed(self) -> bool:
        """False too if the run ended early, as at opcode A5 or a breakpoint."""
        return self.stop == "cycles" and all(check.passed for check in self.checks.values())

    def __str__(self) -> str:
        findings = text.findings(self.checks, self.duration_us, self.watchdog_resets, self.stop, self.pc)
        return "\n".join([*text.table(self.checks), "", *findings])

    def as_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "duration_us": self.duration_us,
            "stop": self.stop,
            "pc": self.pc,
            "watchdog_resets": self.watchdog_resets,
            "checks": {name: check.as_dict() for name, check in self.checks.items()},
        }

    def save_baseline(self, path: StrPath) -> None:
        baseline.write_baseline(path, baseline.figures_of(self.checks))

    def compare(self, path: StrPath, *, drift_percent: float = baseline.DEFAULT_DRIFT_PERCENT) -> Comparison:
        """What has changed since a baseline was saved. The result has `passed` and `changes`."""
        allowed = parse_percent("drift_percent", drift_percent)
        return baseline.compare(baseline.read_baseline(path), baseline.figures_of(self.checks), allowed)
