"""Streams a board's MODULATION and CG HI to WAV files. It only listens, so the run is the same without it."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from getc.audio.filters import Wave
from getc.audio.modulator import Controls, Levels, Modulator
from getc.audio.wav import SAMPLE_RATE, WavWriter, writing_wav
from getc.board.analog_design import analog_design, require_forward, sample_at
from getc.board.analog_voice import playing_callers
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name, same_file
from getc.mcs51.hooks import LevelChange, Recorder

if TYPE_CHECKING:
    from getc.board.board import Board

_BLOCK_SAMPLES = SAMPLE_RATE // 4
_FULL_SCALE = 32_767
_SIGNALS = ("rf_tx", "walsh1", "walsh2", "lsd_enable", "rus_out", "hsd_select", "ptt")


class AudioRecorder:
    def __init__(self, board: "Board", modulation: WavWriter | None, cg_hi: WavWriter | None) -> None:
        self._board = board
        self._writers = modulation, cg_hi
        jumpers = board.jumpers
        self._modulator = Modulator(analog_design(board.profile), has_audio_path=jumpers["J22"] == "1-2")
        self._has_low_speed_path = jumpers["J17"] == jumpers["J25"] == "1-2"
        self.signals = [board.signals._find(name) for name in _SIGNALS]
        self._cycle = board.cycles
        self._position = sample_at(board.cycles)
        # For each group of signals: the samples at which its levels changed, and those levels.
        levels = board._rig.c.state.levels
        self._changes = {its.group: ([self._position], [levels[its.group]]) for its in self.signals}
        self._heard: list[tuple[int, Wave]] = []

    def take_changes(self, log: list[LevelChange]) -> None:
        for cycle, group, levels, _ in log:
            if group in self._changes:
                samples, words = self._changes[group]
                samples.append(sample_at(cycle))
                words.append(levels)
        if log:
            self._reach(log[-1][0])

    def hear(self, start: int, samples: Wave) -> None:
        """Audio on its way to the transmitter, given before its time. `start` is a sample's number."""
        self._heard.append((start, samples))
        # A board that changes nothing must not let this pile up.
        self._write_blocks(sample_at(self._board.cycles) - _BLOCK_SAMPLES)

    def forget_heard(self, start: int) -> None:
        self._heard = [(its, samples[: max(start - its, 0)]) for its, samples in self._heard]

    def finish(self) -> None:
        self._board._rig.hooks.deliver()
        self._reach(self._board.cycles)
        self._write(sample_at(self._cycle) - self._position)

    def _reach(self, cycle: int) -> None:
        require_forward(self._cycle, cycle)
        self._cycle = cycle
        self._write_blocks(sample_at(cycle))

    def _write_blocks(self, end: int) -> None:
        while end - self._position >= _BLOCK_SAMPLES:
            self._write(_BLOCK_SAMPLES)

    def _write(self, count: int) -> None:
        lines = self._modulator.process(self._controls(count), self._received(count))
        self._position += count
        for writer, line in zip(self._writers, lines, strict=True):
            if writer:
                whole = np.rint(line.clip(-1, 1) * _FULL_SCALE).astype(np.int16)
                writer.write(array("h", whole.tobytes()))

    def _controls(self, count: int) -> Controls:
        words = {group: self._words(group, count) for group in self._changes}
        levels: list[Levels] = [words[signal.group] & signal.mask != 0 for signal in self.signals]
        data, walsh1, walsh2, low_speed_on, *switches = levels
        # rf_tx is already as the exciter sends it.
        inverts = self._board.profile.exciter.inverts_data
        low_speed_on &= self._has_low_speed_path
        return Controls(data, walsh1 ^ inverts, walsh2 ^ inverts, low_speed_on, *switches)

    def _words(self, group: int, count: int) -> NDArray[np.int64]:
        samples, words = self._changes[group]
        end = self._position + count
        used = max(bisect_right(samples, end), 1)
        lengths = np.diff(np.clip([*samples[:used], end], self._position, end))
        result = np.repeat(np.array(words[:used], np.int64), lengths)
        del samples[: used - 1], words[: used - 1]
        return result

    def _received(self, count: int) -> Wave:
        received = np.zeros(count)
        for start, samples in self._heard:
            at = start - self._position
            part = samples[max(-at, 0) : max(count - at, 0)]
            received[max(at, 0) :][: len(part)] += part
        self._heard = [its for its in self._heard if its[0] + len(its[1]) > self._position + count]
        return received


@contextmanager
def recording_audio(
    board: "Board", modulation: StrPath | None, cg_hi: StrPath | None, *, cycles: int | None = None
) -> Iterator[None]:
    """With `cycles`, a run that will be too long is refused before it begins."""
    if modulation is None and cg_hi is None:
        raise InvalidValue("name a file for modulation, for cg_hi, or for both")
    if modulation is not None and cg_hi is not None and same_file(modulation, cg_hi):
        raise InvalidValue(f"{display_name(cg_hi)}: MODULATION and CG HI need a file each")
    links, expected = board._audio, None if cycles is None else sample_at(cycles)
    with ExitStack() as stack:
        writers = [
            None if path is None else stack.enter_context(writing_wav(path, expected=expected))
            for path in (modulation, cg_hi)
        ]
        recorder = AudioRecorder(board, *writers)
        stack.enter_context(board._rig.hooks.add(Recorder(recorder.signals, recorder.take_changes)))
        links.recorders.append(recorder)
        stack.callback(links.recorders.remove, recorder)
        if links.receiver:
            recorder.hear(*links.receiver.ahead)
        if modulation is not None:
            stack.enter_context(playing_callers(board, recorder.hear))
        yield
        recorder.finish()
