"""The numbers that define the GETC's analog circuits. Frequencies are in hertz, and times in seconds."""

from typing import NamedTuple

FULL_SCALE_HZ = 5000
"""The deviation that a sample of 1.0 stands for."""


class Corner(NamedTuple):
    hz: float
    order: int


class TimeConstants(NamedTuple):
    fast: float
    slow: float


class Design(NamedTuple):
    notch_centres: tuple[float, ...]
    notch_q: float
    notch_depth_db: float
    low_speed_encode: Corner
    voice_reject: Corner
    voice_pass: Corner
    high_speed: Corner
    detector: Corner
    elliptic_ripple_db: float
    elliptic_stop_db: float
    limiter_bias: TimeConstants
    detector_bias: TimeConstants
    walsh1_share: float
    high_speed_deviation: float
    low_speed_deviation: float
    voice_deviation: float
