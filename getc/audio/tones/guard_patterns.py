"""What each kind of Channel Guard looks like: a score for every value, and a close fit of one."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from getc.audio.tones import dcs, tables
from getc.audio.tones.notes import listed_as
from getc.audio.tones.settings import ToneSettings
from getc.audio.tones.streams import TINY, Floats

_CTCSS_TOLERANCE_PERCENT = 0.75
_PHASES_PER_BIT = 4
_LEAST_LIKENESS = 0.8
_FIT_STEPS_PER_BIT = 8
# The corner in Hz and the order of the high-pass filters that a code may have come through.
_COUPLINGS = ((0, 0), (25, 1), (20, 2))


class Fit(NamedTuple):
    hz: float
    wave: Callable[[Floats], Floats]
    """The signal at any times, with a power of 1."""


class Name(NamedTuple):
    value: str
    kind: str
    equivalents: tuple[str, ...] = ()


class Pattern(Protocol):
    scheme: str
    window_seconds: float
    hop_seconds: float
    found_score: float
    kept_score: float

    def scores(self, samples: Floats, least: float) -> tuple[Floats, bool]:
        """From 0 to 1 for each candidate, and whether the best of them is well formed.

        All may be 0 if none can reach `least`.
        """

    def least_agreement(self, seconds: float) -> float:
        """How well something of that length must match its fit to count."""

    def is_same(self, candidate: int, other: int) -> bool: ...
    def fit(self, candidate: int, times: Floats, samples: Floats) -> Fit: ...
    def name(self, candidate: int, hz: float) -> Name | None: ...


def fit_tone(choices_hz: Floats, times: Floats, samples: Floats) -> Fit:
    sums = np.exp(-2j * np.pi * np.outer(choices_hz, times)) @ samples
    best = np.abs(sums).argmax()
    hz, phase = float(choices_hz[best]), float(np.angle(sums[best]))
    return Fit(hz, lambda at: np.sqrt(2) * np.cos(2 * np.pi * hz * at + phase))


class TonePattern:
    """Looks for a pitch that stays in phase for a second."""

    scheme = "ctcss"
    window_seconds = 1.0
    hop_seconds = 0.1
    found_score = 0.6
    kept_score = 0.3

    _PADDED = 4096

    def __init__(self, rate: float, settings: ToneSettings) -> None:
        self._tolerance = settings.tolerance_percent or _CTCSS_TOLERANCE_PERCENT
        self._all_hz = np.fft.rfftfreq(self._PADDED, 1 / rate)
        # Wider than the tones, so that one just outside is not taken for the last inside.
        self._bins = np.flatnonzero((self._all_hz > 62) & (self._all_hz < 216))
        self._hz = self._all_hz[self._bins]
        self._shape = np.empty(0)

    def scores(self, samples: Floats, least: float) -> tuple[Floats, bool]:
        if len(self._shape) != len(samples):
            self._shape = np.hanning(len(samples)) * np.sqrt(2) * 2 / len(samples)
        return np.abs(np.fft.rfft(samples * self._shape, self._PADDED)[self._bins]), True

    def least_agreement(self, seconds: float) -> float:
        # A high voice can hold a pitch roughly for most of a second, so a short tone must be clean.
        return float(np.interp(seconds, (0.6, 1.6, 2.0), (0.94, 0.55, 0)))

    def is_same(self, candidate: int, other: int) -> bool:
        return bool(abs(self._hz[candidate] - self._hz[other]) <= 1.2)

    def fit(self, candidate: int, times: Floats, samples: Floats) -> Fit:
        rough = fit_tone(self._hz[candidate] + np.linspace(-1, 1, 11), times, samples)
        return fit_tone(rough.hz + np.linspace(-0.1, 0.1, 11), times, samples)

    def name(self, candidate: int, hz: float) -> Name | None:
        if standard := listed_as(hz, {tone: tone for tone in tables.CTCSS_HZ}, self._tolerance):
            return Name(f"{standard:.1f}", "tone")
        return Name(f"{hz:.1f}", "unlisted tone") if tables.CTCSS_HZ[0] < hz < tables.CTCSS_HZ[-1] else None


def _coupled(levels: Floats, corner_hz: float, order: int) -> Floats:
    """Each row's word after a sound card's coupling capacitors have tilted it, with a power of 1."""
    square = np.repeat(levels, _FIT_STEPS_PER_BIT, axis=1)
    spectra = np.fft.rfft(square)
    harmonics = 1j * np.arange(spectra.shape[1]) * dcs.BITS_PER_SECOND / dcs.WORD_BITS
    if order:
        spectra *= (harmonics / (harmonics + corner_hz)) ** order
    shapes = np.fft.irfft(spectra)
    scaled: Floats = shapes / np.sqrt((shapes**2).mean(axis=1, keepdims=True))
    return scaled


class CodePattern:
    """Lays several words on each other, and compares them with every turn of every code."""

    _WORDS = 5

    scheme = "dcs"
    hop_seconds = dcs.WORD_BITS / dcs.BITS_PER_SECOND
    window_seconds = _WORDS * hop_seconds
    found_score = 0.5
    kept_score = 0.3

    def __init__(self, rate: float) -> None:
        words = np.array([dcs.word_of(code) for code in dcs.CODES])
        levels = (words[:, None] >> np.arange(dcs.WORD_BITS) & 1) * 2.0 - 1
        self._shapes = np.array([_coupled(levels, *coupling) for coupling in _COUPLINGS])
        bits = self._shapes.reshape(-1, dcs.WORD_BITS, _FIT_STEPS_PER_BIT).mean(axis=2)
        centred = (bits - bits.mean(axis=1, keepdims=True)) / bits.std(axis=1, keepdims=True)
        turns = [np.roll(centred, by, axis=1) for by in range(dcs.WORD_BITS)]
        self._turns = (np.concatenate(turns).T / dcs.WORD_BITS).astype(np.float32)
        steps = np.arange(self._WORDS * dcs.WORD_BITS * _PHASES_PER_BIT)
        self._positions = steps * rate / dcs.BITS_PER_SECOND / _PHASES_PER_BIT

    def scores(self, samples: Floats, least: float) -> tuple[Floats, bool]:
        even = np.interp(self._positions, np.arange(len(samples)), samples)
        word = even.reshape(self._WORDS, -1).mean(axis=0)
        bits = ((np.roll(word, 1) + word + np.roll(word, -1)) / 3).reshape(-1, _PHASES_PER_BIT).T
        spreads = bits.std(axis=1)
        # No score can exceed the spread, which spares noise and most speech the comparison.
        if spreads.max() < least:
            return np.zeros(len(dcs.CODES)), False
        matches = (bits.astype(np.float32) @ self._turns).reshape(_PHASES_PER_BIT, -1, len(dcs.CODES))
        by_phase = matches.max(axis=1)
        phase = by_phase.max(axis=1).argmax()
        # A tone, or a code that is not listed, resembles some code in part.
        likeness = by_phase[phase].max() / (spreads[phase] + TINY)
        return by_phase.max(axis=0), bool(likeness >= _LEAST_LIKENESS)

    def least_agreement(self, seconds: float) -> float:
        return 0

    def is_same(self, candidate: int, other: int) -> bool:
        return candidate == other

    def fit(self, candidate: int, times: Floats, samples: Floats) -> Fit:
        shapes, size = self._shapes[:, candidate], dcs.WORD_BITS * _FIT_STEPS_PER_BIT

        def steps(bit_rate: float, at: Floats) -> NDArray[np.int64]:
            return np.asarray(np.floor(at * bit_rate * _FIT_STEPS_PER_BIT) % size, np.int64)

        rates = dcs.BITS_PER_SECOND * np.linspace(0.99, 1.01, 41)
        folded = np.array([np.bincount(steps(rate, times), samples, size) for rate in rates])
        matches = np.fft.irfft(np.fft.rfft(folded) * np.fft.rfft(shapes)[:, None].conj())
        coupling, best, delay = np.unravel_index(matches.argmax(), matches.shape)
        bit_rate, shape = float(rates[best]), np.roll(shapes[coupling], int(delay))
        return Fit(bit_rate, lambda at: shape[steps(bit_rate, at)])

    def name(self, candidate: int, hz: float) -> Name | None:
        return Name(dcs.CODES[candidate], "code", dcs.other_names(dcs.CODES[candidate]))
