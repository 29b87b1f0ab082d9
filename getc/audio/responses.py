"""Measures the filters as one would on the bench: a tone goes in, and a meter reads what comes out."""

from collections.abc import Callable, Iterable
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from getc.audio import filters
from getc.audio.design import Design, TimeConstants
from getc.audio.filters import BiasTracker, Filter, Wave
from getc.audio.wav import SAMPLE_RATE

_SETTLING_SECONDS = 0.25
_LEAST_METERED_SECONDS = 0.02
_LONGEST_STEP_SECONDS = 10
_POINTS = 160
_FLOOR_DB = -120


class Response(NamedTuple):
    name: str
    title: str
    hz: Wave
    db: Wave


class Settling(NamedTuple):
    """What is left of a step in the input's offset, from 1 down."""

    name: str
    title: str
    seconds: Wave
    fast: Wave
    slow: Wave


def gain_db(make: Callable[[], Filter], hz: float) -> float:
    metered = max(_LEAST_METERED_SECONDS, 1 / hz)
    angles = 2 * np.pi * hz / SAMPLE_RATE * np.arange(round((_SETTLING_SECONDS + metered) * SAMPLE_RATE))
    count = round(metered * SAMPLE_RATE)
    output, angles = make().process(np.sin(angles))[-count:], angles[-count:]
    parts = np.linalg.lstsq(np.column_stack((np.sin(angles), np.cos(angles))), output, rcond=None)[0]
    return float(20 * np.log10(max(np.hypot(*parts), 10 ** (_FLOOR_DB / 20))))


def measure_responses(design: Design, also_at: Iterable[float] = ()) -> list[Response]:
    responses = []
    for make, title, lowest, highest in (
        (filters.notch, "4800 Hz notch (U37)", 100, 20_000),
        (filters.high_speed, "High-speed data filter (U16)", 100, 20_000),
        (filters.detector_input, "High-speed detector's input (U17A)", 100, 20_000),
        (filters.low_speed_encode, "Low-speed encode filter (U30, U32)", 20, 5000),
        (filters.voice_reject, "Voice-reject filter (U33, U32)", 20, 5000),
        (filters.voice_pass, "The station's voice path", 20, 5000),
    ):
        hz = np.union1d(np.geomspace(lowest, highest, _POINTS).round(), [*design.notch_centres, *also_at])
        fresh = partial(copy, make(design))
        responses.append(Response(make.__name__, title, hz, np.array([gain_db(fresh, its) for its in hz])))
    return responses


def measure_settling(design: Design) -> list[Settling]:
    return [
        _settling("detector_bias", "High-speed detector's bias (U15C)", design.detector_bias),
        _settling("limiter_bias", "Low-speed limiter's bias (U34B)", design.limiter_bias),
    ]


def _settling(name: str, title: str, time_constants: TimeConstants) -> Settling:
    step = np.ones(round(min(2 * max(time_constants), _LONGEST_STEP_SECONDS) * SAMPLE_RATE) + 1)
    fast, slow = (BiasTracker(time_constants).process(step, fast=fast) for fast in (True, False))
    return Settling(name, title, np.arange(1, len(step) + 1) / SAMPLE_RATE, fast, slow)
