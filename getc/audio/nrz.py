"""Turns bits into two-level baseband with Gaussian edges."""

import math
from array import array
from itertools import product

NO_SIGNAL = "-"

_LEVELS = {"1": 1, "0": -1, NO_SIGNAL: 0}


class NrzShaper:
    """Takes text of 1, 0 and "-" in pieces of any size. 1 is positive.

    `bt` is the filter's bandwidth over the bit rate. From 0.4 up, a bit reaches only its neighbours.
    """

    def __init__(self, samples_per_bit: int, *, bt: float = 0.5, peak: int = 16_000) -> None:
        self._held = NO_SIGNAL
        self._shapes = {
            bits: _shape(bits, samples_per_bit, bt, peak).tobytes() for bits in product(_LEVELS, repeat=3)
        }

    def shape(self, bits: str) -> "array[int]":
        """The last bit is held back until the one after it is known."""
        bits = self._held + bits
        self._held = bits[-2:]
        triples = zip(bits, bits[1:], bits[2:], strict=False)
        return array("h", b"".join(map(self._shapes.__getitem__, triples)))

    def finish(self) -> "array[int]":
        return self.shape(self._held[-1])


def _shape(bits: tuple[str, ...], samples_per_bit: int, bt: float, peak: int) -> "array[int]":
    """The middle one of three."""
    before, level, after = (_LEVELS[bit] for bit in bits)
    steepness = math.pi * bt * math.sqrt(2 / math.log(2))
    samples = array("h")
    for number in range(samples_per_bit):
        time = (number + 0.5) / samples_per_bit
        behind, ahead = math.erfc(steepness * time) / 2, math.erfc(steepness * (1 - time)) / 2
        samples.append(round(peak * (level + (before - level) * behind + (after - level) * ahead)))
    return samples
