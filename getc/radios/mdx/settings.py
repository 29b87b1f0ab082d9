"""What the MDX manual leaves open, and our defaults for it. docs/assumptions.md explains each."""

from dataclasses import dataclass
from typing import Any

from getc.audio.tones.settings import ToneSettings
from getc.common.errors import InvalidValue
from getc.common.toml_table import Reader, choice, flag, number, whole
from getc.radios.simulation.settings import setting
from getc.radios.simulation.times import MS, SECOND, read_length, read_time, show_length

_TONES = ToneSettings()


def time_in_steps(lowest: int, highest: int, step: int) -> Reader[int]:
    def read(value: Any) -> int:
        time = read_time(value)
        if time % step or not lowest <= time <= highest:
            below = time - time % step
            nearest = sorted({min(max(near, lowest), highest) for near in (below, below + step)})
            raise InvalidValue(
                f"{show_length(time)} is not {show_length(lowest)} to {show_length(highest)} in steps of "
                f"{show_length(step)}; the nearest is {' or '.join(map(show_length, nearest))}"
            )
        return time

    return read


@dataclass(frozen=True)
class MdxSettings:
    guard_check: int = setting("175ms", time_in_steps(75 * MS, 175 * MS, MS))
    p1_samples_between_p2: int = setting(9, whole(1, 20))
    p2_samples_between_p1: int = setting(4, whole(1, 20))
    passing_keeps_priority: bool = setting(True, flag)
    off_hook_monitors: bool = setting(True, flag)
    most_channels: int = setting(128, whole(1, 1000))
    burst: int = setting(f"{_TONES.burst_ms}ms", time_in_steps(MS, SECOND, MS))
    burst_degrees: float = setting(_TONES.burst_degrees, number(0, 360))
    diagonal_replaces: str = setting(_TONES.diagonal_replaces, choice("tone", ["first", "second"]))
    tone_detect: int = setting("300ms", time_in_steps(MS, SECOND, MS))
    quick_call_detect: int = setting("4s", read_length)
    tone_tolerance_percent: float = setting(1.0, number(0, 10))
    horn_length: int = setting("1s", read_length)
    alert_hz: float = setting(1000.0, number(100, 4000))
    alert_pulse: int = setting("250ms", time_in_steps(50 * MS, 5 * SECOND, MS))
