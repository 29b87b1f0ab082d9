"""Radio signals for tests, made without the filters under test. Full scale is 5 kHz of deviation."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

RATE = 48_000


def data_signal(bits, bit_rate=9600, *, peak=0.6, delay=0.0, rate=RATE):
    """Text of 0 and 1 as Gaussian baseband with BT 0.5, after `delay` seconds of nothing."""
    finer = 8 if bit_rate > 1000 else 1
    time = np.arange(round((delay + (len(bits) + 2) / bit_rate) * rate) * finer) / (rate * finer) - delay
    levels = np.array([0, *(2 * int(bit) - 1 for bit in bits), 0], float)
    square = levels[np.clip(np.floor(time * bit_rate).astype(int) + 1, 0, len(bits) + 1)]
    return peak * gaussian_filter1d(square, 0.265 * finer * rate / bit_rate)[::finer]


def tone(hz, seconds, peak=0.5):
    return peak * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE)


def amplitude(samples, hz):
    window = np.hanning(len(samples))
    return (
        2
        * abs(np.sum(samples * window * np.exp(2j * np.pi * hz * np.arange(len(samples)) / RATE)))
        / window.sum()
    )


def as_text(bits):
    return "".join("01"[int(bit)] for bit in bits)


def random_bits(count, seed=0):
    return as_text(np.random.default_rng(seed).integers(2, size=count))
