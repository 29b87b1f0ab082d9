"""The analog circuits as a board profile gives them, and their clock beside the CPU's."""

from fractions import Fraction

from getc.audio.design import Corner, Design, TimeConstants
from getc.audio.wav import SAMPLE_RATE
from getc.board.profile import CYCLES_PER_SECOND, Profile, cycles_of, hz_of
from getc.common.errors import InvalidValue

CYCLES, SAMPLES = Fraction(CYCLES_PER_SECOND, SAMPLE_RATE).as_integer_ratio()
"""So many cycles last as long as so many samples."""


def sample_at(cycle: int) -> int:
    return cycle * SAMPLES // CYCLES


def first_cycle_of(sample: int) -> int:
    return -(-sample * CYCLES // SAMPLES)


def require_forward(earlier: int, later: int) -> None:
    if later < earlier:
        raise InvalidValue("a snapshot cannot be restored while audio is being recorded or received")


def analog_design(profile: Profile) -> Design:
    analog = profile.analog
    return Design(
        notch_centres=tuple(map(hz_of, analog.notch_centres)),
        notch_q=analog.notch_q,
        notch_depth_db=analog.notch_depth_db,
        low_speed_encode=Corner(hz_of(analog.low_speed_corner), analog.low_speed_order),
        voice_reject=Corner(hz_of(analog.voice_reject_corner), analog.voice_reject_order),
        voice_pass=Corner(hz_of(analog.voice_pass_corner), analog.voice_pass_order),
        high_speed=Corner(hz_of(analog.high_speed_corner), analog.high_speed_order),
        detector=Corner(hz_of(analog.detector_corner), analog.detector_order),
        elliptic_ripple_db=analog.elliptic_ripple_db,
        elliptic_stop_db=analog.elliptic_stop_db,
        limiter_bias=_time_constants(analog.limiter_fast, analog.limiter_slow),
        detector_bias=_time_constants(analog.detector_fast, analog.detector_slow),
        walsh1_share=analog.walsh1_share,
        high_speed_deviation=hz_of(analog.high_speed_deviation),
        low_speed_deviation=hz_of(analog.low_speed_deviation),
        voice_deviation=hz_of(analog.voice_deviation),
    )


def _time_constants(fast: str, slow: str) -> TimeConstants:
    return TimeConstants(cycles_of(fast) / CYCLES_PER_SECOND, cycles_of(slow) / CYCLES_PER_SECOND)
