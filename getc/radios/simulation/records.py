"""What a run leaves behind: events, states over time, and tones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from getc.radios.simulation.times import seconds


@dataclass(frozen=True, slots=True)
class RadioEvent:
    """Something that a radio or repeater did. Its details are attributes too: `event.channel`."""

    microseconds: int
    source: str
    kind: str
    text: str
    """Its line in the timeline. It is empty for small steps, which only the JSON has."""
    details: Mapping[str, Any] = field(hash=False)

    @property
    def seconds(self) -> float:
        return seconds(self.microseconds)

    def __getattr__(self, name: str) -> Any:
        if name == "details" or name not in self.details:  # details is not there yet while unpickling
            raise AttributeError(f"this event has no {name!r}")
        return self.details[name]

    def as_dict(self) -> dict[str, Any]:
        """The event as `--json` prints it."""
        return {"seconds": self.seconds, "source": self.source, "kind": self.kind, **self.details}


class StateSpan(NamedTuple):
    """In seconds. The label, such as a channel, is written on the plot's bar where it fits."""

    state: str
    start: float
    end: float
    label: str = ""


@dataclass(slots=True)
class Tone:
    """A sine wave, with its level as a share of full scale. Without an end it lasts as long as the run."""

    hz: float
    level: float
    start: int
    end: int | None
    phase: float = 0
    """At its start, in cycles."""
    word: int | None = None
    """A digital Channel Guard word, sent in place of the sine wave."""

    def stop(self, time: int) -> None:
        """One that has not begun by then is never heard."""
        if self.end is None or time < self.end:
            self.end = max(time, self.start)
