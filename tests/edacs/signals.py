"""Control-channel signals and their impairments, made without the package."""

import numpy as np
from edacs.air import SYNC, as_bits, check_bits, three_copies
from scipy import signal, special

RATE = 48_000


def random_words(frames, seed=1):
    return [tuple(pair) for pair in np.random.default_rng(seed).integers(2**28, size=(frames, 2)).tolist()]


def frame_bits(words):
    halves = (as_bits(f"{word:07X}") for word in words)
    return SYNC + "".join(three_copies(half + check_bits(half)) for half in halves)


def bits_of(frames):
    return "".join(map(frame_bits, frames))


def modulated(bits, rate=RATE, *, bt=0.5, ppm=0):
    """Gaussian-shaped NRZ from -1 to 1, worked out at each sample's own time."""
    levels = np.pad(2.0 * (np.frombuffer(bits.encode(), np.uint8) - ord("0")) - 1, 4)
    bits_per_sample = 9600 * (1 + ppm / 1e6) / rate
    at = np.arange(round(len(bits) / bits_per_sample)) * bits_per_sample
    whole, width = at.astype(int), np.sqrt(np.log(2)) / (2 * np.pi * bt)
    steps = np.diff(levels)
    edges = (steps[whole + 3 + k] * special.ndtr((at - whole - k) / width) for k in (-1, 0, 1, 2))
    return levels[whole + 2] + sum(edges)


def noisy(samples, snr_db, rate=RATE, seed=2):
    """The ratio is of the signal's power to that of the white noise from 0 to 4800 Hz."""
    power = samples.var() / 10 ** (snr_db / 10) * rate / 9600
    return samples + np.random.default_rng(seed).normal(0, np.sqrt(power), len(samples))


def filtered(samples, kind, hz, order, rate=RATE):
    return signal.sosfilt(signal.butter(order, hz, kind, fs=rate, output="sos"), samples)


def carrier(samples, rate, offset_hz=0, deviation_hz=3000):
    return np.exp(2j * np.pi * np.cumsum(offset_hz + deviation_hz * samples) / rate)


def as_rtl_sdr(iq):
    pairs = np.stack([iq.real, iq.imag], 1)
    return np.clip(np.round(127.5 + 127.5 * pairs), 0, 255).astype(np.uint8).tobytes()


def through_fm(samples, cnr_db, *, fading_hz=0, rate=RATE, seed=3):
    """A discriminator's output. The ratio is of the mean carrier to the noise in its 15 kHz filter."""
    random = np.random.default_rng(seed)
    wave = carrier(samples, rate)
    if fading_hz:
        turns = fading_hz * np.arange(len(wave)) / rate
        paths = random.uniform(0, 2 * np.pi, (16, 2))
        wave *= sum(np.exp(1j * (2 * np.pi * turns * np.cos(angle) + phase)) for angle, phase in paths) / 4
    size = np.sqrt(10 ** (-cnr_db / 10) * rate / 15_000 / 2)
    wave += random.normal(0, size, len(wave)) + 1j * random.normal(0, size, len(wave))
    wave = signal.fftconvolve(wave, signal.firwin(41, 7500, fs=rate), "same")
    return np.angle(wave[1:] * wave[:-1].conj())


def tally(sent, frames):
    """How many frames came back whole, and how many words came back wrong, by their place in time."""
    whole = wrong = 0
    for frame in frames:
        words = sent[min(round(frame.time / 0.03), len(sent) - 1)]
        whole += frame.words == words
        wrong += sum(got not in (None, word) for got, word in zip(frame.words, words, strict=True))
    return whole, wrong
