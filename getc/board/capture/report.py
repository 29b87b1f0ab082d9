"""The outcome of checking a capture, as data and in words."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any, Literal

from getc.board.capture.comparing import Difference
from getc.board.capture.judging import Doubt
from getc.board.capture.loads import WORD_BITS, Load
from getc.board.timing import text
from getc.board.timing.results import Check
from getc.common.text import printable
from getc.common.units import format_mhz

_MOST_LOAD_LINES = 40
_ENDINGS = {
    "pass": "Passed: no violation in a capture of {}.",
    "fail": "FAILED, in a capture of {}.",
    "inconclusive": "INCONCLUSIVE: this capture of {} proves neither a pass nor a violation.",
}


@dataclass(frozen=True)
class CaptureReport:
    """Its fields are those of `getc timing --capture FILE --json`. `print` gives the command's text."""

    verdict: Literal["pass", "fail", "inconclusive"]
    format: str
    channels: Mapping[str, str]
    side: str
    sample_period_us: float
    duration_us: float
    load_count: int
    loads: tuple[Load, ...]
    checks: Mapping[str, Check]
    doubts: tuple[Doubt, ...]
    emulated_switches: str | None
    """None if there was no load to compare."""
    difference: Difference | None

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    def as_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, **vars(self)} | {
            "loads": [asdict(load) for load in self.loads],
            "checks": {name: check.as_dict() for name, check in self.checks.items()},
            "doubts": [asdict(doubt) for doubt in self.doubts],
            "difference": self.difference and asdict(self.difference),
        }

    def __str__(self) -> str:
        channels = ", ".join(
            name if name == x else f"{name}={printable(x)}" for name, x in self.channels.items()
        )
        side = "J6 side, inverted" if self.side == "j6" else "latch side"
        head = _wrapped(f"Channels: {channels}", f"Read as the {side}, to {self.sample_period_us:.4g} us.")
        parts = (head, list(self._load_lines()), list(text.table(self.checks)), _wrapped(*self._findings()))
        return "\n\n".join("\n".join(part) for part in parts if part)

    def _load_lines(self) -> Iterator[str]:
        shown = 0
        for number, (words, group) in enumerate(groupby(self.loads, _describe)):
            if number == _MOST_LOAD_LINES:
                break
            first, *repeats = group
            shown += 1 + len(repeats)
            yield f"{text.format_us(first.at_us):>10}  {words}" + (
                f", {len(repeats) + 1:,} times" * bool(repeats)
            )
        if shown < self.load_count:
            yield f"{'':12}and {self.load_count - shown:,} more; --json lists them"

    def _findings(self) -> Iterator[str]:
        for name, check in self.checks.items():
            if check.status in ("violation", "not seen"):
                yield f"{name}: {text.fault(name, check, 0)}."
        if any(check.status == "not captured" for check in self.checks.values()):
            yield "A check whose signals were not captured does not fail."
        yield from (doubt.message for doubt in self.doubts)
        if self.emulated_switches:
            yield f"Emulated with {self.emulated_switches}."
            if found := self.difference:
                yield f"First difference, at {text.format_us(found.at_us)}: {found.message}."
            else:
                yield "No difference from the emulated ROM's loads."
        yield _ENDINGS[self.verdict].format(text.format_us(self.duration_us))


def _describe(load: Load) -> str:
    if load.word is None:
        fault = "cut off by the start" if load.status == "cut off" else "too short"
        return f"load {fault}: {load.clocks} clocks"
    frequency = f" = {format_mhz(load.hz)} MHz" if load.hz else ""
    clocks = "" if load.clocks == WORD_BITS else f", after {load.clocks} clocks"
    r = "unknown" if load.r is None else load.r
    return f"load {load.word:08X}: R {r}, N {load.n}, A {load.a}{frequency}{clocks}"


def _wrapped(*lines: str) -> list[str]:
    return [part for line in lines for part in textwrap.wrap(line, 80, subsequent_indent="  ")]
