"""The GETC's filters, at 48 kHz. Each keeps its state, so a signal can be cut into blocks anywhere."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from getc.audio.design import Corner, Design, TimeConstants
from getc.audio.wav import SAMPLE_RATE

Wave = NDArray[np.float64]

# In silence a filter's state would sink into subnormal numbers, which are slow, and stay there.
_NEGLIGIBLE = 1e-100


def _settled(state: Any) -> Any:
    return np.where(np.abs(state) < _NEGLIGIBLE, 0, state)


class Filter:
    def __init__(self, sections: Wave) -> None:
        self._sections = sections
        self._state = np.zeros((len(sections), 2))

    def process(self, samples: Wave) -> Wave:
        if not len(samples):
            return samples
        filtered: Wave
        filtered, state = signal.sosfilt(self._sections, samples, zi=self._state)
        self._state = _settled(state)
        return filtered


class Average:
    """A capacitor that charges through a resistor. The resistor may change; the charge stays."""

    def __init__(self) -> None:
        self._charge: Any = 0.0

    def process(self, samples: NDArray[Any], seconds: float) -> NDArray[Any]:
        if not len(samples):
            return samples
        kept = np.exp(-1 / (seconds * SAMPLE_RATE))
        average: NDArray[Any]
        average, _ = signal.lfilter([1 - kept], [1, -kept], samples, zi=[kept * self._charge])
        self._charge = _settled(average[-1])
        return average


class BiasTracker:
    """Takes away a signal's offset, at one of two rates."""

    def __init__(self, time_constants: TimeConstants) -> None:
        self._time_constants = time_constants
        self._bias = Average()

    def process(self, samples: Wave, *, fast: bool) -> Wave:
        seconds = self._time_constants.fast if fast else self._time_constants.slow
        centred: Wave = samples - self._bias.process(samples, seconds)
        return centred


def notch(design: Design) -> Filter:
    """U37A and U37B. Each stage has its own centre, and its share of the depth."""
    leak = 10 ** (-design.notch_depth_db / len(design.notch_centres) / 20)
    stages = (signal.iirnotch(hz, design.notch_q, fs=SAMPLE_RATE) for hz in design.notch_centres)
    return Filter(np.array([[*(leak * poles + (1 - leak) * zeros), *poles] for zeros, poles in stages]))


def low_speed_encode(design: Design) -> Filter:
    """U30, U32A and U32D."""
    return _elliptic(design, design.low_speed_encode, "lowpass")


def voice_reject(design: Design) -> Filter:
    """U33, U32B and U32C."""
    return _elliptic(design, design.voice_reject, "lowpass")


def voice_pass(design: Design) -> Filter:
    """In the station, not the GETC. It keeps a radio's low-speed data out of the repeated voice."""
    return _elliptic(design, design.voice_pass, "highpass")


def high_speed(design: Design) -> Filter:
    """U16B and U16C."""
    return _bessel(design.high_speed)


def detector_input(design: Design) -> Filter:
    """Limits the noise that reaches U17A."""
    return _bessel(design.detector)


def _elliptic(design: Design, corner: Corner, kind: str) -> Filter:
    ripple, stop = design.elliptic_ripple_db, design.elliptic_stop_db
    return Filter(signal.ellip(corner.order, ripple, stop, corner.hz, kind, output="sos", fs=SAMPLE_RATE))


def _bessel(corner: Corner) -> Filter:
    return Filter(signal.bessel(corner.order, corner.hz, norm="mag", output="sos", fs=SAMPLE_RATE))
