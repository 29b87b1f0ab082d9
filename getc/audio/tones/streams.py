"""Filters and windows over a stream that arrives in pieces. Sample 0 stays at time 0."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

TINY = 1e-30
"""Keeps silence from dividing by zero."""

_KAISER_BETA = 5.0


def even_pieces(blocks: Iterable[Floats], size: int) -> Iterator[Floats]:
    """Makes every later sum, and so every result, independent of how the input was cut."""
    piece, filled = np.zeros(size, np.float32), 0
    for block in blocks:
        while len(block):
            count = min(len(block), size - filled)
            piece[filled : filled + count] = block[:count]
            block, filled = block[count:], filled + count
            if filled == size:
                yield piece
                piece, filled = np.zeros(size, np.float32), 0
    yield piece


def low_pass_taps(cutoff: float, count: int) -> Floats:
    """`cutoff` is a share of the sample rate."""
    taps: Floats = np.sinc(2 * cutoff * (np.arange(count) - count // 2)) * np.kaiser(count, _KAISER_BETA)
    return taps / float(taps.sum())


class Decimator:
    """A low-pass filter that works out only the samples that it keeps."""

    def __init__(self, factor: int, cutoff: float, outputs_spanned: int) -> None:
        taps = low_pass_taps(cutoff, factor * outputs_spanned + 1)[:-1]
        self._phases = taps.reshape(outputs_spanned, factor).astype(np.float32)
        self._held: Floats = np.zeros(len(taps) // 2, np.float32)

    def feed(self, samples: Floats) -> Floats:
        spanned, factor = self._phases.shape
        held = np.concatenate((self._held, samples), dtype=np.float32)
        rows = len(held) // factor
        count = max(0, rows - spanned + 1)
        parts = self._phases @ held[: rows * factor].reshape(rows, factor).T
        output = np.zeros(count)
        for offset, part in enumerate(parts):
            output += part[offset : offset + count]
        self._held = held[count * factor :]
        return output


class Windows:
    """Cuts overlapping windows, the first of them centred on sample 0."""

    def __init__(self, size: int, hop: int) -> None:
        self._size, self._hop = size, hop
        self._held: Floats = np.zeros(size // 2)
        self.count = 0

    def feed(self, samples: Floats) -> tuple[NDArray[np.int64], Floats]:
        """Gives the sample number of each window's centre, and a row for each."""
        held = np.concatenate((self._held, samples))
        rows = np.empty((0, self._size))
        if len(held) >= self._size:
            rows = sliding_window_view(held, self._size)[:: self._hop]
        self._held = held[len(rows) * self._hop :]
        self.count += len(rows)
        return np.arange(self.count - len(rows), self.count, dtype=np.int64) * self._hop, rows


class MovingMean:
    def __init__(self, weights: Floats) -> None:
        """There is an odd number of `weights`."""
        self._taps = weights / weights.sum()
        self._held: Floats = np.zeros((2, len(weights) // 2))

    def feed(self, averaged: Floats, delayed: Floats) -> tuple[Floats, Floats, Floats]:
        """Gives the mean of `averaged`, and both inputs in step with it."""
        held = np.concatenate((self._held, (averaged, delayed)), axis=1)
        half = len(self._taps) // 2
        count = max(0, held.shape[1] - 2 * half)
        self._held = held[:, count:]
        mean = np.convolve(held[0], self._taps, "valid")[:count]
        return mean, held[0, half : half + count], held[1, half : half + count]
