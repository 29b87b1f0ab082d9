"""What the DIGICOM manual leaves open, and our defaults for it. docs/assumptions.md explains each."""

from dataclasses import dataclass
from typing import Any

from getc.common.checks import one_of
from getc.common.toml_table import number
from getc.radios.simulation.settings import setting
from getc.radios.simulation.times import read_length


def _read_tone(value: Any) -> str:
    return one_of("tone", value, "0123456789ABCD")


@dataclass(frozen=True)
class DigicomSettings:
    carrier_dwell: int = setting("100ms", read_length)
    rally_dwell: int = setting("200ms", read_length)
    sequence_wait: int = setting("3s", read_length)
    acknowledgement_tone: str = setting("C", _read_tone)
    acknowledgement_wait: int = setting("2s", read_length)
    presence_tone: str = setting("C", _read_tone)
    ring_hz: float = setting(440.0, number(100, 4000))
    ring_length: int = setting("1s", read_length)
    horn_length: int = setting("1s", read_length)
