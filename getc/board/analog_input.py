"""Plays a recording into VOL/SQ HI, and through the detectors to the modem and the CPU.

The firmware steers the detectors that feed it. So their outputs are worked out ahead as if it will leave
its switches alone, and again from the moment when it does not.
"""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from getc._native import ffi, lib
from getc.audio.detectors import HighSpeedDetector, LowSpeedLimiter
from getc.audio.filters import Wave
from getc.audio.playback import Playback
from getc.audio.reading import open_audio
from getc.audio.wav import SAMPLE_RATE
from getc.board.analog_design import analog_design, first_cycle_of, require_forward, sample_at
from getc.board.analog_links import LOWEST_AUDIO_RATE
from getc.board.profile import CYCLES_PER_SECOND
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.mcs51.clock import Time

if TYPE_CHECKING:
    from getc.board.board import Board

_AHEAD_SAMPLES = SAMPLE_RATE // 10
# Silence after the recording, in which its last bits leave the filters.
_TAIL_SAMPLES = SAMPLE_RATE // 50
# A run overshoots its limit by part of an instruction.
_MARGIN_CYCLES = 8
_SWITCHES = ("fast_detector", "lsd_fast")
_LOW_SPEED_INPUT = (lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_LSD_LOW)


class AudioReceiver:
    def __init__(self, board: "Board", playback: Playback, start_cycle: int) -> None:
        self._board, self._rig, self._playback = board, board._rig, playback
        self._bit_cycles: int = self._rig.owner.wiring.modem.bit_cycles
        self._start_cycle, self._cycle = start_cycle, board.cycles
        self.is_playing = False
        self._end: int | None = None
        # The detectors stand at the first of these samples.
        self._position, self._samples = sample_at(start_cycle), np.zeros(0)
        design = analog_design(board.profile)
        bit_rate = Fraction(CYCLES_PER_SECOND, self._bit_cycles)
        self._detectors = HighSpeedDetector(design, bit_rate, self._position), LowSpeedLimiter(design)
        self._level = True
        self._switches = self._read_switches()
        # The plan: the modem's bits from tick `_first_tick`, and the limiter's edges as (cycle, level).
        self._first_tick, self._bits = 0, b""
        self._edges: list[tuple[int, bool]] = []
        self._plan_ends = 0

    @property
    def ahead(self) -> tuple[int, Wave]:
        """What has been read for the time to come, and the number of its first sample."""
        return self._position, self._samples

    def before_slice(self, limit: int) -> int:
        now = self._board.cycles
        require_forward(self._cycle, now)
        self._cycle = now
        if now < self._start_cycle - _MARGIN_CYCLES:
            return min(limit, self._start_cycle - _MARGIN_CYCLES)
        if self._end is not None and sample_at(now) >= self._end:
            self.stop()
            return limit
        self.is_playing = True
        switches = self._read_switches()
        is_stale = now >= self._plan_ends or switches != self._switches
        if is_stale:
            self._catch_up(max(sample_at(now), self._position))
            self._switches = switches
            self._plan()
        # A site's radios may have queued something of their own.
        if is_stale or self._rig.is_in_site:
            self._queue_plan()
        return min(limit, self._plan_ends)

    def after_slice(self) -> None:
        pass

    def forget(self) -> None:
        pass

    def stop(self) -> None:
        if self.is_playing:
            self.is_playing, self._bits, self._edges, self._level = False, b"", [], True
            self._queue_plan()
            for recorder in self._board._audio.recorders:
                recorder.forget_heard(sample_at(self._board.cycles))
            self._samples = np.zeros(0)

    def _read_switches(self) -> tuple[bool, ...]:
        return tuple(bool(self._board.signals[name]) for name in _SWITCHES)

    def _catch_up(self, sample: int) -> None:
        """Move the detectors through what has come to pass."""
        require_forward(sample, self._position + len(self._samples))
        past, self._samples = np.split(self._samples, [sample - self._position])
        self._position = sample
        detector, limiter = self._detectors
        detector.process(past, fast=self._switches[0])
        if len(past):
            self._level = bool(limiter.process(past, fast=self._switches[1])[-1])

    def _plan(self) -> None:
        self._read_ahead()
        detector, limiter = deepcopy(self._detectors)
        self._first_tick = detector.clock.next_tick
        self._bits = detector.process(self._samples, fast=self._switches[0]).tobytes()
        levels = limiter.process(self._samples, fast=self._switches[1])
        self._edges = [
            (first_cycle_of(self._position + at + 1), bool(levels[at]))
            for at in np.flatnonzero(np.diff(levels, prepend=self._level)).tolist()
        ]
        self._plan_ends = first_cycle_of(self._position + len(self._samples)) - _MARGIN_CYCLES
        if self._end is not None:
            self._plan_ends = min(self._plan_ends, first_cycle_of(self._end))

    def _read_ahead(self) -> None:
        start, wanted = self._position + len(self._samples), _AHEAD_SAMPLES - len(self._samples)
        samples = self._playback.read(wanted)
        if len(samples) < wanted and self._end is None:
            self._end = start + len(samples) + _TAIL_SAMPLES
        self._samples = np.concatenate((self._samples, samples, np.zeros(wanted - len(samples))))
        for recorder in self._board._audio.recorders:
            recorder.hear(start, samples)

    def _queue_plan(self) -> None:
        rig, link, now = self._rig, self._board.rf, self._board.cycles
        with rig.lock:
            rig.pop_queue(link._to_receive)
            early = self._first_tick - link._c.modem.next_tick // self._bit_cycles
            rig.push_queue(link._to_receive, self._bits and b"\1" * early + self._bits[max(-early, 0) :])
            self._cancel_low_speed()
            passed = bisect_right(self._edges, (now, True))
            level_now = self._edges[passed - 1][1] if passed else self._level
            for cycle, level in [(now, level_now), *self._edges[passed:]]:
                if not lib.rig_schedule(rig.c, cycle, *_LOW_SPEED_INPUT, 0 if level else _LOW_SPEED_INPUT[1]):
                    raise MemoryError

    def _cancel_low_speed(self) -> None:
        waiting = ffi.from_buffer("rig_stimulus_t[]", self._rig.pop_queue(lib.RIG_QUEUE_SCHEDULE))
        kept = (ffi.buffer(waiting + at)[:] for at, its in enumerate(waiting) if not _is_low_speed(its))
        self._rig.push_queue(lib.RIG_QUEUE_SCHEDULE, b"".join(kept))


