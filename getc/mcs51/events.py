"""What a machine reports: events on the way, and why a run stopped."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

StopReason = Literal["cycles", "until_pc", "breakpoint", "hook", "illegal_opcode", "power_down", "stuck"]

_STOP_TEXT: dict[StopReason, str] = {
    "cycles": "ran its cycles",
    "until_pc": "reached until_pc",
    "breakpoint": "breakpoint",
    "hook": "stopped by a hook",
    "illegal_opcode": "illegal opcode A5",
    "power_down": "powered down",
    "stuck": "waiting for something that will never come",
}


class Stop(NamedTuple):
    """Why a run ended, and where."""

    reason: StopReason
    pc: int
    cycle: int

    def __str__(self) -> str:
        return f"{_STOP_TEXT[self.reason]} at 0x{self.pc:04X}, cycle {self.cycle:,}"


class Access(NamedTuple):
    """The instruction at `pc` read or wrote a byte. For an interrupt's entry, `pc` is where it struck."""

    cycle: int
    pc: int
    space: Literal["iram", "sfr", "xram"]
    address: int
    access: Literal["read", "write"]
    value: int


@dataclass(frozen=True)
class Event:
    """Something that happened on a board. Its details are attributes too: `load.hz`."""

    cycle: int
    kind: str
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __getattr__(self, name: str) -> Any:
        details = vars(self).get("details", {})  # not there yet while unpickling
        if name not in details:
            raise AttributeError(f"this event has no {name!r}; its details are {list(details)}")
        return details[name]

    def as_dict(self) -> dict[str, Any]:
        """The event as `--json` prints it."""
        return {"cycle": self.cycle, "kind": self.kind, **self.details}
