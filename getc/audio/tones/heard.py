"""What a decoder reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Heard:
    """A tone, code or call that was found in audio."""

    scheme: str
    value: str
    """As the encoder takes it."""
    start: float
    length: float
    """In seconds, without the squelch-tail burst."""
    kind: str
    hz: tuple[float, ...]
    """As measured, in order. For a digital code it is the bit rate."""
    equivalents: tuple[str, ...] = ()
    """Other values that sound the same."""
    squelch_tail: float | None = None
    """The length of the burst, if one followed."""

    @property
    def end(self) -> float:
        return self.start + self.length
