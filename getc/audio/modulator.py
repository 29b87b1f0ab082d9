"""From the logic levels and the receiver's audio to CG HI and MODULATION."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from getc.audio import filters
from getc.audio.design import FULL_SCALE_HZ, Design
from getc.audio.filters import Wave

Levels = NDArray[np.bool_]


class Controls(NamedTuple):
    """A level for each sample. For the data and the Walsh bits, 1 is the higher frequency."""

    data: Levels
    walsh1: Levels
    walsh2: Levels
    low_speed_on: Levels
    voice_muted: Levels
    data_selected: Levels
    keyed: Levels


class Lines(NamedTuple):
    modulation: Wave
    cg_hi: Wave


class Modulator:
    def __init__(self, design: Design, *, has_audio_path: bool = True) -> None:
        self._design = design
        self._has_audio_path = has_audio_path
        self._high_speed = filters.high_speed(design)
        self._low_speed = filters.low_speed_encode(design)
        self._voice = filters.voice_pass(design)
        self._notch = filters.notch(design)

    def process(self, controls: Controls, received: Wave) -> Lines:
        design = self._design
        data = self._high_speed.process(_swing(controls.data, design.high_speed_deviation))
        walsh = _swing(controls.walsh1, design.low_speed_deviation * design.walsh1_share)
        walsh += _swing(controls.walsh2, design.low_speed_deviation * (1 - design.walsh1_share))
        cg_hi = self._low_speed.process(walsh * controls.low_speed_on)
        # The exciter adds these two, and sends the sum back to the notch.
        audio = self._notch.process(self._voice.process(received) * ~controls.voice_muted + cg_hi)
        selected = np.where(controls.data_selected, data, audio * self._has_audio_path)
        return Lines(selected * controls.keyed, cg_hi)


def _swing(levels: Levels, deviation: float) -> Wave:
    return np.where(levels, deviation / FULL_SCALE_HZ, -deviation / FULL_SCALE_HZ)
