"""Listens for the schemes whose tones lie in the voice band."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

import numpy as np

from getc.audio.tones import tables
from getc.audio.tones.gemarc_calls import busy_tones, gemarc_calls
from getc.audio.tones.heard import Heard
from getc.audio.tones.notes import Frames, Note, PhraseFinder
from getc.audio.tones.sequences import dtmf_keys, five_tone_calls, two_tone_calls
from getc.audio.tones.settings import ToneSettings
from getc.audio.tones.spectra import Analyser, Spectra
from getc.audio.tones.streams import Floats

_Reader = Callable[[list[Note]], Iterator[Heard]]

_LEAST_PURITY = 0.25
_DTMF_LEAST_PURITY = 0.4
_DTMF_MOST_TWIST = 10
_BUSY_LEAST_SHARE_NEARBY = 0.5
_BUSY_LEAST_PURITY = 0.002


def _single_tones(spectra: Spectra) -> Frames:
    hz, power = spectra.peaks(270, 2870)
    return Frames(hz, np.zeros_like(hz), power * (power > _LEAST_PURITY * spectra.total))


def _dtmf_pairs(spectra: Spectra) -> Frames:
    row, column = spectra.peaks(660, 990), spectra.peaks(1150, 1700)
    power = row.power + column.power
    is_even = np.maximum(row.power, column.power) < _DTMF_MOST_TWIST * np.minimum(row.power, column.power)
    return Frames(row.hz, column.hz, power * (is_even & (power > _DTMF_LEAST_PURITY * spectra.total)))


def _busy_tones(spectra: Spectra) -> Frames:
    """It is sent under speech, so it need only stand out from what is near it."""
    hz, power = spectra.peaks(2870, 3110)
    stands_out = power > _BUSY_LEAST_SHARE_NEARBY * spectra.power_between(2780, 3200)
    return Frames(hz, np.zeros_like(hz), power * (stands_out & (power > _BUSY_LEAST_PURITY * spectra.total)))


class VoiceBandListener:
    def __init__(self, rate: float, schemes: Collection[str], settings: ToneSettings) -> None:
        readers: dict[str, _Reader] = {
            # With every scheme listening, any two tones would otherwise be a page of both formats.
            **{
                name: partial(two_tone_calls, name, settings, len(schemes) > 1)
                for name in ("type99", "motorola")
            },
            "gemarc": partial(gemarc_calls, settings),
            **{name: partial(five_tone_calls, name, settings) for name in tables.FIVE_TONE_HZ},
        }
        self._analyser = Analyser(rate)
        self._tracks: list[tuple[Callable[[Spectra], Frames], PhraseFinder, list[_Reader]]] = []
        if chosen := [reader for name, reader in readers.items() if name in schemes]:
            self._tracks.append((_single_tones, PhraseFinder(pause=0.3, dropout=0.04), chosen))
        if "gemarc" in schemes:
            finder = PhraseFinder(pause=0.25, dropout=0.25)
            self._tracks.append((_busy_tones, finder, [partial(busy_tones, settings)]))
        if "dtmf" in schemes:
            finder = PhraseFinder(pause=0.5, dropout=0.02, drift_hz=9)
            self._tracks.append((_dtmf_pairs, finder, [partial(dtmf_keys, settings)]))

    def feed(self, samples: Floats) -> list[Heard]:
        spectra = self._analyser.feed(samples)
        return [
            heard
            for frames_of, finder, readers in self._tracks
            for phrase in finder.feed(spectra, frames_of(spectra))
            for read in readers
            for heard in read(phrase)
        ]
