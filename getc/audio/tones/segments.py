"""What a signal is made of, before there are any samples."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Segment:
    """A stretch of one or more tones, of a digital code, or of silence."""

    seconds: float
    hz: tuple[float, ...] = ()
    level: float = 1.0
    """The peak, as a share of full deviation."""
    phase_step: float = 0.0
    """In degrees. Otherwise the phase runs on from the segment before."""
    word: int | None = None
    """A digital Channel Guard word, sent over and over."""


@dataclass(frozen=True)
class Signal:
    """A checked value of a scheme, and how it is sent."""

    scheme: str
    value: str
    """In its usual spelling."""
    segments: tuple[Segment, ...]

    @property
    def seconds(self) -> float:
        return sum(segment.seconds for segment in self.segments)


def tone(hz: float, ms: float, level: float = 1.0) -> Segment:
    return Segment(ms / 1000, (hz,), level)