def _is_low_speed(stimulus: Any) -> bool:
    return (stimulus.input, stimulus.mask) == _LOW_SPEED_INPUT


@contextmanager
def receiving_audio(board: "Board", path: StrPath, at: Time | None, rate: int | None) -> Iterator[None]:
    links, rig, start = board._audio, board._rig, board._rig.when(at)
    if links.receiver:
        raise InvalidValue("this board is already receiving a recording")
    if rig.slice_listener:
        raise InvalidValue("a board that has a history cannot receive a recording; close that first")
    with ExitStack() as stack:
        audio = stack.enter_context(open_audio(path, lowest_rate=LOWEST_AUDIO_RATE, raw_rate=rate))
        links.receiver = receiver = AudioReceiver(board, Playback(audio, audio.rate), start)
        stack.callback(setattr, links, "receiver", None)
        stack.callback(receiver.stop)
        for name in _SWITCHES:
            # A hook ends the slice, which is all that is needed.
            stack.enter_context(board.on_signal(name, lambda _edge: None))
        if links.site_feeders is None:
            rig.slice_listener = receiver
            stack.callback(setattr, rig, "slice_listener", None)
        else:
            links.site_feeders.append(receiver.before_slice)
            stack.callback(links.site_feeders.remove, receiver.before_slice)
        yield
