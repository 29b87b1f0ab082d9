"""What the manuals leave open, and our defaults for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from getc.audio.tones.tables import GEMARC_EACH_OF_FOUR_MS, TYPE99_DIAGONAL_HZ, TYPE99_RANGE_HZ
from getc.common.checks import one_of, whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted

SettingValues = Mapping[str, float | str | None]

MOST_SYMBOLS = 64
LONGEST_MS = 12 * 3_600_000

_CHOICES = {"diagonal_replaces": ("first", "second"), "sender": tuple(GEMARC_EACH_OF_FOUR_MS)}
_RANGES = {
    "burst_ms": (0, 1000),
    "burst_degrees": (0, 360),
    "gap_ms": (0, LONGEST_MS),
    "guard_level": (0, 1),
    "busy_level": (0, 1),
    "diagonal_hz": TYPE99_RANGE_HZ,
    "tolerance_percent": (0.1, 5),
}


@dataclass(frozen=True, kw_only=True)
class ToneSettings:
    """docs/assumptions.md explains each. None stands for the scheme's own figure."""

    steady_ms: float = 2000
    guard_level: float = 0.15
    burst_ms: float = 180
    burst_degrees: float = 180
    first_ms: float = 1000
    second_ms: float | None = None
    quick_call_ms: float = 8000
    diagonal_hz: float = TYPE99_DIAGONAL_HZ
    diagonal_replaces: str = "second"
    sender: str = "mobile"
    collect_ms: float = 500
    busy_level: float = 0.22
    tone_ms: float | None = None
    gap_ms: float = 100
    fewest_tones: int = 5
    tolerance_percent: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in _CHOICES:
                object.__setattr__(self, name, one_of(name, value, _CHOICES[name]))
            elif name == "fewest_tones":
                object.__setattr__(self, name, whole_number(name, value, MOST_SYMBOLS, 1))
            elif value is not None or field.default is not None:
                check_number(name, value, *_RANGES.get(name, (1, LONGEST_MS)))


def check_number(what: str, value: object, lowest: float, highest: float) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not lowest <= value <= highest:
        raise InvalidValue(f"{what} must be a number from {lowest:,} to {highest:,}, not {quoted(value)}")


def parse_settings(assignments: Iterable[str]) -> ToneSettings:
    """From text such as "burst_ms=150"."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InvalidValue(f"setting {quoted(assignment)} needs a value, as in burst_ms=150")
        try:
            values[name] = int(text) if text.isdecimal() else float(text)
        except ValueError:
            values[name] = text
    return settings_from(values)


def settings_from(values: SettingValues | None) -> ToneSettings:
    if not isinstance(values, Mapping | None):
        raise InvalidValue(f'settings must be a mapping such as {{"burst_ms": 150}}, not {quoted(values)}')
    names = [field.name for field in fields(ToneSettings)]
    named: dict[str, Any] = {
        one_of("setting", str(name).replace("-", "_"), names): value for name, value in (values or {}).items()
    }
    return ToneSettings(**named)
