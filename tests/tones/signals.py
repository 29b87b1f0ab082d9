"""Test audio: our own signals, spoilt in known ways, and speech from espeak-ng."""

import json
import random
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from support.programs import require

from getc.audio.tones.decoding import decode
from getc.audio.tones.encoding import encode
from getc.audio.tones.rendering import render
from getc.audio.tones.segments import Segment
from getc.audio.tones.settings import ToneSettings
from getc.audio.tones.values import without_repeat_tones

VECTORS = json.loads(Path(__file__).with_name("vectors.json").read_text())
RATE = 8000
VOICE_BAND_HZ = 3000

_WORDS = """
    unit one two three four five six seven eight nine zero calling base go ahead over roger we are on our way
    to the north road near a long yellow bridge please repeat your location all clear engine ladder hold say
    again who knew how early morning rain would move easy weather oh no you see me here
"""
VOICES = ("en", "en-us+f3", "en+f1", "de+m3", "en+f2", "en+f4")


def sent(scheme, values, *, rate=RATE, error=0.0, pause=0.8, **settings):
    """`error` raises every frequency by that share, as a fast clock would."""
    segments = [Segment(pause)]
    for value in values:
        segments += [*encode(scheme, value, ToneSettings(**settings)).segments, Segment(pause)]
    return render(segments, round(2 * rate / (1 + error)))[::2]


def noisy(samples, decibels, *, rate=RATE, seed=1):
    """Adds white noise, `decibels` below the signal within a 3 kHz band."""
    power = np.mean(samples[samples != 0] ** 2) / 10 ** (decibels / 10) * rate / 2 / VOICE_BAND_HZ
    return samples + np.random.default_rng(seed).normal(0, np.sqrt(power), len(samples))


def speech(directory, voice, seconds, seed=1):
    """At `RATE`, with a peak of 0.7 like a call at full deviation."""
    words, pick = _WORDS.split(), random.Random(f"{voice}{seed}")
    sentences = (" ".join(pick.choices(words, k=9)) + pick.choice(".,?!") for _ in range(seconds // 2 + 2))
    spoken, path = directory / "spoken.wav", directory / "speech.wav"
    subprocess.run([require("espeak-ng"), "-v", voice, "-w", spoken, " ".join(sentences)], check=True)
    subprocess.run([require("sox"), "-R", "-v", "0.5", spoken, "-r", str(RATE), path], check=True)
    samples = soundfile.read(path)[0][: seconds * RATE]
    assert len(samples) == seconds * RATE
    return samples * 0.7 / np.abs(samples).max()


def multimon(scheme, path):
    """The sequences that multimon-ng prints, or for DTMF the keys."""
    require("sox")
    command = [require("multimon-ng"), "-q", "-c", "-a", scheme.upper(), "-t", "wav", path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [line.partition(":")[2].strip() for line in lines if line.strip()]


def compared(scheme, path, count, decibels, error):
    """How many of `count` random calls we and multimon-ng read from one file at its own sample rate."""
    rate = 22_050
    calls = [f"{number:05}" for number in random.Random(1).sample(range(100_000), count)]
    soundfile.write(path, noisy(sent(scheme, calls, rate=rate, error=error), decibels, rate=rate) / 8, rate)
    ours = [heard.value for heard in decode(scheme, soundfile.read(path)[0], rate)]
    # It gets the benefit of the doubt: stray symbols round a call are not held against it.
    theirs = "".join(multimon(scheme, path))
    theirs = theirs if scheme == "dtmf" else without_repeat_tones(theirs)
    return sum(call in ours for call in calls), sum(call in theirs for call in calls)
