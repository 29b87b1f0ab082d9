"""What the manuals leave out. All of it is our assumption; docs/assumptions.md explains each."""

from dataclasses import dataclass

from getc.common.toml_table import choice, number
from getc.radios.simulation.settings import setting
from getc.radios.simulation.times import read_length, read_time

_PITCH = number(100, 3000)


@dataclass(frozen=True)
class Settings:
    scan_dwell: int = setting("40ms", read_length)
    collect_per_channel: int = setting("50ms", read_length)
    tone_detect: int = setting("25ms", read_length)
    group_window: int = setting("100ms", read_length)
    channel_check: int = setting("40ms", read_length)
    busy_burst: int = setting("100ms", read_length)
    acquisition_timeout: int = setting("150ms", read_length)
    busy_detect: int = setting("60ms", read_length)
    fade_time: int = setting("100ms", read_time)
    collision: str = setting("capture", choice("outcome", ("capture", "garble")))
    area_scan_option: str = setting("selected-area", choice("meaning", ("selected-area", "all-areas")))
    gemarc_v_timer_warning: int = setting("0s", read_time)
    alert_note: int = setting("120ms", read_length)
    alert_pulse: int = setting("500ms", read_length)
    alert_hz: float = setting(1000, _PITCH)
    alert_low_hz: float = setting(400, _PITCH)
    alert_high_hz: float = setting(2000, _PITCH)
    tone_level: float = setting(0.6, number(0, 0.8))
    busy_level: float = setting(0.13, number(0, 0.2))
