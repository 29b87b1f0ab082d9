"""Plays the voices of a site's callers into the audio path of the board that carries their call."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from getc.audio.design import FULL_SCALE_HZ
from getc.audio.filters import Wave
from getc.audio.playback import Playback
from getc.audio.reading import open_audio
from getc.audio.wav import SAMPLE_RATE
from getc.board.analog_design import analog_design, sample_at
from getc.board.analog_links import LOWEST_AUDIO_RATE

if TYPE_CHECKING:
    from getc.board.board import Board

Listener = Callable[[int, Wave], None]


class _Voices:
    def __init__(self, board: "Board", hear: Listener, open_file: ExitStack) -> None:
        self._links, self._hear, self._open_file = board._audio, hear, open_file
        self._gain = analog_design(board.profile).voice_deviation / FULL_SCALE_HZ
        self._playing: tuple[str, int] | None = None
        self._playback = Playback((), SAMPLE_RATE)
        self._position = 0

    def feed(self, limit: int) -> int:
        if not (talk := self._links.talker()):
            return limit
        if self._playing != (talk.path, talk.start):
            self._open_file.close()
            audio = self._open_file.enter_context(open_audio(talk.path, lowest_rate=LOWEST_AUDIO_RATE))
            self._playing, self._playback = (talk.path, talk.start), Playback(audio, audio.rate)
            self._position = sample_at(talk.start)
        while (count := min(sample_at(talk.until) - self._position, SAMPLE_RATE)) > 0:
            samples = self._playback.read(count)
            if not (self._links.receiver and self._links.receiver.is_playing):
                self._hear(self._position, self._gain * samples)
            self._position += count
        return limit


@contextmanager
def playing_callers(board: "Board", hear: Listener) -> Iterator[None]:
    if (feeders := board._audio.site_feeders) is None:
        yield
        return
    with ExitStack() as open_file:
        feeders.append(feed := _Voices(board, hear, open_file).feed)
        try:
            yield
        finally:
            feeders.remove(feed)
